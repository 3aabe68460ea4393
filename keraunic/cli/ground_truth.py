"""`keraunic network waveform` and `keraunic network truth`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from keraunic.cli import options
from keraunic.cli.console import number, present, print_facts
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import validated

app = typer.Typer()


@app.command(rich_help_panel="Ground truth")
@options.reads(*options.TABLE)
def waveform(
    recording: Annotated[Path, typer.Argument(metavar="RECORDING", help="A table of `time` and `signal`, in volts.")],
    instrument: Annotated[
        str,
        typer.Option(metavar="NAME", help="shunt, rogowski-differentiating, rogowski-integrating or pearson."),
    ],
    sensitivity: Annotated[
        float | None,
        typer.Option(help="In V/A, or V/(A/s) for a differentiating coil. Default: that of Colombia's Ilyapa tower."),
    ] = None,
    attenuation: Annotated[float, typer.Option(help="The instrument's volts for each recorded volt.")] = 1,
    offset: Annotated[float | None, typer.Option(help="In volts. Default: the level before the stroke.")] = None,
    droop_ms: Annotated[float | None, typer.Option(help="Undo a droop of this time constant.")] = None,
    time_unit: Annotated[
        Literal["s", "ms", "us", "ns"] | None, typer.Option(help="Where the header states none. Default: s.")
    ] = None,
    out: options.ReportFolder = None,
    language: options.ReportLanguage = "en",
    as_json: options.Json = False,
    reading: ReadOptions = NO_OPTIONS,
) -> None:
    """Turn an instrumented tower's recording into its current's peak, front, steepness, tail, charge and ∫i²dt.

    The offset and the noise are taken from the stretch before the stroke. `--out` adds a report with the wave's plot.
    """
    from keraunic.flows.network.ground_truth import measure_recording
    from keraunic.schemas.network.ground_truth import SENSITIVITIES, Instrument

    if instrument not in SENSITIVITIES:
        raise InputError(f"--instrument is {instrument}: use one of {', '.join(SENSITIVITIES)}.")
    sensitivity = SENSITIVITIES[instrument] if sensitivity is None else sensitivity
    given = {"sensitivity": sensitivity, "attenuation": attenuation, "offset_v": offset, "droop_ms": droop_ms}
    used = validated(Instrument, {"name": instrument, **given}, "The instrument")
    result = measure_recording(recording, used, time_unit, reading, out, language)
    facts = [
        ("Peak, kA", result.peak_current_ka),
        ("Front, 10–90%, µs", result.front_us),
        ("Highest steepness, kA/µs", f"{number(result.steepness_ka_us)} over {number(result.steepness_window_us)} µs"),
        ("Mean steepness, kA/µs", result.mean_steepness_ka_us),
        ("Time to half, µs", result.time_to_half_us),
        ("Charge, C", f"{number(result.charge_c)} ± {number(round(result.charge_error_c, 4), 2)}"),
        ("Action integral, A²s", result.action_integral_a2s),
    ]
    present(
        result,
        as_json,
        lambda _: print_facts(f"{recording.name}, by a {used.name} of sensitivity {used.sensitivity:g}", facts),
        out,
    )


@app.command(rich_help_panel="Ground truth")
@options.reads(*options.TABLE, *options.TIMES, "current_unit", "crs")
def truth(
    known: Annotated[
        Path, typer.Argument(metavar="KNOWN_STROKES", help="A table of time, lat, lon and, if known, peak_current_ka.")
    ],
    strokes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The network's located strokes, in place of a workspace.")
    ] = None,
    workspace: Annotated[
        Path | None, typer.Option("--workspace", "-w", metavar="DIR", help="Default: the current folder.")
    ] = None,
    period: Annotated[
        str | None, typer.Option(metavar="FIRST/LAST", help="The UTC days that --strokes covers, quiet ones included.")
    ] = None,
    within_ms: Annotated[float, typer.Option(help="A match is this near in time.")] = 5,
    within_km: Annotated[float, typer.Option(help="A match is this near in place.")] = 20,
    clock_offset_s: Annotated[float, typer.Option(help="How far the known strokes' clock is ahead.")] = 0,
    current_ka_per_signal: Annotated[
        float | None, typer.Option(help="The factor behind the network's currents. Default: the workspace's, or 0.185.")
    ] = None,
    out: options.ReportFolder = None,
    language: options.ReportLanguage = "en",
    as_json: options.Json = False,
    reading: ReadOptions = NO_OPTIONS,
) -> None:
    """Match known strokes with the network's: its efficiency, its location error, and the current factor that fits.

    Known strokes at times when the network has no data are not misses. The reading flags are for KNOWN_STROKES.
    """
    from keraunic.flows.network.ground_truth import compare_with_known
    from keraunic.flows.workspace.folder import WorkspaceFolder
    from keraunic.schemas.network.ground_truth import MatchRules

    if strokes and workspace:
        raise InputError(f"Give --strokes ({strokes}) or --workspace ({workspace}), not both.")
    if period and not strokes:
        raise InputError(f"--period {period} goes with --strokes. A workspace has its period in keraunic.toml.")
    network = strokes or WorkspaceFolder.open(workspace or Path())
    given = {"within_ms": within_ms, "within_km": within_km, "clock_offset_s": clock_offset_s}
    if current_ka_per_signal is None and isinstance(network, WorkspaceFolder):
        current_ka_per_signal = network.settings.locator.current_ka_per_signal
    if current_ka_per_signal is not None:
        given["current_ka_per_signal"] = current_ka_per_signal
    result = compare_with_known(
        known,
        network,
        validated(MatchRules, given, "The flags"),
        options.period_of(period),
        reading,
        out,
        language,
    )
    facts: list[tuple[str, object]] = [
        ("Flashes found", f"{result.found_flashes:,} of {result.known_flashes:,}"),
        ("Flash efficiency", _ranged(result.flash_efficiency, result.flash_efficiency_interval)),
        ("Strokes found", f"{result.found_strokes:,} of {result.known_strokes:,}"),
        ("Stroke efficiency", _ranged(result.stroke_efficiency, result.stroke_efficiency_interval)),
        ("Median error, m", _ranged(result.median_error_m, result.median_error_interval_m)),
        ("Current factor that fits", _ranged(result.current_factor, result.current_factor_interval)),
        ("Current factor in use", result.current_factor_in_use),
    ]
    present(result, as_json, lambda _: print_facts(f"{known.name} against the network, with 90% intervals", facts), out)


def _ranged(value: float | None, interval: tuple[float, float] | None) -> str:
    return number(value, 4) + (f" ({number(interval[0], 4)} to {number(interval[1], 4)})" if interval else "")
