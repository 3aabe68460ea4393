"""Reading a study file, and stamping and writing its result."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import yaml

from keraunic.pipelines.readers.text import read_typed_text
from keraunic.schemas.base import limits
from keraunic.schemas.base.build_id import build_id
from keraunic.schemas.base.errors import InputError, LimitError
from keraunic.schemas.base.model import validated
from keraunic.schemas.lightning.source import Study

S = TypeVar("S", bound=Study)
_OFTEN_THOUSANDS = ("altitude_m", "soil_ohm_m", "cost", "years", "area_m2", "_kv")  # how such keys end


class _StudyLoader(yaml.SafeLoader):
    """YAML as engineers mean it: a repeated key is a mistake, 010 is ten, 1:30 is not ninety and `no` is a word."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, value in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                raise yaml.MarkedYAMLError(problem=f"the key {key.value} is given twice", problem_mark=key.start_mark)
            seen.add(str(key.value))
            if str(key.value).lower() in ("name", "revision") and value.tag.endswith((":int", ":float")):
                value.tag = "tag:yaml.org,2002:str"  # revision 1.10 is not 1.1, nor tower 007 tower 7
            for doubt in _doubtful_numbers(str(key.value), value):
                raise _DoubtfulNumberError(f"line {value.start_mark.line + 1}: {key.value} has {doubt}.")
        return super().construct_mapping(node, deep)


class _DoubtfulNumberError(Exception):
    pass


def _doubtful_numbers(key: str, value: yaml.Node) -> Iterator[str]:
    """Those that YAML would read one way and a Spanish-speaking writer means another: 2.600, and [45,1, 50,4]."""
    nodes = value.value if isinstance(value, yaml.SequenceNode) else [value]
    items = [node for node in nodes if isinstance(node, yaml.ScalarNode)]
    for text in (item.value for item in items if key.lower().endswith(_OFTEN_THOUSANDS)):
        if re.fullmatch(r"[1-9]\d?\.\d{3}", text):
            yield f"{text}, which could be read two ways. Write {text.replace('.', '')} or {float(text):g}"
    tight = [(a.value, b.value) for a, b in pairwise(items) if b.start_mark.index == a.end_mark.index + 1]
    if len(tight) < len(items) - 1 and key.lower() not in ("from_m", "to_m"):  # a point's length would give it away
        for whole, part in tight:
            if whole.lstrip("-").isdigit() and part.isdigit():
                yield f"{whole},{part}, which could be read two ways. Write {whole}.{part} or {whole}, {part}"


_SCALARS = {"bool": r"(?i:true|false)$", "int": r"[-+]?\d+$", "float": r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"}
_StudyLoader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
for _kind, _pattern in _SCALARS.items():
    _StudyLoader.add_implicit_resolver(f"tag:yaml.org,2002:{_kind}", re.compile(_pattern), None)
_StudyLoader.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value))


def read_study(path: Path) -> dict[str, Any]:
    """The keys of a study file, as yet unchecked."""
    text = read_typed_text(path).expandtabs(2).replace("\xa0", " ")
    marks = sum(map(text.count, (",", ":", "\n", "[", "- ")))  # one or two for each value, and far quicker than parsing
    limits.check_limit(
        f"{path}, in keys and values", marks, limits.STUDY_VALUES, "Put a long list in a table of its own."
    )
    try:
        content = yaml.load(text, _StudyLoader)
    except _DoubtfulNumberError as error:
        raise InputError(f"{path}, {error}") from None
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
        limits.check_limit(f"{path}, in values", values, limits.STUDY_VALUES, "Use fewer aliases.")
        level = [inner for items in nested for inner in items]
    if level:
        raise LimitError(f"{path} nests deeper than the limit of {limits.STRUCTURE_NESTING}.")


def load_study(path: Path, kind: type[S]) -> S:
    content = read_study(path)
    key = next((key for key in content if str(key).lower() == "name"), "name")
    content["name"] = str(content.pop(key, None) or path.stem)
    return validated(kind, content, path)


def study_build_id(study: Study, lightning: object, files: Iterable[Path] = ()) -> str:
    """The build id of a study's result, from the study, the lightning that it got and the files that it names."""
    return build_id(study, lightning, [hashlib.sha256(file.read_bytes()).hexdigest() for file in files])
