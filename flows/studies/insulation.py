"""An insulation study, from its file to its result and report."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from keraunic.flows.studies.files import load_study, study_build_id
from keraunic.flows.studies.lightning import lightning_for
from keraunic.flows.studies.studied import Studied
from keraunic.maps.reports.page import Page
from keraunic.maps.reports.studies.insulation import insulation_report
from keraunic.maps.spreadsheets import write_csv
from keraunic.maps.style import Say
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.lightning.currents import CurrentCurve
from keraunic.schemas.lightning.source import Lightning
from keraunic.schemas.notices import notice
from keraunic.schemas.studies.insulation.energisation import Energisation
from keraunic.schemas.studies.insulation.results import InsulationResult, LengthRow, Surges
from keraunic.schemas.studies.insulation.study import InsulationStudy, Stress
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.notices import currents_far_apart

KV_IN = {"v": 0.001, "volts": 0.001, "voltios": 0.001, "kv": 1.0, "mv": 1000.0, "pu": 0.0}  # one pu is not known
PEAK_HEADERS = (
    *("peak", "peaks", "peak_voltage", "overvoltage", "overvoltages", "voltage", "surge"),
    *("vmax", "umax", "u", "v", "kv"),
    *("pico", "picos", "tension_pico", "sobretension", "sobretensiones", "sobrevoltaje", "tension", "voltaje", "pu"),
)


def run_insulation(path: Path) -> Studied[InsulationResult]:
    from keraunic.studies.insulation.coordination import (
        coordinate,
        curves_of,
    )  # SciPy's statistics take a second to load

    study, folder = load_study(path, InsulationStudy), path.parent
    stress, surges = study.stress, None
    lightning = lightning_for(study, study.lightning, folder) if study.lightning else None
    if stress.file is not None:
        surges = _recorded(folder / stress.file, stress)
    elif stress.line is not None:
        surges, lightning = _struck(folder / stress.line, study, lightning)
    elif stress.energisation is not None:
        surges = _energised(stress.energisation, stress)
    build_id = study_build_id(study, lightning, [folder / file for file in (stress.file, stress.line) if file])
    result = coordinate(study, surges, lightning).model_copy(update={"build_id": build_id})
    if stress.line and lightning and lightning.currents.name == "measured":
        standard = _struck(folder / stress.line, study, lightning.model_copy(update={"currents": CurrentCurve()}))
        result = _beside_standard_currents(result, coordinate(study, *standard))

    def report(say: Say) -> Page:
        return insulation_report(study, result, surges, curves_of(study, result, surges), say)

    def write_tables(out: Path, _: Say) -> None:
        write_csv(out / "risks.csv", (row.model_dump() for row in result.risks))
        write_csv(out / "lengths.csv", (row.model_dump() for row in result.lengths), LengthRow.model_fields)
        if surges is not None and study.stress.file is None:
            write_csv(out / "simulated_peaks.csv", ({"peak_kv": f"{peak_kv:.2f}"} for peak_kv in surges.peaks_kv))

    return Studied(result, report, write_tables)


def _recorded(path: Path, stress: Stress) -> Surges:
    from keraunic.pipelines.readers.measurements import read_measurements
    from keraunic.pipelines.readers.sheet import MissingColumnError
    from keraunic.pipelines.readers.tables import Column

    options = stress.input.model_copy(update={"columns": {"peak": stress.column}}) if stress.column else stress.input
    try:
        found = read_measurements(path, [Column("peak", aliases=PEAK_HEADERS)], options)
    except MissingColumnError as error:
        raise InputError(f"{error} In a study, that is the key stress.column: HEADER.") from None
    peaks, notices = found.table.rows["peak"], found.table.notices
    unit_kv, header = stress.base_kv or found.unit("peak", KV_IN), found.headers["peak"]
    if unit_kv == 0:
        raise InputError(f"{path}: {header} is per unit. Give stress.base_kv, the crest voltage to ground of 1 pu.")
    for line in peaks.index[peaks == 0]:
        raise InputError(f"{path}, row {line}: {header} is 0, which is no surge. Remove that row.")
    peaks_kv = np.abs(peaks.to_numpy()) * (unit_kv or 1)
    if not 5 < (median_kv := np.median(peaks_kv)) < 50_000:
        raise InputError(
            f"{path}: the median of {header} comes to {median_kv:g} kV. Set stress.base_kv to the kV in one of its "
            "units: 0.001 for volts, or the crest voltage to ground for per unit."
        )
    if (peaks < 0).any():
        magnitudes = notice("peak_magnitudes", count=(peaks < 0).sum())
        notices = [*notices, magnitudes]
    return Surges(peaks_kv, tuple(notices))


def _struck(path: Path, study: InsulationStudy, lightning: Lightning | None) -> tuple[Surges, Lightning]:
    """The surges across a line's strings, under this study's lightning or else the line's own."""
    from keraunic.studies.line.surge_peaks import lightning_surges

    line = load_study(path, LineStudy)
    lightning = lightning or lightning_for(study if study.allow_provisional else line, line.lightning, path.parent)
    try:
        surges = lightning_surges(line, lightning, study.stress.draws_used, study.stress.seed)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if line.route is not None:
        one_tower = notice("route_not_used", file=path.name)
        surges = replace(surges, notices=(one_tower,))
    return surges, lightning


def _beside_standard_currents(result: InsulationResult, standard: InsulationResult) -> InsulationResult:
    rates = (max(row.failures_per_100km_year or 0 for row in each.risks) for each in (result, standard))
    said = currents_far_apart("highest failure rate", "mayor tasa de fallas", *rates)
    return result.model_copy(update={"notices": (*result.notices, *said)})


def _energised(given: Energisation, stress: Stress) -> Surges:
    from keraunic.studies.insulation.energisation import energise

    return energise(given, stress.draws_used, stress.seed)
