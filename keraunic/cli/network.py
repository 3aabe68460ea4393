"""`network calibrate` and `network locate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from keraunic.cli import options
from keraunic.cli.console import err, number, print_facts, print_json, print_notices, print_table
from keraunic.cli.options import Flag
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.model import validated

app = typer.Typer()

MOST_ROWS = 30  # of sensors on the screen

Reports = Annotated[
    list[Path],
    typer.Argument(
        metavar="REPORTS...",
        help="Files or folders of reports (sensor, time, azimuth_deg, signal), or of Blitzortung's records.",
    ),
]
Sensors = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="A table of sensor, kind (DF, TOA or both), lat and lon. Blitzortung's records need none."
    ),
]
_LOCATOR = {
    "max_range_km": Flag("KM", "No sensor hears a stroke from farther. Default: 4000.", float),
    "max_semi_major_km": Flag("KM", "Flag a fix whose 50% ellipse is longer. Default: 50.", float),
    "ground_wave_speed": Flag("FRACTION", "Of light's speed, where the corrections give none. Default: 0.9985.", float),
    "current_ka_per_signal": Flag("KA", "For one unit of signal at 100 km. Default: 0.185.", float),
    "attenuation_exponent": Flag("P", "Signals fall as range to this power. Default: 1.13.", float),
    "attenuation_length_km": Flag("KM", "Signals also fall by e over this. Default: 100000.", float),
}


def locator_flags(but: tuple[str, ...] = ()) -> options.Decorator:
    return options.gathers(
        "locator", "The locator", {name: _LOCATOR[name] for name in _LOCATOR if name not in but}, dict
    )


@app.command()
@options.reads(*options.TABLE, *options.TIMES)
@locator_flags(but=("max_semi_major_km", "ground_wave_speed", "current_ka_per_signal"))
def calibrate(
    reports: Reports,
    to: Annotated[Path, typer.Option(metavar="FILE", help="Write the corrections here, as CSV.")],
    sensors: Sensors = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write report.html here, and not beside the corrections.")
    ] = None,
    language: options.ReportLanguage = "en",
    as_json: options.Json = False,
    delay_by_direction: Annotated[
        bool, typer.Option("--delay-by-direction", help="Also find how each TOA sensor's delay varies with direction.")
    ] = False,
    *,
    locator: dict[str, Any],
    reading: ReadOptions,
) -> None:
    """Find each sensor's azimuth errors, clock offset and gain from its reports, with no known strokes."""
    from keraunic.flows.network.loose_files import calibrate_files, calibration_report_path
    from keraunic.schemas.network.sensors import LocatorSettings

    settings = validated(LocatorSettings, locator | {"delay_by_direction": delay_by_direction}, "The flags")
    result = calibrate_files(reports, sensors, to, settings, reading, out, language)
    if as_json:
        print_json(result)
    else:
        changes = [
            (f"Median {name}, before and after", f"{number(before)} → {number(after)}")
            for name, before, after in (
                ("time residual (µs)", result.before.time_us, result.after.time_us),
                ("azimuth residual (°)", result.before.azimuth_deg, result.after.azimuth_deg),
            )
            if after is not None
        ]
        speed = [("Ground wave's speed, over light's", number(result.ground_wave_speed, 5))]
        counts = [("Reports", result.reports), ("Strokes fitted", result.strokes)]
        print_facts("Calibration", [*counts, *changes, *(speed if result.ground_wave_speed else [])])
        rows = [
            (
                summary.sensor,
                summary.kind,
                summary.reports,
                summary.azimuth_error_deg,
                None if each.clock_sd_us is None else each.clock_us,
                None if each.gain_sd is None else each.gain,
                ", ".join(summary.unsettled),
            )
            for summary, each in zip(result.sensors[:MOST_ROWS], result.corrections, strict=False)
        ]
        title = "Site errors" + (f" (the first {MOST_ROWS})" if len(result.sensors) > MOST_ROWS else "")
        print_table(title, ["sensor", "kind", "reports", "azimuth RMS °", "clock µs", "gain", "not settled"], rows)
    print_notices(result.notices)
    err.print(f"Corrections: {to}\nReport: {calibration_report_path(to, out)}")


@app.command()
@options.reads(*options.TABLE, *options.TIMES)
@locator_flags()
def locate(
    reports: Reports,
    to: Annotated[Path, typer.Option(metavar="FILE", help="Write the strokes here: .csv, .parquet, .gpkg or .ualf.")],
    sensors: Sensors = None,
    corrections: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Site errors, as `network calibrate` writes them.")
    ] = None,
    as_json: options.Json = False,
    *,
    locator: dict[str, Any],
    reading: ReadOptions,
) -> None:
    """Find the strokes in sensors' reports. A doubtful fix is written with a flag that keeps it off the maps."""
    from keraunic.flows.network.loose_files import locate_files
    from keraunic.schemas.network.sensors import LocatorSettings

    result = locate_files(reports, sensors, corrections, to, validated(LocatorSettings, locator, "The flags"), reading)
    if as_json:
        print_json(result)
    else:
        facts = [
            ("Reports", result.reports),
            ("  that joined a stroke", result.reports_used),
            ("Strokes", result.strokes),
            *((f"  {flag}", count) for flag, count in result.flags.items()),
            ("Median semi-major axis (km)", result.median_semi_major_km),
            ("Median χ² per degree of freedom", result.median_chi2),
        ]
        print_facts("Location", facts)
    print_notices(result.notices)
    err.print(f"Strokes: {to}")
