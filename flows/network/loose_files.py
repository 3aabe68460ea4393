"""From files of sensors' reports to corrections, and to strokes."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from keraunic.flows.workspace.outputs import check_not_overwritten
from keraunic.maps.spreadsheets import as_text
from keraunic.pipelines.export import write_strokes
from keraunic.pipelines.files import files_in, whole
from keraunic.pipelines.network import blitzortung
from keraunic.pipelines.network.files import ReportStream, check_kinds, holds_stations, read_corrections, read_sensors
from keraunic.pipelines.network.location.locator import locate
from keraunic.pipelines.network.site_errors.changes import checked_calibration
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.archive.strokes import GOOD
from keraunic.schemas.base.errors import InputError, NoDataError
from keraunic.schemas.base.limits import check_limit
from keraunic.schemas.base.model import Language, Notice
from keraunic.schemas.base.progress import progress
from keraunic.schemas.network.sensors import AZIMUTH_TERMS, Calibration, Correction, Location, LocatorSettings, Sensor
from keraunic.schemas.notices import notice

MOST_REPORTS = 100_000_000  # held at once, at about 100 bytes each
SENSORS_FIELDS = ("kind", "lat", "lon")  # --column names these in the sensors' file, and all others in the reports
POOR_CHI2 = 2.0  # a median above this shows errors that the ellipses do not count


@dataclass(frozen=True)
class Inputs:
    reports: pa.Table
    sensors: tuple[Sensor, ...]
    rejected: int
    notices: tuple[Notice, ...]


def read_inputs(paths: Sequence[Path], sensors_file: Path | None, options: ReadOptions = NO_OPTIONS) -> Inputs:
    """The reports of some files and folders. Blitzortung's records need no file of sensors."""
    files = list(files_in(paths))
    if sensors_file is not None:
        of_sensors = {field: header for field, header in options.columns.items() if field in SENSORS_FIELDS}
        files = [file for file in files if file in paths or file.resolve() != sensors_file.resolve()]
        sensors, notices = read_sensors(sensors_file, ReadOptions(timezone=options.timezone, columns=of_sensors))
        options = options.model_copy(update={"columns": dict(options.columns.items() - of_sensors.items())})
    elif files and all(holds_stations(file, options) for file in files):
        sensors, notices = blitzortung.stations(files, options), []
    else:
        raise InputError(
            "--sensors FILE is needed: a table with the columns sensor, kind (DF, TOA or both), lat and lon."
        )
    tables, faults = [], []
    with progress("Reading reports", len(files)) as advance:
        for file in files:
            stream = ReportStream(file, options, sensors)
            for reports, rejected in stream:
                tables.append(reports)
                faults.append(rejected)
                check_limit("Reports", sum(map(len, tables)), MOST_REPORTS, "Take fewer files at a time.")
            notices += stream.notices
            advance(1)
    if not any(map(len, tables)):
        raise NoDataError(f"There are no reports in {', '.join(map(str, paths))}.")
    reports, rejected = pa.concat_tables(tables), pa.concat_tables(faults)
    notices += check_kinds(reports, sensors)
    return Inputs(reports, sensors, len(rejected), (*notices, *_about_rejected(rejected)))


def _about_rejected(rejected: pa.Table) -> list[Notice]:
    return [
        notice("rejected_reports", count=len(rejected), file=row["file"], row=row["row"], reason=row["reason"])
        for row in rejected[:1].to_pylist()
    ]


def write_corrections(corrections: Sequence[Correction], path: Path) -> None:
    """A CSV file of the usual eight columns, and whichever others hold something."""
    usual = ["sensor", *AZIMUTH_TERMS, "clock_us", "gain"]
    filled = {name for each in corrections for name in each.model_dump(exclude_defaults=True)}
    columns = usual + [name for name in Correction.model_fields if name in filled.difference(usual)]
    with whole(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for each in corrections:
            cells = (getattr(each, name) for name in columns)
            writer.writerow(
                cell.isoformat().replace("+00:00", "Z") if isinstance(cell, datetime) else as_text(cell)
                for cell in cells
            )


def calibration_report_path(to: Path, out: Path | None) -> Path:
    return out / "report.html" if out else to.with_suffix(".html")


def calibrate_files(
    paths: Sequence[Path],
    sensors_file: Path | None,
    to: Path,
    settings: LocatorSettings | None = None,
    options: ReadOptions = NO_OPTIONS,
    out: Path | None = None,
    language: Language = "en",
) -> Calibration:
    """Write the corrections to `to`, and their report beside them or in the folder `out`."""
    from keraunic.maps.reports.network.calibration import write_calibration_report

    if to.suffix.lower() != ".csv":
        raise InputError(f"--to {to}: corrections are written as CSV, so the name should end in .csv.")
    check_not_overwritten([*paths, sensors_file], [to])
    inputs = read_inputs(paths, sensors_file, options)
    calibrated = checked_calibration(inputs.reports, inputs.sensors, settings).with_notices(inputs.notices)
    write_corrections(calibrated.calibration.corrections, to)
    write_calibration_report(calibrated, calibration_report_path(to, out), language)
    return calibrated.calibration


def locate_files(
    paths: Sequence[Path],
    sensors_file: Path | None,
    corrections_file: Path | None,
    to: Path,
    settings: LocatorSettings | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Location:
    """Write the strokes to `to`, in the format that its extension names."""
    check_not_overwritten([*paths, sensors_file, corrections_file], [to])
    corrections, notices = (
        read_corrections(corrections_file, ReadOptions(timezone=options.timezone)) if corrections_file else ((), [])
    )
    inputs = read_inputs(paths, sensors_file, options)
    located = locate(inputs.reports, inputs.sensors, corrections, settings)
    strokes = located.strokes
    with progress("Writing strokes"):
        written = write_strokes([strokes.drop_columns("network")], to)
    flags = {each["values"]: each["counts"] for each in pc.value_counts(strokes["flag"].cast(pa.string())).to_pylist()}
    good = strokes.filter(pc.equal(strokes["flag"], GOOD))
    semi_major_km, chi2 = (pc.quantile(good[name])[0].as_py() for name in ("semi_major_km", "chi2"))
    used = len(inputs.reports) - located.residuals["stroke"].null_count
    notices += _cautions(bool(corrections), chi2, used / len(inputs.reports), len(strokes) - written)
    notices += _about_flags(len(strokes) - len(good), len(strokes))
    return Location(
        reports=len(inputs.reports),
        rejected=inputs.rejected,
        reports_used=used,
        strokes=len(strokes),
        flags={GOOD: 0} | flags,
        median_semi_major_km=semi_major_km,
        median_chi2=chi2,
        solution=located.solution,
        notices=(*inputs.notices, *located.notices, *notices),
    )


def _about_flags(flagged: int, fixes: int) -> list[Notice]:
    message = notice("mostly_flagged", flagged=flagged, fixes=fixes)
    return [message] if flagged > fixes / 2 else []


def _cautions(corrected: bool, chi2: float | None, share_used: float, unwritten: int) -> list[Notice]:
    cautions = {
        notice("no_corrections"): not corrected,
        notice("poor_fit"): corrected and (chi2 or 0) > POOR_CHI2,
        notice("few_reports_used", share_used=share_used): share_used < 0.5,
        notice("flagged_not_written", unwritten=unwritten): unwritten > 0,
    }
    return [caution for caution, applies in cautions.items() if applies]
