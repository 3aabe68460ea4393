"""A place that files are fetched from, as `[[feeds]]` in keraunic.toml gives it, and what a fetch reports."""

import hashlib
import re
from collections.abc import Iterator
from datetime import date, timedelta
from fnmatch import fnmatchcase
from typing import Any, Self

from pydantic import Field, field_serializer, model_validator

from keraunic.schemas.base.model import Model, Notice

VARIABLE = re.compile(r"\$\{(\w+)\}")
DATE_FIELDS = {"year": "%Y", "month": "%m", "day": "%d", "day_of_year": "%j"}
_FIELD = re.compile(r"(?<!\$)\{(\w*)\}")
_PASSWORD = re.compile(r"(?<=://)([^/:@\s]*):(?!\$\{\w+\}@)[^/\s]*@")
_NAME = re.compile(r"(?!(?:done|refused)$)[^\W_][\w.-]{0,63}", re.IGNORECASE)


def without_password(text: str) -> str:
    """`${NAME}` may stay, since it is no secret."""
    return _PASSWORD.sub(r"\1:***@", text)


class Feed(Model):
    url: str = Field(min_length=1)  # or a path; with *, ${NAME} and the DATE_FIELDS
    name: str | None = None  # in messages, and of its folder in the inbox
    only: tuple[str, ...] = ("*",)  # patterns of the names of files to take
    skip: tuple[str, ...] = ()
    since: date | None = None  # the first day that the date fields stand for
    days_back: int = Field(3, ge=0, le=3660)  # days already fetched that are looked at again, for late files
    host_key: str | None = None  # an SFTP server's public key, or its SHA256 fingerprint
    options: dict[str, Any] = {}  # for fsspec's file system, such as endpoint_url or key_filename
    network: str | None = Field(None, pattern=r"^[^\W_][\w-]{0,63}$")  # as `ingest --network`
    replace: bool = False  # as `ingest --replace`

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if unknown := set(_FIELD.findall(self.url)) - DATE_FIELDS.keys():
            fields = ", ".join(f"{{{name}}}" for name in DATE_FIELDS)
            raise ValueError(f"its url has {{{min(unknown)}}}. Use {fields}, or ${{NAME}} for an environment variable")
        if self.since and not self.is_dated:
            raise ValueError("since needs a url with dates, such as {year} and {day_of_year}")
        if self.name is not None and not _NAME.fullmatch(self.name):
            raise ValueError("its name is also a folder's: use letters, digits, ., - and _, and not done or refused")
        return self

    @field_serializer("url")
    def _shown_url(self, url: str) -> str:
        return without_password(url)

    @field_serializer("options")
    def _shown_options(self, options: dict[str, Any]) -> dict[str, Any]:
        return {key: value if VARIABLE.fullmatch(str(value)) else "***" for key, value in options.items()}

    @property
    def label(self) -> str:
        """Its name, or else its host or first folder, with a few digits that tell it from other feeds there."""
        place = re.sub(r"^\w+://([^/]*@)?", "", self.url)
        first = re.search(r"[^\W_][\w.-]{0,40}", place)
        return self.name or f"{first[0] if first else 'feed'}-{hashlib.sha256(place.encode()).hexdigest()[:4]}"

    @property
    def is_dated(self) -> bool:
        return _FIELD.search(self.url) is not None

    def takes(self, name: str) -> bool:
        wanted, unwanted = (any(fnmatchcase(name, each) for each in patterns) for patterns in (self.only, self.skip))
        return wanted and not unwanted


def on_days(pattern: str, first: date, last: date) -> Iterator[str]:
    """The pattern with its date fields filled in for each of those days, each different one once."""

    def on(day: date) -> str:
        return _FIELD.sub(lambda field: day.strftime(DATE_FIELDS.get(field[1], field[0])), pattern)

    return iter(dict.fromkeys(on(first + timedelta(days=days)) for days in range((last - first).days + 1)))


class FeedOutcome(Model):
    """No secret is in any of it."""

    feed: str  # its label
    url: str
    listed: int = 0  # files that it offers
    fetched: int = 0  # now in the inbox
    changed: int = 0  # those of them that were taken before, in another version
    failed: str | None = None  # why some or all of its files did not come


class Fetched(Model):
    fetched: int = 0
    feeds: tuple[FeedOutcome, ...] = ()
    notices: tuple[Notice, ...] = ()

    @property
    def faults(self) -> tuple[str, ...]:
        return tuple(f"The feed {each.feed} ({each.url}) failed: {each.failed}" for each in self.feeds if each.failed)
