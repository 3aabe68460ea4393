"""Which columns hold the time. Where there are several, they must agree, or the user must choose."""

import re
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product

import numpy as np

from keraunic.pipelines.readers import clocks, names
from keraunic.pipelines.readers.clocks import SECOND_NS
from keraunic.pipelines.readers.dates import DAY_NS, NO_TIME
from keraunic.pipelines.readers.matching import find_column, named_column
from keraunic.pipelines.readers.sheet import Sheet
from keraunic.pipelines.readers.times import Clocks, Combined, Counts, DateParts, HalfDays, Stamps, TimeSource, form_of
from keraunic.pipelines.readers.zones import stated_offset
from keraunic.schemas.base.arrays import Ints
from keraunic.schemas.base.errors import InputError

PARTS = {
    "year": ("year", "yr", "yyyy", "año", "anio", "any", "aaaa"),
    "month": ("month", "mon", "mes", "mo"),
    "day": ("day", "dia", "dd"),
    "hour": ("hour", "hours", "hr", "hh", "hora", "horas", "hor", "heure"),
    "minute": ("minute", "minutes", "min", "minuto", "minutos", "minut", "mi"),
    "second": ("second", "seconds", "sec", "ss", "seg", "segundo", "segundos", "segon", "segons"),
    "millisecond": ("millisecond", "milliseconds", "ms", "msec", "millis", "milisegundo", "milisegundos", "mseg"),
    "microsecond": ("microsecond", "microseconds", "us", "usec", "micros", "microsegundo", "microsegundos"),
    "nanosecond": ("nanosecond", "nanoseconds", "ns", "nsec", "nano", "nanos", "nanosegundo", "nanosegundos"),
}
FIELDS = ("time", "date", *PARTS)
_PART_KEYS = {names.key(name) for aliases in PARTS.values() for name in aliases}
_TIME_WORD = re.compile(
    r"time|date|fecha|hora|tiempo|temps|epoch|unix|instant|^(data|utc|gmt|t|ts|dt|when|observed|dia|day|hour)$"
)
_OTHER_EVENT = re.compile(
    r"rece[ip]|recib|insert|creat|creaci|updat|actualiz|modif|ingest|load|^carga$|process|proces|export|restor|"
    r"fetch|retriev|scrap|request|query|consulta|"
    r"restabl|reposic|normaliz|duraci|duration|^(rise|end|fin|final|entrada|cierre|zone)$"
)
_EXCEL_NUMBERS = ("days", "whole days", "part of a day")
_NUMBERS = (*clocks.UNIX_UNITS, *_EXCEL_NUMBERS, "compact")


def is_time_header(header: str) -> bool:
    words = names.words(header)
    if _is_other(header) or len(words) > 6:
        return False
    return any(map(_TIME_WORD.search, words)) or names.key(header) in _PART_KEYS


def _is_other(header: str) -> bool:
    """Whether it names the time of something else: of the row's receipt, of a line's return to service."""
    return any(map(_OTHER_EVENT.search, names.words(header)))


def holds_times(sheet: Sheet) -> bool:
    """Whether any column looks like times, whatever its header."""
    forms = {form_of(sheet.sample(at)) for at in range(len(sheet.headers))}
    return not forms.isdisjoint(("stamp", "date", "clock", *clocks.UNIX_UNITS))


def find_time(sheet: Sheet, field: str, aliases: Sequence[str]) -> TimeSource | None:
    """By the headers; failing that, by what the columns hold."""
    named, named_date = named_column(sheet, field), named_column(sheet, "date")
    timely = names.matching(sheet.headers, [field, *aliases])
    timely += [at for at, header in enumerate(sheet.headers) if is_time_header(header)]
    likely = [at for at in dict.fromkeys([named, named_date, *timely]) if at is not None]
    forms = {at: _form(sheet, at) for at in likely}
    options = _options(sheet, forms, named, named_date)
    if not options and named is None and not all(map(str.isdecimal, sheet.headers)):
        texts = {at: form_of(sheet.sample(at)) for at, header in enumerate(sheet.headers) if not _is_other(header)}
        forms = {at: form for at, form in texts.items() if form not in _NUMBERS} | forms
        options = _options(sheet, forms, named, named_date)
    if not options:
        return _unreadable(sheet, forms, field, next(iter(likely), None))
    source = _choose(sheet, field, options)
    if named is None and len(source.fields) == 1 and forms[source.main_column] in _NUMBERS:
        _check_against_dates(sheet, field, source, [at for at, form in forms.items() if form == "date"])
    return source


def _check_against_dates(sheet: Sheet, field: str, source: TimeSource, columns: list[int]) -> None:
    """A number beside a column of dates may be something else than it seems, such as seconds since midnight."""
    ns = source.read(sheet.head).ns
    for at in columns:
        days = Stamps(sheet, at, "date", date_only=True).read(sheet.head).ns
        if (np.abs(ns - days)[(ns != NO_TIME) & (days != NO_TIME)] > 2 * DAY_NS).any():
            header = sheet.headers[source.main_column]
            raise sheet.refuse(
                f"{header} has {sheet.sample(source.main_column)[0]}, which as a Unix or Excel time is not on the date "
                f'in {sheet.headers[at]}. Give times like 15:04:05, or confirm it with --column "{field}={header}".'
            )


def check_rivals(sheet: Sheet, source: TimeSource) -> None:
    """Stops if an unread column holds other times that are likelier to be the strokes' own.

    The time at which a row was fetched or stored comes after the stroke's, and is often shared by many rows.
    """
    if sheet.layout.name or named_column(sheet, "time") is not None or named_column(sheet, "date") is not None:
        return
    spare = [at for at, header in enumerate(sheet.headers) if at not in sheet.wanted and not _is_no_rival(header)]
    forms = {at: form for at in spare if (form := form_of(sheet.sample(at)[:5])) not in _EXCEL_NUMBERS}
    for rival in _options(sheet, forms, None, None) if any(forms.values()) else ():
        ours, theirs = source.read(sheet.head).ns, _quietly(sheet, rival)
        both = (ours != NO_TIME) & (theirs != NO_TIME)
        ours, theirs = ours[both], theirs[both]
        step = max(_step_ns(ours), _step_ns(theirs), SECOND_NS)
        gap = ours - theirs
        is_same = ((np.abs(_wrapped(gap, 900 * SECOND_NS)) < step) & (np.abs(gap) <= 14 * 3600 * SECOND_NS)).all()
        variety = len(np.unique(theirs // step)) - len(np.unique(ours // step))
        may_be_ids = forms.get(rival.main_column) in clocks.UNIX_UNITS and (gap > 2 * DAY_NS).any()
        is_earlier = (gap >= 0).all() and not may_be_ids
        if not is_same and (variety > len(ours) / 10 or (variety >= 0 and is_earlier)):
            one, other = (sheet.headers[each.main_column] for each in (rival, source))
            raise sheet.refuse(
                f"{one} and {other} both hold times, and {other} looks like that of a download. Name the strokes' own, "
                f'as in --column "time={one}".'
            )


def _is_no_rival(header: str) -> bool:
    return _is_other(header) or is_time_header(header) or bool(re.search("^(id|uid)|id$", names.key(header)))


def _quietly(sheet: Sheet, source: TimeSource) -> Ints:
    """The first times of a column that is only looked at, and so leaves no decision and raises no doubt."""
    decisions = dict(sheet.decisions)
    try:
        return source.read(sheet.head).ns
    except InputError:
        return np.full(len(sheet.head), NO_TIME)
    finally:
        sheet.decisions = decisions


def find_named_time(sheet: Sheet, field: str, aliases: Sequence[str]) -> TimeSource | None:
    """Only under its own names. Here a bare date will do, as its midnight."""
    column = find_column(sheet, field, [field, *aliases])
    if column is None:
        return None
    form = form_of(sheet.sample(column))
    return Stamps(sheet, column, form, date_only=form == "date")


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
    stamps, bare_dates = (
        having("stamp", "compact", "days", *clocks.UNIX_UNITS),
        having("date", "midnight", "whole days"),
    )
    hours: list[TimeSource] = [Clocks(sheet, at, forms[at]) for at in having("clock", "part of a day", "hhmmss")]
    days: list[TimeSource] = [
        Stamps(sheet, at, forms[at], True) for at in ([named_date] if named_date is not None else bare_dates)
    ]
    if not days and parts.keys() >= {"year", "month", "day"}:
        days = [DateParts(sheet, {name: parts[name] for name in ("year", "month", "day")})]
    if days and not hours and parts.keys() >= {"hour", "minute"}:
        hours = [Combined([Counts(sheet, name, parts[name]) for name in ("hour", "minute", "second") if name in parts])]
    days = days or [Stamps(sheet, at, forms[at], True) for at in having("stamp")]  # lent to a column of clocks
    options: list[TimeSource] = [Combined(pair) for pair in _paired(sheet, days, hours)]
    if named_date is None or not options:
        options[:0] = [Stamps(sheet, at, forms[at]) for at in stamps + ([] if hours else having("midnight"))]
    if named is not None:
        options = [each for each in options if named in each.fields.values()]
        options = [each for each in options if each.main_column == named] or options
    return [_completed(sheet, each, parts) for each in options]


def _paired(sheet: Sheet, days: list[TimeSource], hours: list[TimeSource]) -> Iterable[tuple[TimeSource, TimeSource]]:
    """Of two dates and two clocks, the local date goes with the local clock."""
    if len(days) != len(hours):
        return product(days, hours)
    says_utc = partial(_says_utc, sheet)
    return zip(sorted(days, key=says_utc), sorted(hours, key=says_utc), strict=True)


def _part_columns(sheet: Sheet, forms: dict[int, str | None]) -> dict[str, int]:
    found = {}
    for name, aliases in PARTS.items():
        matches = names.matching(sheet.headers, [*(f"{alias} utc" for alias in aliases), *aliases])
        numeric = [at for at in matches if forms.get(at) not in ("clock", "date", "stamp")]
        if columns := [at for at in (named_column(sheet, name), *numeric) if at is not None]:
            found[name] = columns[0]
    return found


def _completed(sheet: Sheet, source: TimeSource, parts: dict[str, int]) -> TimeSource:
    """A column of seconds or nanoseconds completes a time that lacks them, and only repeats one that has them.

    So does a column of AM and PM.
    """
    finer = {"second": 60 * SECOND_NS, "millisecond": SECOND_NS, "microsecond": SECOND_NS, "nanosecond": SECOND_NS}
    spare = [name for name in finer if name in parts and name not in source.fields]
    step_ns = _step_ns(source.read(sheet.head).ns) if spare else 0
    added = [Counts(sheet, name, parts[name]) for name in spare if step_ns >= finer[name]]
    source = Combined([source, *added]) if added else source
    for at in range(len(sheet.headers)):
        if sheet.sample(at) and all(names.key(text[:20]) in HalfDays.HOURS for text in sheet.sample(at)[:20]):
            ns = source.read(sheet.head).ns
            return source if (ns[ns != NO_TIME] % DAY_NS >= 13 * 3600 * SECOND_NS).any() else HalfDays(source, at)
    return source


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
        shares_date = options[best].fields.get("date") in options[at].fields.values()  # whose date is it, then?
        if options[at].fields.get("date") == options[best].main_column:  # only its clock is its own
            gap = _wrapped(gap, DAY_NS)
        is_local = zoned[best] and (not zoned[at] or "local" in titles[at].lower()) and not shares_date
        if is_local and (np.abs(gap) <= 14 * 3600 * SECOND_NS).all():
            gap = _wrapped(gap, 900 * SECOND_NS)  # zones are whole quarter hours apart
        if at != best and (not both.any() or (np.abs(gap) >= max(steps[at], steps[best], 10**6)).any()):
            choices = " or ".join(f'--column "{field}={sheet.headers[each.main_column]}"' for each in options)
            raise sheet.refuse(
                f"{titles[best]} and {titles[at]} could each be the {field}, and they differ. Choose with {choices}."
            )
    others = ", ".join(title for at, title in enumerate(titles) if at != best)
    reason = "it states its zone, and agrees with" if zoned[best] else "it agrees with"
    sheet.decide("time column", titles[best], f"{reason} {others}")
    return options[best]


def _wrapped(gap: Ints, period: int) -> Ints:
    return (gap + period // 2) % period - period // 2


def _step_ns(ns: Ints) -> int:
    """How finely times are given: from a nanosecond to a minute."""
    known = ns[ns != NO_TIME]
    return next(step for step in (60 * SECOND_NS, SECOND_NS, 10**6, 10**3, 1) if not (known % step).any())


def _unreadable(sheet: Sheet, forms: dict[int, str | None], field: str, likeliest: int | None) -> TimeSource | None:
    """Says why no time can be made, where the reason is known. Otherwise each row will say it."""
    for wanted, problem in {
        "cut": "all that Excel leaves of a time when it saves a CSV file. Use the file from before Excel opened it",
        "clock": "a time of day with no date. Name the dates' column with --column date=HEADER",
        "date": f"a date with no time of day. Name a column of times like 15:04:05 with --column {field}=HEADER",
    }.items():
        for at, form in forms.items():
            if form == wanted:
                raise sheet.refuse(f"{sheet.headers[at]} has {sheet.sample(at)[0]!r}, {problem}.")
    parts = _part_columns(sheet, forms)
    absent = [name for name in ("year", "month", "day", "hour", "minute") if name not in parts]
    if len(parts) > 1 and absent and named_column(sheet, field) is None:
        flags = " ".join(f"--column {name}=HEADER" for name in absent)
        raise sheet.refuse(
            f"its times are split over columns, but none is known as the {' or '.join(absent)}. Its headers are: "
            f"{', '.join(sheet.headers[:40])}. Give {flags}."
        )
    return None if likeliest is None else Stamps(sheet, likeliest, None)
