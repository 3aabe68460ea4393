"""`network coverage`."""

from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from keraunic.cli import network, options
from keraunic.cli.console import present, print_facts, print_table
from keraunic.cli.options import Flag
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import validated

if TYPE_CHECKING:
    from keraunic.schemas.network.efficiency import NetworkCoverage
    from keraunic.schemas.network.sensors import Sensor

app = typer.Typer()

_WHAT_IF, _MAP, _MODEL = "What if", "The map", "The model"
_MODEL_FLAGS = {
    "threshold": Flag("[NAME=]SIGNAL", "The weakest signal reported, by one sensor or all. Default: 10.", list[str]),
    "df_range_km": Flag("KM", "How far a DF sensor hears. Default: 370.", float),
    "toa_range_km": Flag("KM", "How far a TOA sensor hears. Default: 1500.", float),
    "missed": Flag("SHARE", "Of audible strokes, by each sensor. Default: 0.05.", float),
    "first_currents": Flag("CURVE|KA", "A standard curve, or a median. Default: anderson (31 kA)."),
    "subsequent_currents": Flag("CURVE|KA", "The same for later strokes. Default: subsequent (12 kA)."),
    "strokes_per_flash": Flag("N", "The mean. Default: 1.44.", float),
}


def _flag(panel: str, metavar: str, text: str, **others: Any) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel, **others)


@app.command()
@options.reads(*options.TABLE, "crs")
@network.locator_flags(but=("max_range_km", "ground_wave_speed"))
@options.gathers("model", _MODEL, _MODEL_FLAGS, dict)
def coverage(
    sensors: Annotated[
        Path, typer.Option(metavar="FILE", help="A table of sensor, kind (DF, TOA or both), lat and lon.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the rasters, the maps and report.html here.")],
    language: options.ReportLanguage = "en",
    as_json: options.Json = False,
    without: Annotated[list[str] | None, _flag(_WHAT_IF, "NAME", "Also map the network with this sensor out.")] = None,
    each_out: Annotated[
        bool, typer.Option("--each-out", help="The same for each sensor in turn.", rich_help_panel=_WHAT_IF)
    ] = False,
    add: Annotated[
        list[str] | None,
        _flag(_WHAT_IF, "NAME,KIND,LAT,LON", "Also map it with this one added: Quibdó,TOA,5.69,-76.66"),
    ] = None,
    bounds: Annotated[str | None, _flag(_MAP, "W,S,E,N", "The box to judge. Default: around the sensors.")] = None,
    region: Annotated[Path | None, _flag(_MAP, "FILE", "Polygons to judge, instead of a box.")] = None,
    cell_km: Annotated[int, _flag(_MAP, "KM", "The rasters' cells.", min=1, max=50)] = 10,
    on: Annotated[
        datetime | None,
        _flag(_MAP, "DATE", "The day, if sensors' rows are dated. Default: the latest.", formats=["%Y-%m-%d"]),
    ] = None,
    reports: Annotated[list[Path] | None, _flag(_MODEL, "FILE", "Real reports, to estimate thresholds from.")] = None,
    corrections: Annotated[
        Path | None, _flag(_MODEL, "FILE", "A calibration, for its gains and random errors.")
    ] = None,
    *,
    model: dict[str, Any],
    locator: dict[str, Any],
    reading: ReadOptions,
) -> None:
    """Map the modelled detection efficiency and median location error, also with a sensor out or added."""
    from keraunic.flows.network.efficiency import CoverageQuestion, map_coverage
    from keraunic.schemas.network.efficiency import CoverageSettings
    from keraunic.schemas.network.sensors import LocatorSettings

    thresholds = {
        name.strip(): value for name, _, value in (each.rpartition("=") for each in model.pop("threshold", ()))
    }
    model |= {"threshold_signal": thresholds.pop("", None), "thresholds": thresholds}
    model |= {name: _curve(text) for name, text in model.items() if name.endswith("_currents")}
    question = CoverageQuestion(
        sensors,
        corrections,
        reports or (),
        without or (),
        each_out,
        [_sensor(text) for text in add or ()],
        None if bounds is None else bounds.split(","),
        region,
        cell_km,
        on.date() if on else None,
        validated(CoverageSettings, model, "The flags"),
        validated(LocatorSettings, locator, "The flags"),
        reading,
    )
    result = map_coverage(question, out, language)
    present(result, as_json, partial(_show, where="in the region" if bounds or region else "among the sensors"), out)


def _curve(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _sensor(text: str) -> "Sensor":
    from keraunic.schemas.network.sensors import Sensor

    parts = [part.strip() for part in text.rsplit(",", 3)]
    if len(parts) < 4:
        raise InputError(f"--add {text} should be NAME,KIND,LAT,LON, such as Quibdó,TOA,5.69,-76.66.")
    name, kind, lat, lon = parts
    kind = "both" if kind.lower() == "both" else kind.upper()
    return validated(Sensor, {"sensor": name, "kind": kind, "lat": lat, "lon": lon}, f"--add {text}")


def _show(result: "NetworkCoverage", where: str) -> None:
    facts = [
        (f"flashes found {where}", f"{result.flash_efficiency:.1%}"),
        (f"strokes found {where}", f"{result.stroke_efficiency:.1%}"),
        (f"median error {where}, m", result.median_error_m),
        ("km² with 80% of flashes found", result.efficient_km2),
        ("km² with an error under 500 m too", result.trusted_km2),
    ]
    print_facts("Coverage, modelled", facts)
    rows = [
        (
            f"{each.change} {each.sensor}",
            *(100 * each.flash_efficiency, 100 * each.stroke_efficiency, each.median_error_m),
            *(each.trusted_km2, each.trusted_change_km2),
        )
        for each in sorted(result.scenarios, key=lambda each: each.trusted_change_km2)
    ]
    if rows:
        headers = ["network", "flash %", "stroke %", "error, m", "km² of both", "change"]
        print_table("What one sensor changes", headers, rows)
