"""Reading a study file, and stamping its result."""

import codecs
import hashlib
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

import yaml

from keraunic.schemas import limits
from keraunic.schemas.build_id import build_id
from keraunic.schemas.errors import InputError, LimitError
from keraunic.schemas.lightning import Study
from keraunic.schemas.model import validated

S = TypeVar("S", bound=Study)


class _StudyLoader(yaml.SafeLoader):
    """YAML as engineers mean it: a repeated key is a mistake, 010 is ten, 1:30 is not ninety and `no` is a word."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                raise yaml.MarkedYAMLError(problem=f"the key {key.value} is given twice", problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


_SCALARS = {"bool": r"(?i:true|false)$", "int": r"[-+]?\d+$", "float": r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"}
_StudyLoader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
for _kind, _pattern in _SCALARS.items():
    _StudyLoader.add_implicit_resolver(f"tag:yaml.org,2002:{_kind}", re.compile(_pattern), None)
_StudyLoader.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value))


def read_typed_text(path: Path) -> str:
    """A small file that a person typed, in whichever encoding the editor saved it."""
    try:
        limits.check_limit(f"{path}, in bytes", path.stat().st_size, limits.STUDY_BYTES, "Is it the right file?")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def read_study(path: Path) -> dict[str, Any]:
    """The keys of a study file, as yet unchecked."""
    try:
        content = yaml.load(read_typed_text(path).expandtabs(2).replace("\xa0", " "), _StudyLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line} is not valid YAML: {error.problem}.") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path} is not valid YAML: {error}") from None
    except RecursionError:
        raise LimitError(f"{path} nests deeper than the limit of {limits.STRUCTURE_NESTING}.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} holds no study. The flag --example prints one to start from.")
    _check_size(content, path)
    return content


def _check_size(content: object, path: Path) -> None:
    """YAML's aliases can make a small file unfold into a huge or endless one."""
    level, values = [content], 0
    for _ in range(limits.STRUCTURE_NESTING):
        nested = [item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list)]
        values += sum(map(len, nested))
        limits.check_limit(f"{path}, in values", values, limits.STUDY_BYTES, "Use fewer aliases.")
        level = [inner for items in nested for inner in items]
    if level:
        raise LimitError(f"{path} nests deeper than the limit of {limits.STRUCTURE_NESTING}.")


def load_study(path: Path, kind: type[S]) -> S:
    content = read_study(path)
    content["name"] = str(content.get("name") or path.stem)
    return validated(kind, content, path)


def study_build_id(study: Study, lightning: object, files: Iterable[Path] = ()) -> str:
    """The build id of a study's result, from the study, the lightning that it got and the files that it names."""
    return build_id(study, lightning, [hashlib.sha256(file.read_bytes()).hexdigest() for file in files])
