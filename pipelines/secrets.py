"""Passwords and keys: taken from the environment where settings say `${NAME}`, and kept out of all that is shown."""

import os
import re
from urllib.parse import quote, quote_plus, unquote

from keraunic.schemas.archive.feeds import VARIABLE, without_password
from keraunic.schemas.base.errors import InputError

_SHORT = 6  # characters; a shorter value is hidden only where it stands alone, or it would garble every word


class Secrets:
    """Remembers each value that it has handed out, so that it can hide them."""

    def __init__(self) -> None:
        self._stand_ins: dict[str, str] = {}

    def expand(self, text: str) -> str:
        """`text` with each `${NAME}` in it taken from the environment."""
        return VARIABLE.sub(self._value, text)

    def _value(self, variable: re.Match[str]) -> str:
        if not (value := os.environ.get(variable[1])):
            raise InputError(f"The environment variable {variable[1]} is not set. Set it for the process that runs.")
        return self.keep(value, variable[0])

    def keep(self, value: str, stand_in: str = "***") -> str:
        """Hide this value too, as it is and as a URL would spell it."""
        for form in {value, quote(value), quote(value, safe=""), quote_plus(value), unquote(value)} - {""}:
            self._stand_ins.setdefault(form, stand_in)
        return value

    def hide(self, text: object) -> str:
        """With `${NAME}` in the place of each value, and no password in any URL."""
        forms = sorted(self._stand_ins, key=len, reverse=True)
        patterns = (re.escape(form) if len(form) >= _SHORT else rf"(?<!\w){re.escape(form)}(?!\w)" for form in forms)
        hidden = re.sub("|".join(patterns), lambda found: self._stand_ins[found[0]], str(text)) if forms else str(text)
        return without_password(hidden)
