"""The atlas is read by people who do not run Keraunic, so its notices leave out the advice to the operator."""

import re
from typing import Any

_SENTENCE_END = re.compile(r"(?<=[.!?])\s+(?=[A-ZÁÉÍÓÚ¿`-])")
_FOR_THE_OPERATOR = re.compile(r"`|(?<!\w)--[a-z]|keraunic\.toml|\b[a-z_.]+ = [\"\[a-z]|\[[a-z]+\]")


def for_readers(facts: Any) -> Any:
    """Parsed JSON, with the sentences that name a command, a flag or a setting taken out of every notice in it."""
    if isinstance(facts, list) and facts and isinstance(facts[0], dict):
        return [for_readers(each) for each in facts]
    if not isinstance(facts, dict):
        return facts
    return {
        key: _plain(value) if key in ("message", "message_es") else for_readers(value) for key, value in facts.items()
    }


def _plain(message: Any) -> Any:
    if not isinstance(message, str):  # a zone may have any name
        return for_readers(message)
    first, *others = _SENTENCE_END.split(message)
    return " ".join([first, *(each for each in others if not _FOR_THE_OPERATOR.search(each))])
