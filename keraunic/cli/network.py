"""`network calibrate` and `network locate`."""

from pathlib import Path
from typing import Annotated

import typer

from keraunic.cli import options
from keraunic.cli.console import err, number, print_facts, print_json, print_notices, print_table
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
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
_LOCATOR = "The locator"
MaxRange = Annotated[
    float | None,
    typer.Option(metavar="KM", help="No sensor hears a stroke from farther. Default: 4000.", rich_help_panel=_LOCATOR),
]
MaxSemiMajor = Annotated[
    float | None,
    typer.Option(metavar="KM", help="Flag a fix whose 50% ellipse is longer. Default: 50.", rich_help_panel=_LOCATOR),
]
Speed = Annotated[
    float | None,
    typer.Option(
        metavar="FRACTION",
        help="Of light's speed, where the corrections give none. Default: 0.9985.",
        rich_help_panel=_LOCATOR,
    ),
]
CurrentFactor = Annotated[
    float | None,
    typer.Option(metavar="KA", help="For one unit of signal at 100 km. Default: 0.185.", rich_help_panel=_LOCATOR),
]
Exponent = Annotated[
    float | None,
    typer.Option(metavar="P", help="Signals fall as range to this power. Default: 1.13.", rich_help_panel=_LOCATOR),
]
Length = Annotated[
    float | None,
    typer.Option(metavar="KM", help="Signals also fall by e over this. Default: 100000.", rich_help_panel=_LOCATOR),
]


def _given(**flags: object) -> dict[str, object]:
    return {name: value for name, value in flags.items() if value is not None}


@app.command()
@options.reads(*options.TABLE, *options.TIMES)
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
    max_range_km: MaxRange = None,
    attenuation_exponent: Exponent = None,
    attenuation_length_km: Length = None,
    reading: ReadOptions = NO_OPTIONS,
) -> None:
    """Find each sensor's azimuth errors, clock offset and gain from its reports, with no known strokes."""
    from keraunic.flows.network.loose_files import calibrate_files, calibration_report_path
    from keraunic.schemas.network.sensors import LocatorSettings

    flags = _given(
        delay_by_direction=delay_by_direction,
        max_range_km=max_range_km,
        attenuation_exponent=attenuation_exponent,
        attenuation_length_km=attenuation_length_km,
    )
    result = calibrate_files(
        reports, sensors, to, validated(LocatorSettings, flags, "The flags"), reading, out, language
    )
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
def locate(
    reports: Reports,
    to: Annotated[Path, typer.Option(metavar="FILE", help="Write the strokes here: .csv, .parquet, .gpkg or .ualf.")],
    sensors: Sensors = None,
    corrections: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Site errors, as `network calibrate` writes them.")
    ] = None,
    as_json: options.Json = False,
    max_range_km: MaxRange = None,
    max_semi_major_km: MaxSemiMajor = None,
    ground_wave_speed: Speed = None,
    current_ka_per_signal: CurrentFactor = None,
    attenuation_exponent: Exponent = None,
    attenuation_length_km: Length = None,
    reading: ReadOptions = NO_OPTIONS,
) -> None:
    """Find the strokes in sensors' reports. A doubtful fix is written with a flag that keeps it off the maps."""
    from keraunic.flows.network.loose_files import locate_files
    from keraunic.schemas.network.sensors import LocatorSettings

    flags = _given(
        max_range_km=max_range_km,
        max_semi_major_km=max_semi_major_km,
        ground_wave_speed=ground_wave_speed,
        current_ka_per_signal=current_ka_per_signal,
        attenuation_exponent=attenuation_exponent,
        attenuation_length_km=attenuation_length_km,
    )
    result = locate_files(reports, sensors, corrections, to, validated(LocatorSettings, flags, "The flags"), reading)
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
