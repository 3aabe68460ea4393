"""Reading `keraunic.toml`, and changing it without losing the user's comments."""

import re
import tomllib
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from keraunic.pipelines.readers.text import read_typed_text
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import validated
from keraunic.schemas.settings import SETTINGS_FORMAT, Settings

SETTINGS_FILE = "keraunic.toml"


def template() -> str:
    return files("keraunic.flows.workspace").joinpath("settings.toml").read_text(encoding="utf-8")


def parse_settings(text: str, path: Path) -> Settings:
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    if isinstance(content.get("format"), int) and content["format"] > SETTINGS_FORMAT:
        raise InputError(f"{path} has format {content['format']}, from a newer Keraunic. Upgrade Keraunic to use it.")
    return validated(Settings, content, path)


def read_settings(path: Path) -> Settings:
    return parse_settings(read_typed_text(path), path)


def with_changes(text: str, changes: Mapping[str, object]) -> str:
    """The same TOML with some keys set. A mapping sets keys of that table, and None takes a key out."""
    import tomlkit

    document = tomlkit.parse(text)
    for key, value in changes.items():
        if isinstance(value, Mapping):
            document.setdefault(key, tomlkit.table()).update(value)
        elif value is None:
            document.pop(key, None)
        elif key in document:
            document[key] = value
        else:  # in the place of its commented example, if that is still there, and in any case above the tables
            line, text = f"{key} = {tomlkit.item(value).as_string()}", tomlkit.dumps(document)
            head = re.split(r"^\s*\[", text, maxsplit=1, flags=re.MULTILINE)[0]
            example = re.search(rf"^# {key} = .*?(?=\s*# |$)", head, re.MULTILINE)
            start, stop = example.span() if example else (0, 0)
            document = tomlkit.parse(
                text[:start] + (line.ljust(stop - start) if example else line + "\n") + text[stop:]
            )
    return tomlkit.dumps(document)
