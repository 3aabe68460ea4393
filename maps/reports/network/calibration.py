"""The report of a network's calibration: each sensor's errors, and the residuals before and after."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from keraunic.maps.reports.network.calibration_summary import rank_sensors, what_changed
from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.style import AMBER, BLUE, INK, MUTED, RED, Say, literal, new_figure, styled
from keraunic.schemas.base.model import Language
from keraunic.schemas.network.sensors import AZIMUTH_TERMS, Calibrated, Calibration, ErrorCurve, Sensor

MOST_CURVES, MOST_NAMES = 36, 30  # in one figure


def write_calibration_report(calibrated: Calibrated, path: Path, language: Language = "en") -> Path:
    say, result = Say(language), calibrated.calibration
    title = say("Site errors of {} sensors", "Errores de sitio de {} sensores")
    page = Page(
        say("Network calibration", "Calibración de la red"),
        title.format(len({each.sensor for each in result.sensors})),
        say,
        result.build_id,
    )
    page.paragraph(_dates(result, say) + what_changed(calibrated, say))
    _headlines(page, result)
    page.notices(result.notices)
    rank_sensors(page, calibrated)
    page.paragraph(
        say(
            "The errors were fitted together with the strokes' own places and times, with no known stroke. Each is "
            "measured minus true, and ± is one standard deviation. Clocks count from their mean, and gains from their "
            "geometric mean.",
            "Los errores se ajustaron junto con el lugar y la hora de las descargas, sin conocer ninguna de antemano. "
            "Cada uno es el valor medido menos el verdadero, y ± es una desviación estándar. Los relojes se cuentan "
            "desde su media, y las ganancias desde su media geométrica.",
        )
    )
    page.heading(say("Residuals before and after", "Residuos antes y después"))
    page.figure(
        _residuals(calibrated, say),
        say(
            "The same reports, with their strokes fitted without the corrections and with them.",
            "Los mismos reportes, con sus descargas ajustadas sin las correcciones y con ellas.",
        ),
    )
    _curve_sections(page, calibrated)
    _azimuth_table(page, result)
    page.heading(say("Sensors and strokes", "Sensores y descargas"))
    page.figure(
        _network(calibrated, say),
        say(
            "The strokes that were fitted. A correction is best known toward them.",
            "Las descargas ajustadas. Cada corrección se conoce mejor en dirección a ellas.",
        ),
    )
    _sensor_table(page, result)
    return page.save(path)


def _dates(result: Calibration, say: Say) -> str:
    text = say(
        "Fitted on reports from {:%Y-%m-%d} to {:%Y-%m-%d} (UTC). ",
        "Ajustada con reportes del {:%Y-%m-%d} al {:%Y-%m-%d} (UTC). ",
    )
    return text.format(result.first_report, result.last_report) if result.first_report else ""


def _headlines(page: Page, result: Calibration) -> None:
    say = page.say
    figures: list[tuple[str, Cell, str]] = [
        (
            say("Strokes fitted", "Descargas ajustadas"),
            result.strokes,
            say("from {} reports", "de {} reportes").format(say.number(result.reports)),
        )
    ]
    for name, field, unit in (
        (say("Median time residual", "Residuo mediano de tiempo"), "time_us", "µs"),
        (say("Median azimuth residual", "Residuo mediano de acimut"), "azimuth_deg", say("degrees", "grados")),
    ):
        before, after = getattr(result.before, field), getattr(result.after, field)
        if after is not None:
            change = f"{say.number(before, 2)} → {say.number(after, 2)}"
            figures.append((name, change, f"{unit}, " + say("before and after", "antes y después")))
    if result.ground_wave_speed is not None:
        margin = f"± {result.ground_wave_speed_sd:.5f}".replace(".", say(".", ","))
        name = say("Ground wave's speed", "Velocidad de la onda")
        figures.append(
            (name, say.number(result.ground_wave_speed, 5), margin + say(" of light's", " respecto a la luz"))
        )
    page.headlines(*figures)


def _localised(figure: Figure, say: Say) -> Figure:
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}".replace(".", say(".", ",")).replace("-", "−")))
    return figure


@styled
def _residuals(calibrated: Calibrated, say: Say) -> Figure:
    labels = {
        "time_us": say("Time (µs)", "Tiempo (µs)"),
        "azimuth_deg": say("Azimuth (°)", "Acimut (°)"),
        "signal_percent": say("Signal (%)", "Señal (%)"),
    }
    shown = [name for name in labels if len(calibrated.after.get(name, ()))]
    figure = new_figure(8, 2.7)
    panels = figure.subplots(1, len(shown), squeeze=False)[0]
    for axes, name in zip(panels, shown, strict=True):
        before, after = calibrated.before[name], calibrated.after[name]
        edges = np.linspace(-1, 1, 81) * max(5 * float(np.median(abs(before))), 0.01)
        for values, colour, label in ((before, AMBER, say("Before", "Antes")), (after, BLUE, say("After", "Después"))):
            share = 100 * np.histogram(values, edges)[0] / len(values)
            axes.stairs(share, edges, fill=True, color=colour, alpha=0.55, label=label)
        axes.set_xlabel(labels[name])
    panels[0].set_ylabel(say("% of reports", "% de los reportes"))
    panels[0].legend(loc="upper left", handlelength=1)
    return _localised(figure, say)


def _curve_sections(page: Page, calibrated: Calibrated) -> None:
    say = page.say
    caption = say(
        "Dots are single reports. The line is the correction, and the band holds two standard deviations each way.",
        "Los puntos son reportes. La línea es la corrección, y la banda abarca dos desviaciones estándar a cada lado.",
    )
    for quantity, heading, unit in (
        ("azimuth", say("Azimuth errors", "Errores de acimut"), "°"),
        ("delay", say("Clock offset and delay by direction", "Desfase del reloj y retardo según la dirección"), "µs"),
    ):
        curves = [curve for curve in calibrated.curves if curve.quantity == quantity]
        if curves:
            page.heading(heading)
        for first in range(0, min(len(curves), MOST_CURVES), 9):
            page.figure(_curves(curves[first : first + 9], calibrated.sensors, unit, say), caption)
        if len(curves) > MOST_CURVES:
            rest = say("{} more are in the file of corrections.", "Hay {} más en el archivo de correcciones.")
            page.paragraph(rest.format(len(curves) - MOST_CURVES))


@styled
def _curves(curves: Sequence[ErrorCurve], sensors: Sequence[Sensor], unit: str, say: Say) -> Figure:
    columns = min(len(curves), 3)
    rows = -(-len(curves) // columns)
    figure = new_figure(8, 0.5 + 2.0 * rows)
    for k, curve in enumerate(curves):
        axes = figure.add_subplot(rows, columns, k + 1)
        axes.plot(curve.seen_direction_deg, curve.seen_error, ".", color=MUTED, markersize=1.5, alpha=0.35)
        low, high = curve.fitted - 2 * curve.sd, curve.fitted + 2 * curve.sd
        axes.fill_between(curve.direction_deg, low, high, color=BLUE, alpha=0.25, linewidth=0)
        axes.plot(curve.direction_deg, curve.fitted, color=BLUE)
        bottom, top = np.quantile(curve.seen_error, [0.05, 0.95])
        margin = 0.3 * (top - bottom) + 0.01
        axes.set_ylim(min(bottom, curve.fitted.min()) - margin, max(top, curve.fitted.max()) + margin)
        axes.set(title=literal(_name(sensors[curve.row])[:30]), xlim=(0, 360), xticks=range(0, 361, 90))
    figure.supxlabel(say("True azimuth, clockwise from north (°)", "Acimut verdadero, desde el norte (°)"), size=9)
    figure.supylabel(say("Measured − true", "Medido − verdadero") + f" ({unit})", size=9)
    return _localised(figure, say)


def _name(sensor: Sensor) -> str:
    return f"{sensor.sensor}, {sensor.valid_from:%Y-%m-%d}" if sensor.valid_from else sensor.sensor


@styled
def _network(calibrated: Calibrated, say: Say) -> Figure:
    sensors = calibrated.sensors
    centre = np.degrees(np.angle(np.exp(1j * np.radians([sensor.lon for sensor in sensors])).mean()))
    lat = np.array([sensor.lat for sensor in sensors])
    lon, stroke_lon = (
        (np.asarray(values) - centre + 180) % 360 - 180 + centre
        for values in ([sensor.lon for sensor in sensors], calibrated.strokes["lon"].to_numpy())
    )
    figure = new_figure(7, 5)
    axes = figure.add_subplot()
    strokes = say("Strokes", "Descargas")
    axes.plot(
        stroke_lon, calibrated.strokes["lat"].to_numpy(), ".", color=AMBER, markersize=2, alpha=0.3, label=strokes
    )
    few = len(sensors) <= MOST_NAMES
    for kind, marker, colour, label in (
        ("TOA", "s", BLUE, "TOA"),
        ("DF", "^", RED, "DF"),
        ("both", "D", INK, "DF + TOA"),
    ):
        if own := [row for row, sensor in enumerate(sensors) if sensor.kind == kind]:
            axes.plot(lon[own], lat[own], marker, color=colour, markersize=5 if few else 2, label=label)
    for sensor, x in zip(sensors if few else (), lon, strict=False):
        toward = -1 if x < np.median(lon) or not sensor.timed else 1
        align = "left" if toward > 0 else "right"
        label, offset = literal(sensor.sensor[:24]), (5 * toward, 0)
        axes.annotate(label, (x, sensor.lat), offset, textcoords="offset points", ha=align, va="center", size=7)
    axes.set_aspect(1 / max(np.cos(np.radians(np.median(lat))), 0.1), adjustable="datalim")
    axes.set(xlabel=say("Longitude (°)", "Longitud (°)"), ylabel=say("Latitude (°)", "Latitud (°)"))
    axes.xaxis.set_major_locator(MaxNLocator(8))
    figure.legend(loc="outside upper right", ncols=4)
    return _localised(figure, say)


def _estimate(value: float, sd: float | None, places: int, say: Say) -> str:
    return f"{value:.{places}f}\xa0±\xa0{max(sd or 0, 10**-places):.{places}f}".replace(".", say(".", ",")).replace(
        "-", "−"
    )


def _azimuth_table(page: Page, result: Calibration) -> None:
    say = page.say
    rows: list[list[Cell]] = [
        [each.sensor]
        + [_estimate(getattr(each, t), getattr(each, t.replace("_deg", "_sd_deg")), 2, say) for t in AZIMUTH_TERMS]
        + [summary.azimuth_curve_sd_deg]
        for each, summary in zip(result.corrections, result.sensors, strict=True)
        if each.a0_sd_deg is not None
    ]
    if rows:
        page.heading(say("Terms of the azimuth errors, in degrees", "Términos de los errores de acimut, en grados"))
        curve = say("± of the curve", "± de la curva")
        page.table(["Sensor", "a0", "a1 cos θ", "b1 sin θ", "a2 cos 2θ", "b2 sin 2θ", curve], rows)


def _sensor_table(page: Page, result: Calibration) -> None:
    say = page.say
    unsettled = say("not\xa0settled", "sin\xa0determinar")

    def change(before: float | None, after: float | None) -> str:
        return "–" if after is None else f"{say.number(before, 2)} → {say.number(after, 2)}"

    rows: list[list[Cell]] = []
    for each, summary in zip(result.corrections, result.sensors, strict=True):
        clock, gain = (
            unsettled if quantity in summary.unsettled else "–" if sd is None else _estimate(value, sd, places, say)
            for quantity, value, sd, places in (
                ("clock", each.clock_us, each.clock_sd_us, 2),
                ("gain", each.gain, each.gain_sd, 3),
            )
        )
        time = change(summary.before.time_us, summary.after.time_us)
        azimuth = change(summary.before.azimuth_deg, summary.after.azimuth_deg)
        azimuth = unsettled if "azimuth" in summary.unsettled else azimuth
        rows.append(
            [each.sensor, summary.kind.replace("both", "DF + TOA"), summary.reports, clock, gain, time, azimuth]
        )
    headers = [
        "Sensor",
        say("Kind", "Tipo"),
        say("Reports", "Reportes"),
        say("Clock (µs)", "Reloj (µs)"),
        say("Gain", "Ganancia"),
        say("Median time residual (µs)", "Residuo mediano de tiempo (µs)"),
        say("Median azimuth residual (°)", "Residuo mediano de acimut (°)"),
    ]
    shown = [column for column in range(len(headers)) if any(row[column] != "–" for row in rows)]
    page.table([headers[column] for column in shown], [[row[column] for column in shown] for row in rows])
