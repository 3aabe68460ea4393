"""The reports of a tower's recording, and of known strokes against a network's."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.style import AMBER, BLUE, INK, MUTED, RED, Say, new_figure, styled
from keraunic.schemas.network.ground_truth import Comparison, Current, Interval, Offsets, Waveform

MOST_POINTS = 20_000


def waveform_report(name: str, waveform: Waveform, current: Current, say: Say, path: Path) -> Path:
    page = Page(say("Recorded current", "Corriente registrada"), name, say)
    page.headlines(
        (say("Peak", "Pico"), waveform.peak_current_ka, "kA"),
        (say("Front, 10–90%", "Frente, 10–90 %"), waveform.front_us, "µs"),
        (say("Time to half", "Tiempo al valor medio"), waveform.time_to_half_us, "µs"),
        (say("Charge", "Carga"), waveform.charge_c, f"± {say.number(round(waveform.charge_error_c, 4), 2)} C"),
    )
    page.notices(waveform.notices)
    page.figure(
        waveform_figure(waveform, current, say),
        say(
            "The current, unsmoothed. Dots mark 10% and 90% of the peak on the front, and half of it on the tail.",
            "La corriente, sin suavizar. Los puntos marcan el 10 % y el 90 % en el frente, y la mitad en la cola.",
        ),
    )
    instrument = waveform.instrument
    rows: list[tuple[str, Cell]] = [
        (say("Highest steepness, kA/µs", "Pendiente máxima, kA/µs"), waveform.steepness_ka_us),
        (say("Taken over, µs", "Medida en, µs"), waveform.steepness_window_us),
        (say("Mean steepness, 10–90%, kA/µs", "Pendiente media, 10–90 %, kA/µs"), waveform.mean_steepness_ka_us),
        (say("Action integral, A²s", "Integral de acción, A²s"), waveform.action_integral_a2s),
        (say("Instrument", "Instrumento"), instrument.name),
        (
            say("Sensitivity, ", "Sensibilidad, ") + ("V/(A/s)" if instrument.differentiates else "V/A"),
            say.number(instrument.sensitivity, 4),
        ),
        (say("Attenuation", "Atenuación"), instrument.attenuation),
        (say("Droop's time constant, ms", "Constante de decaimiento, ms"), instrument.droop_ms),
        ("Offset, V", waveform.offset_v),
        (say("Noise, V RMS", "Ruido, V eficaces"), waveform.noise_v),
    ]
    page.facts(rows)
    return page.save(path)


@styled
def waveform_figure(waveform: Waveform, current: Current, say: Say) -> Figure:
    figure = new_figure(8, 3.6)
    front, whole = figure.subplots(1, 2, sharey=True)
    times_us, peak_ka, front_us = current.times_us - waveform.origin_us, waveform.peak_current_ka, waveform.front_us
    spans = ((-1.5 * front_us, 4 * front_us), (-0.05 * times_us[-1], times_us[-1]))
    for axes, (start_us, stop_us) in zip((front, whole), spans, strict=True):
        shown = (times_us >= start_us) & (times_us <= stop_us)
        axes.plot(times_us[shown], current.current_ka[shown], color=BLUE, linewidth=0.8)
        axes.axhline(peak_ka, color=MUTED, linestyle=":", linewidth=1)
        axes.set_xlabel(say("µs from the virtual origin", "µs desde el origen virtual"))
    front.plot([0, 1.25 * front_us], [0, peak_ka], color=AMBER, linewidth=1)
    front.plot([0.125 * front_us, 1.125 * front_us], [0.1 * peak_ka, 0.9 * peak_ka], "o", color=RED, markersize=4)
    if waveform.time_to_half_us is not None:
        whole.plot(waveform.time_to_half_us, peak_ka / 2, "o", color=RED, markersize=4)
    front.set(ylabel=say("Current, kA", "Corriente, kA"), title=say("Front", "Frente"))
    whole.set_title(say("Whole wave", "Onda completa"))
    return figure


def comparison_report(name: str, found: Comparison, offsets: Offsets, say: Say, path: Path) -> Path:
    def within(interval: Interval | None, scale: float = 1) -> str:
        return f"({' – '.join(say.number(end * scale) for end in interval)})" if interval else ""

    page = Page(say("Ground truth", "Validación de la red"), name, say)
    page.headlines(
        (
            say("Flashes found, %", "Rayos detectados, %"),
            100 * found.flash_efficiency,
            within(found.flash_efficiency_interval, 100),
        ),
        (
            say("Strokes found, %", "Descargas detectadas, %"),
            100 * found.stroke_efficiency,
            within(found.stroke_efficiency_interval, 100),
        ),
        (say("Median error, m", "Error mediano, m"), found.median_error_m, within(found.median_error_interval_m)),
        (say("Current factor", "Factor de corriente"), found.current_factor, within(found.current_factor_interval)),
    )
    page.paragraph(say("Brackets hold 90% intervals.", "Entre paréntesis, los intervalos del 90 %."))
    page.notices(found.notices)
    if found.found_strokes:
        page.figure(
            comparison_figure(found, offsets, say),
            say(
                "Where the network put each known stroke, with a circle at the median error; and the currents it gave.",
                "Dónde ubicó la red cada descarga conocida (el círculo es el error mediano), y qué corriente le dio.",
            ),
        )
    rows: list[tuple[str, Cell]] = [
        (
            say("Strokes found / known", "Descargas detectadas / conocidas"),
            f"{found.found_strokes} / {found.known_strokes}",
        ),
        (
            say("Flashes found / known", "Rayos detectados / conocidos"),
            f"{found.found_flashes} / {found.known_flashes}",
        ),
        (say("Error that 90% stay under, m", "Error que no supera el 90 %, m"), found.error_90_m),
        (say("Bias to the east, m", "Sesgo al este, m"), found.bias_east_m),
        (say("Bias to the north, m", "Sesgo al norte, m"), found.bias_north_m),
        (say("Network's time minus the known, µs", "Hora de la red menos la conocida, µs"), found.time_offset_us),
        (say("Current factor in use", "Factor de corriente en uso"), found.current_factor_in_use),
        (say("Network's current ÷ the known", "Corriente de la red ÷ la conocida"), found.current_ratio),
        (say("Deviation of that ratio's logarithm", "Desviación del logaritmo de esa razón"), found.current_scatter),
    ]
    page.facts(rows)
    return page.save(path)


@styled
def comparison_figure(found: Comparison, offsets: Offsets, say: Say) -> Figure:
    figure = new_figure(8 if found.current_ratio else 4.5, 4)
    places, *others = figure.subplots(1, 2 if found.current_ratio else 1, squeeze=False)[0]
    some = slice(None, None, len(offsets.east_m) // MOST_POINTS + 1)
    reach_m = max(1.5 * (found.error_90_m or 0), 10)
    places.plot(offsets.east_m[some], offsets.north_m[some], ".", color=BLUE, markersize=3, alpha=0.6)
    places.add_patch(Circle((0, 0), found.median_error_m or 0, fill=False, color=RED, zorder=3))
    places.plot(0, 0, "+", color=INK, markersize=10)
    places.set(xlim=(-reach_m, reach_m), ylim=(-reach_m, reach_m), aspect="equal", title=say("Location", "Ubicación"))
    places.set(xlabel=say("East, m", "Este, m"), ylabel=say("North, m", "Norte, m"))
    if found.current_ratio:
        _draw_currents(others[0], offsets, some, found.current_ratio, say)
    return figure


def _draw_currents(axes: Axes, offsets: Offsets, some: slice, ratio: float, say: Say) -> None:
    known_ka, network_ka = np.abs(offsets.known_ka), np.abs(offsets.network_ka)
    top_ka = 1.05 * np.nanquantile([known_ka, network_ka], 0.998)
    missed_ka = known_ka[some][np.isnan(offsets.time_us[some])]
    axes.plot(known_ka[some], network_ka[some], ".", color=BLUE, markersize=3, alpha=0.6)
    axes.plot(missed_ka, np.full(len(missed_ka), top_ka / 60), "|", color=AMBER, label=say("missed", "perdidas"))
    axes.plot([0, top_ka], [0, top_ka], ":", color=MUTED, label=say("equal", "iguales"))
    axes.plot([0, top_ka], [0, ratio * top_ka], color=RED, linewidth=1, label=say("fit", "ajuste"))
    axes.set(xlim=(0, top_ka), ylim=(0, top_ka), aspect="equal", title=say("Peak current", "Corriente pico"))
    axes.set(xlabel=say("Known, kA", "Conocida, kA"), ylabel=say("Network, kA", "Red, kA"))
    axes.legend(loc="upper left")
