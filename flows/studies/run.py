"""Running a study of any kind, and keeping its earlier results."""

import json
import shutil
from collections import Counter
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from keraunic.flows.studies.files import RESULT, read_study
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Language
from keraunic.schemas.lightning.source import StudyOutcome, StudyResult

if TYPE_CHECKING:
    from keraunic.flows.workspace.folder import WorkspaceFolder

Kind = Literal["line", "substation", "structure", "insulation"]

TELLING_KEYS: dict[Kind, set[str]] = {
    "insulation": {"stress", "strength"},
    "structure": {"building"},
    "substation": {"yards", "linck", "mousa"},
    "line": {"tower", "towers", "tower_types", "route"},
}
TABLES = (  # all that a study of any kind may write beside its report
    *("shielding_phases.csv", "leader_currents.csv", "leader_span.csv", "backflashover_phases.csv"),
    *("string_voltages.csv", "tower_outages.csv", "tower_outages.gpkg", "electrodes.csv", "design_table.csv"),
    *("upgrade_plan.csv", "elements.csv", "exposure.csv", "sweep.csv", "standards.csv", "risks.csv", "lengths.csv"),
    "simulated_peaks.csv",
)


def kind_of(path: Path) -> Kind:
    keys = read_study(path).keys()
    for kind, telling in TELLING_KEYS.items():
        if telling & keys:
            return kind
    raise InputError(f"{path} is no known kind of study: it has none of the keys tower, yards, stress or building.")


def run_study(path: Path, out: Path | None = None, language: Language = "en", kind: Kind | None = None) -> StudyResult:
    """With `out`, the report and tables go there, and those of another build move to `earlier/BUILD_ID` under it."""
    kind = kind or kind_of(path)
    run: Callable[..., StudyResult] = getattr(import_module(f"keraunic.flows.studies.{kind}"), f"run_{kind}")
    if out is None:
        return run(path)
    fresh = out / ".writing"
    shutil.rmtree(fresh, ignore_errors=True)
    try:
        result = run(path, fresh, language)
        names = [file.name for file in fresh.iterdir()]
        inputs = _inputs_among(path, out, {*names, *TABLES})
        for name in inputs.intersection(names):
            raise InputError(f"The study reads {out / name}, which its report would overwrite. Choose another --out.")
        _keep_earlier(out, names, set(TABLES) - {*names, *inputs}, result.build_id)
        for file in sorted(fresh.iterdir(), key=lambda file: file.name == RESULT):
            file.replace(out / file.name)
    finally:
        shutil.rmtree(fresh, ignore_errors=True)
    return result


def _inputs_among(path: Path, out: Path, names: set[str]) -> set[str]:
    """Those of these files in `out` that the study reads."""
    named = [path.parent / text for text in _texts(read_study(path)) if Path(text).name in names]
    return {file.name for file in named if file.resolve() == (out / file.name).resolve()}


def _texts(content: object) -> Iterator[str]:
    if isinstance(content, str):
        yield content
    elif isinstance(content, dict | list):
        for inner in content.values() if isinstance(content, dict) else content:
            yield from _texts(inner)


def _keep_earlier(out: Path, replaced: list[str], stale: set[str], new_build_id: str) -> None:
    """Tables that the new result does not have leave too, so that none is taken for its own."""
    try:
        old_build_id = str(json.loads((out / RESULT).read_bytes())["build_id"])
    except (OSError, ValueError, KeyError, TypeError):
        return
    if old_build_id == new_build_id or not old_build_id.isalnum():
        return
    earlier = out / "earlier" / old_build_id
    earlier.mkdir(parents=True, exist_ok=True)
    if not (earlier / RESULT).exists():
        for name in sorted(replaced, key=lambda name: name == RESULT):  # the result last: it marks the copy as whole
            if (out / name).is_file():
                shutil.copy2(out / name, earlier / name)
    for name in stale:
        if (out / name).is_file():
            (out / name).replace(earlier / name)


def rerun_studies(workspace: "WorkspaceFolder") -> list[StudyOutcome]:
    """Each of the settings' studies, into `results/NAME`. One that fails does not stop the others."""
    outcomes, seen = [], Counter[str]()
    for study in workspace.settings.studies:
        seen[study.stem] += 1
        out = (
            workspace.folder / "results" / (study.stem if seen[study.stem] == 1 else f"{study.stem}-{seen[study.stem]}")
        )
        try:
            run_study(workspace.folder / study, out, workspace.settings.language)
            outcomes.append(StudyOutcome(study=str(study), results=str(out)))
        except InputError as error:
            outcomes.append(StudyOutcome(study=str(study), failed=str(error)))
    return outcomes
