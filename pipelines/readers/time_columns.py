"""Which columns hold the time. Where there are several, they must agree, or the user must choose."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from keraunic.pipelines.readers import clocks, names
from keraunic.pipelines.readers.clocks import SECOND_NS
from keraunic.pipelines.readers.dates import NO_TIME
from keraunic.pipelines.readers.matching import named_column
from keraunic.pipelines.readers.sheet import Sheet
from keraunic.pipelines.readers.times import Clocks, Combined, Counts, DateParts, Stamps, TimeSource, form_of
from keraunic.pipelines.readers.zones import stated_offset
from keraunic.schemas.arrays import Ints

PARTS = {
    "year": ("year", "yr", "yyyy", "año", "anio", "any", "aaaa"),
    "month": ("month", "mon", "mes", "mo"),
    "day": ("day", "dia", "dd"),
    "hour": ("hour", "hours", "hr", "hh", "hora", "horas"),
    "minute": ("minute", "minutes", "min", "minuto", "minutos", "minut", "mi"),
    "second": ("second", "seconds", "sec", "ss", "seg", "segundo", "segundos", "segon", "segons"),
    "millisecond": ("millisecond", "milliseconds", "ms", "msec", "millis", "milisegundo", "milisegundos", "mseg"),
    "microsecond": ("microsecond", "microseconds", "us", "usec", "micros", "microsegundo", "microsegundos"),
    "nanosecond": ("nanosecond", "nanoseconds", "ns", "nsec", "nano", "nanos", "nanosegundo", "nanosegundos"),
}
FIELDS = ("time", "date", *PARTS)
_PART_KEYS = {names.key(name) for aliases in PARTS.values() for name in aliases}
_TIME_WORD = re.compile(
    r"time|date|fecha|hora|tiempo|temps|epoch|unix|instant|^(data|utc|gmt|t|ts|dt|when|dia|day|hour)$"
)
_OTHER_EVENT = re.compile(
    r"rece[ip]|recib|insert|creat|creaci|updat|actualiz|modif|ingest|load|carga$|process|proces|export|restor|"
    r"restabl|reposic|normaliz|duraci|duration|^(rise|end|fin|final|entrada|cierre|zone)$"
)
_NUMBERS = (*clocks.UNIX_UNITS, "days", "whole days", "part of a day", "compact")


def is_time_header(header: str) -> bool:
    words = names.words(header)
    if any(_OTHER_EVENT.search(word) for word in words if not word.startswith("descarg")) or len(words) > 6:
        return False
    return any(map(_TIME_WORD.search, words)) or names.key(header) in _PART_KEYS


def holds_times(sheet: Sheet) -> bool:
    """Whether any column looks like times, whatever its header."""
    return any(
        form_of(sheet.sample(at)) in ("stamp", "date", "clock", *clocks.UNIX_UNITS) for at in range(len(sheet.headers))
    )


def find_time(sheet: Sheet, field: str, aliases: Sequence[str], by_name_only: bool = False) -> TimeSource | None:
    named, named_date = named_column(sheet, field), named_column(sheet, "date")
    by_alias = names.matching(sheet.headers, [field, *aliases])
    timely = [at for at, header in enumerate(sheet.headers) if is_time_header(header) and not by_name_only]
    forms = {at: _form(sheet, at) for at in {*timely, *by_alias, named, named_date} if at is not None}
    options = _options(sheet, forms, named, named_date)
    if not options and named is None and not by_name_only and sheet.has_header:
        texts = {at: form_of(sheet.sample(at)) for at, header in enumerate(sheet.headers) if not _is_other(header)}
        forms = {at: form for at, form in texts.items() if form not in _NUMBERS} | forms
        options = _options(sheet, forms, named, named_date)
    if not options:
        return _unreadable(sheet, forms, field, named if named is not None else next(iter(by_alias + timely), None))
    asked = [each for each in options if by_alias and by_alias[0] in each.fields.values()] if aliases else []
    return _choose(sheet, field, asked if len(asked) == 1 and field != "time" else options)


def _is_other(header: str) -> bool:
    return any(map(_OTHER_EVENT.search, names.words(header)))


def _form(sheet: Sheet, column: int) -> str | None:
    sample = sheet.sample(column)
    form = form_of(sample)
    if form in _NUMBERS and form != "part of a day" and names.key(sheet.headers[column]) in _PART_KEYS - {"day", "dia"}:
        return None  # a count of nanoseconds can be as large as a Unix time
    six_digits = sample and all(re.fullmatch(r"\d{1,6}([.,]\d+)?", value) for value in sample)
    if six_digits and re.search("hora|time|hhmmss", names.key(sheet.headers[column])):
        longest = max(len(re.split("[.,]", value)[0]) for value in sample)
        if longest == 6 or "hhmmss" in names.key(sheet.headers[column]):
            return "hhmmss"
    return form


def _options(sheet: Sheet, forms: dict[int, str | None], named: int | None, named_date: int | None) -> list[TimeSource]:
    """Every way to put a time together from these columns."""

    def having(*wanted: str) -> list[int]:
        return sorted(at for at, form in forms.items() if form in wanted)

    parts = _part_columns(sheet, forms)
    stamps = having("stamp", "compact", "days", *clocks.UNIX_UNITS)
    days: list[TimeSource] = [Stamps(sheet, at, forms[at], True) for at in having("date", "midnight", "whole days")]
    if named_date is not None or (named in having("clock") and not days):
        days = [Stamps(sheet, at, forms[at], True) for at in (stamps if named_date is None else [named_date])]
    elif not days and parts.keys() >= {"year", "month", "day"}:
        days = [DateParts(sheet, {name: parts[name] for name in ("year", "month", "day")})]
    hours: list[TimeSource] = [Clocks(sheet, at, forms[at]) for at in having("clock", "part of a day", "hhmmss")]
    if not hours and parts.keys() >= {"hour", "minute"}:
        hours = [Combined([Counts(sheet, name, parts[name]) for name in ("hour", "minute", "second") if name in parts])]
    if len(days) == len(hours) > 1:  # a local date goes with the local clock
        days.sort(key=lambda each: _says_utc(sheet, each))
        hours.sort(key=lambda each: _says_utc(sheet, each))
    pairs = list(zip(days, hours, strict=True) if len(days) == len(hours) else product(days, hours))
    options: list[TimeSource] = [Combined(pair) for pair in pairs]
    if named_date is None or not options:
        options += [Stamps(sheet, at, forms[at]) for at in stamps + ([] if hours else having("midnight"))]
    if named is not None:
        options = [each for each in options if named in each.fields.values()]
    fractions = [
        Counts(sheet, name, parts[name]) for name in ("millisecond", "microsecond", "nanosecond") if name in parts
    ]
    return [_with_fractions(sheet, each, fractions) for each in options]


def _part_columns(sheet: Sheet, forms: dict[int, str | None]) -> dict[str, int]:
    found = {}
    for name, aliases in PARTS.items():
        numeric = [
            at
            for at in names.matching(sheet.headers, [*aliases, *(f"{alias} utc" for alias in aliases)])
            if forms.get(at) not in ("clock", "date", "stamp")
        ]
        column = named_column(sheet, name)
        if column is not None or numeric:
            found[name] = numeric[0] if column is None else column
    return found


def _with_fractions(sheet: Sheet, source: TimeSource, fractions: Sequence[TimeSource]) -> TimeSource:
    """A column of nanoseconds completes a time in whole seconds, and only repeats one that is finer."""
    if not fractions:
        return source
    ns = source.read(sheet.head).ns
    return source if (ns[ns != NO_TIME] % SECOND_NS).any() else Combined([source, *fractions])


def _says_utc(sheet: Sheet, source: TimeSource) -> bool:
    return stated_offset([sheet.headers[at] for at in source.fields.values()]) is not None


def _choose(sheet: Sheet, field: str, options: list[TimeSource]) -> TimeSource:
    if len(options) == 1:
        return options[0]
    titles = [" + ".join(sheet.headers[at] for at in each.fields.values()) for each in options]
    read = [each.read(sheet.head) for each in options]
    zoned = [bool(np.any(found.zoned)) or _says_utc(sheet, each) for found, each in zip(read, options, strict=True)]
    steps = [_step_ns(found.ns) for found in read]
    best = max(range(len(options)), key=lambda at: (zoned[at], -steps[at]))
    for at, other in enumerate(read):
        both = (other.ns != NO_TIME) & (read[best].ns != NO_TIME)
        gap = (read[best].ns - other.ns)[both]
        is_local = zoned[best] and (not zoned[at] or "local" in titles[at].lower())
        if is_local and (np.abs(gap) <= 14 * 3600 * SECOND_NS).all():
            gap = (gap + 450 * SECOND_NS) % (900 * SECOND_NS) - 450 * SECOND_NS  # zones are whole quarter hours apart
        if not both.any() or (np.abs(gap) >= max(steps[at], steps[best], 10**6)).any():
            choices = " or ".join(f'--column "{field}={sheet.headers[_main_column(each)]}"' for each in options)
            raise sheet.refuse(
                f"{titles[best]} and {titles[at]} could each be the {field}, and they differ. Choose with {choices}."
            )
    others = ", ".join(title for at, title in enumerate(titles) if at != best)
    reason = "it states its zone, and agrees with" if zoned[best] else "it agrees with"
    sheet.decide("time column", titles[best], f"{reason} {others}")
    return options[best]


def _main_column(source: TimeSource) -> int:
    return source.fields.get("time", next(iter(source.fields.values())))


def _step_ns(ns: Ints) -> int:
    """How finely times are given: from a nanosecond to a minute."""
    known = ns[ns != NO_TIME]
    return next(step for step in (60 * SECOND_NS, SECOND_NS, 10**6, 10**3, 1) if not (known % step).any())


def _unreadable(sheet: Sheet, forms: dict[int, str | None], field: str, likeliest: int | None) -> TimeSource | None:
    """Says why no time can be made, where the reason is known. Otherwise each row will say it."""
    for wanted, problem in {
        "cut": "which is what Excel leaves of a time when it saves a CSV file. Use the file from before Excel opened it",
        "clock": "a time of day with no date. Name the dates' column with --column date=HEADER",
        "date": f"a date with no time of day. Name the times' column with --column {field}=HEADER",
    }.items():
        for at, form in forms.items():
            if form == wanted:
                raise sheet.refuse(f"{sheet.headers[at]} has {sheet.sample(at)[0]!r}, {problem}.")
    return None if likeliest is None else Stamps(sheet, likeliest, None)
