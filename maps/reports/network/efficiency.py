"""The report of a network's modelled coverage."""

from collections.abc import Mapping
from pathlib import Path

from keraunic.maps.reports.network.efficiency_maps import CoverageMaps
from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.spreadsheets import write_csv
from keraunic.schemas.network.efficiency import CoverageLayers, NetworkCoverage, Performance

MOST_SENSORS = 60  # in the report's table


def write_coverage_report(
    result: NetworkCoverage, layers: Mapping[str, CoverageLayers], maps: CoverageMaps, folder: Path, *, has_region: bool
) -> list[Path]:
    """report.html and, if there are scenarios, their table and their maps side by side."""
    say, count = maps.say, sum(not each.added for each in result.sensors)
    title = say("What {} sensors detect", "Lo que detectan {} sensores").format(count)
    page = Page(say("Network coverage, modelled", "Cobertura de la red, modelada"), title, say, result.build_id)
    where = say("in the region", "en la región") if has_region else say("among the sensors", "entre los sensores")
    page.headlines(
        (say("Flashes found", "Rayos detectados"), 100 * result.flash_efficiency, f"%, {where}"),
        (say("Strokes found", "Descargas detectadas"), 100 * result.stroke_efficiency, f"%, {where}"),
        (say("Median error", "Error mediano"), result.median_error_m, f"m, {where}"),
        (say("Meets 80% and 500 m", "Cumple 80 % y 500 m"), result.trusted_km2, "km²"),
    )
    page.notices(result.notices)
    captions = (
        say(
            "A flash is found if any of its strokes is. IEC 62858 asks for 80%.",
            "Un rayo se detecta si se detecta alguna de sus descargas. IEC 62858 pide el 80 %.",
        ),
        say(
            "Subsequent strokes are weaker, and are lost first.",
            "Las descargas subsiguientes son más débiles y se pierden antes.",
        ),
        say(
            "Of the strokes that are located, from random errors alone. IEC 62858 asks for under 500 m.",
            "De las descargas localizadas, solo por errores aleatorios. IEC 62858 pide menos de 500 m.",
        ),
    )
    for layer, caption in zip(layers[""], captions, strict=True):
        page.figure(maps.of(layer).figure, caption)
    files = _scenarios(page, result, layers, maps, folder) if result.scenarios else []
    _sensors(page, result)
    return [page.save(folder / "report.html"), *files]


def _figures(performance: Performance) -> tuple[Cell, ...]:
    shares = 100 * performance.flash_efficiency, 100 * performance.stroke_efficiency
    return *shares, performance.median_error_m, performance.efficient_km2, performance.trusted_km2


def _scenarios(
    page: Page, result: NetworkCoverage, layers: Mapping[str, CoverageLayers], maps: CoverageMaps, folder: Path
) -> list[Path]:
    say = page.say
    page.heading(say("What one sensor changes", "Lo que cambia un sensor"))
    page.paragraph(
        say(
            "The median error is of the strokes that are located. So it can fall when a sensor goes out and the "
            "worst-placed strokes are lost, or rise when one is added: read it beside the efficiency.",
            "El error mediano es el de las descargas localizadas. Por eso puede bajar al salir un sensor y perderse "
            "las peor ubicadas, o subir al añadir uno: léalo junto con la eficiencia.",
        )
    )
    headers = [
        say("Network", "Red"),
        say("Flashes, %", "Rayos, %"),
        say("Strokes, %", "Descargas, %"),
        say("Median error, m", "Error mediano, m"),
        say("80% met, km²", "Con 80 %, km²"),
        say("500 m met too, km²", "También con 500 m, km²"),
        say("Its change, km²", "Su cambio, km²"),
    ]
    ranked = sorted(result.scenarios, key=lambda each: each.trusted_change_km2)
    rows = [(maps.name_of(each), *_figures(each), round(each.trusted_change_km2)) for each in ranked]
    page.table(headers, [(say("As it stands", "Actual"), *_figures(result), None), *rows])
    table = [dict.fromkeys(("change", "sensor")) | each.model_dump() for each in result.scenarios]
    files = [write_csv(folder / "scenarios.csv", table)]
    for name, sheet in maps.changes(layers).items():
        files.append(sheet.save(folder / f"{name}.png"))
        page.figure(sheet.figure, say("Red is worse, and blue better.", "El rojo es peor y el azul mejor."))
    return files


def _sensors(page: Page, result: NetworkCoverage) -> None:
    say = page.say
    origins = {
        "given": say("given", "dado"),
        "reports": say("reports", "reportes"),
        "assumed": say("assumed", "supuesto"),
    }
    page.heading(say("The sensors", "Los sensores"))
    headers = [
        "Sensor",
        say("Kind", "Tipo"),
        say("Threshold", "Umbral"),
        say("Its origin", "Su origen"),
        say("Timing error, µs", "Error de tiempo, µs"),
        say("Azimuth error, °", "Error de acimut, °"),
    ]
    page.table(
        headers,
        [
            (
                each.sensor + say(" (added)", " (añadido)") * each.added,
                *(each.kind, each.threshold_signal, origins[each.threshold_from]),
                *(each.timing_sd_us, each.azimuth_sd_deg),
            )
            for each in result.sensors[:MOST_SENSORS]
        ],
    )
    if len(result.sensors) > MOST_SENSORS:
        page.paragraph(say("The others are in ", "Los demás están en ") + "result.json.")
