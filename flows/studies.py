"""Running a study of any kind, and keeping its earlier results."""

import json
import shutil
from collections import Counter
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from keraunic.flows.study_files import read_study
from keraunic.schemas.errors import InputError
from keraunic.schemas.lightning import StudyOutcome, StudyResult
from keraunic.schemas.model import Language

if TYPE_CHECKING:
    from keraunic.flows.workspace import Workspace

Kind = Literal["line", "substation", "structure", "insulation"]

TELLING_KEYS: dict[Kind, set[str]] = {
    "insulation": {"stress", "strength"},
    "structure": {"building"},
    "substation": {"yards", "linck", "mousa"},
    "line": {"tower", "towers", "tower_types", "route"},
}
RESULT = "result.json"


def kind_of(path: Path) -> Kind:
    keys = read_study(path).keys()
    for kind, telling in TELLING_KEYS.items():
        if telling & keys:
            return kind
    raise InputError(f"{path} is no known kind of study: it has none of the keys tower, yards, stress or building.")


def run_study(path: Path, out: Path | None = None, language: Language = "en", kind: Kind | None = None) -> StudyResult:
    """With `out`, the report and tables go there, and those of another build move to `earlier/BUILD_ID` under it."""
    kind = kind or kind_of(path)
    run: Callable[..., StudyResult] = getattr(import_module(f"keraunic.flows.{kind}_study"), f"run_{kind}")
    if out is None:
        return run(path)
    fresh = out / ".writing"
    shutil.rmtree(fresh, ignore_errors=True)
    try:
        result = run(path, fresh, language)
        names = [file.name for file in fresh.iterdir()]
        _check_inputs_are_safe(path, {(out / name).resolve() for name in names})
        _keep_earlier(out, names, result.build_id)
        for file in sorted(fresh.iterdir(), key=lambda file: file.name == RESULT):
            file.replace(out / file.name)
    finally:
        shutil.rmtree(fresh, ignore_errors=True)
    return result


def _check_inputs_are_safe(path: Path, written: set[Path]) -> None:
    names = {file.name for file in written}
    for text in _texts(read_study(path)):
        if Path(text).name in names and (path.parent / text).resolve() in written:
            raise InputError(
                f"The study reads {path.parent / text}, which its report would overwrite. Choose another --out."
            )


def _texts(content: object) -> Iterator[str]:
    if isinstance(content, str):
        yield content
    elif isinstance(content, dict | list):
        for inner in content.values() if isinstance(content, dict) else content:
            yield from _texts(inner)


def _keep_earlier(out: Path, names: list[str], new_build_id: str) -> None:
    try:
        old_build_id = str(json.loads((out / RESULT).read_bytes())["build_id"])
    except (OSError, ValueError, KeyError, TypeError):
        return
    earlier = out / "earlier" / old_build_id
    if old_build_id != new_build_id and old_build_id.isalnum() and not (earlier / RESULT).exists():
        earlier.mkdir(parents=True, exist_ok=True)
        for name in sorted(names, key=lambda name: name == RESULT):  # the result last: it marks the copy as whole
            if (out / name).is_file():
                shutil.copy2(out / name, earlier / name)


def rerun_studies(workspace: "Workspace") -> list[StudyOutcome]:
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
