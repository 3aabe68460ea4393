"""The ways that a table can hold a time: in one column, as a date and a clock, or split into its parts."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.readers import clocks, dates, names
from keraunic.pipelines.readers.clocks import SECOND_NS, Instants
from keraunic.pipelines.readers.dates import DAY_NS, NO_TIME, Dates
from keraunic.pipelines.readers.numbers import Numbers, SmallNumbers
from keraunic.pipelines.readers.sheet import LONGEST_VALUE, Block, Sheet, as_text, cast_whole, distinct
from keraunic.schemas.archive.strokes import TIME
from keraunic.schemas.base.arrays import Floats, Ints

_COMPACT = r"^((?:19|20)\d{6})[T_ ]?([0-2]\d)([0-5]\d)([0-6]\d(?:[.,]\d+)?)(Z|[-+]\d{4})?$"
_CUT_BY_EXCEL = r"\d\d:\d\d[.,]\d"
_STAMPS_ENOUGH = 10  # in a row, to look no further


def form_of(values: Sequence[str]) -> str | None:
    """What most of a column's values are: "stamp", "date", "clock", "cut", or a form of `clocks.number_form`."""
    if set(map(_form, values[:_STAMPS_ENOUGH])) == {"stamp"} and len(values) >= _STAMPS_ENOUGH:
        return "stamp"
    forms = Counter(map(_form, values[:200]))
    if forms["stamp"] or forms["midnight"]:
        forms["stamp" if forms["stamp"] else "midnight"] += forms.pop("midnight", 0) + forms.pop("date", 0)
    if forms["days"]:
        forms["days"] += forms.pop("whole days", 0)
    del forms[None]
    form, count = max(forms.items(), key=lambda item: item[1], default=(None, 0))
    return form if 5 * count >= len(values[:200]) and count else None


def _form(value: str) -> str | None:
    if len(value) > LONGEST_VALUE:
        return None
    if re.fullmatch(_CUT_BY_EXCEL, value) or re.fullmatch(r"\d[.,]\d{1,8}[eE]\+(0?9|1\d)", value):
        return "cut"
    if re.match(clocks.CLOCK, value):
        return "clock"
    if re.match(_COMPACT, value):
        return "compact"
    if (found := re.match(dates.DATE_AND_CLOCK, value)) and dates.meanings(found["date"]):
        return "midnight" if re.fullmatch(r"(00?:00[:0.]*(Z|\+00:?00)?|12:00[:0]* AM)", found["clock"]) else "stamp"
    if dates.meanings(value) and not re.fullmatch(r"\d{1,3}([,. ]\d{3})+([.,]\d+)?", value):
        return "date"
    if re.fullmatch(r"\d{1,3}([, \xa0]\d{3}){2,}(\.\d+)?", value):
        value = re.sub(r"[, \xa0]", "", value)
    if re.fullmatch(r"\d{1,20}([.,]\d+)?([eE][-+]?\d\d?)?", value):
        number = float(value.replace(",", "."))
        form = "part of a day" if 0 < number < 1 else clocks.number_form(number)
        return "whole days" if form == "days" and number % 1 == 0 else form
    return None


def _nanoseconds(times: pa.Array) -> Ints:
    counts = times.view(pa.int64())
    return np.asarray((counts.fill_null(NO_TIME) if counts.null_count else counts).to_numpy())


def _sum(one: Ints, other: Ints) -> Ints:
    if min(one.min(initial=0), other.min(initial=0)) > NO_TIME:
        return one + other
    return np.where((one == NO_TIME) | (other == NO_TIME), NO_TIME, one + other)


class TimeSource(ABC):
    fields: dict[str, int]  # the columns that it reads

    @abstractmethod
    def read(self, block: Block) -> Instants: ...

    @property
    def main_column(self) -> int:
        return self.fields.get("time", next(iter(self.fields.values())))

    def faulty_column(self, block: Block) -> Ints | int:
        """Which column to blame, in each row whose time cannot be read."""
        return next(iter(self.fields.values()))


class Stamps(TimeSource):
    """A date and a time of day in one column. With `date_only`, the time of day is left out."""

    def __init__(self, sheet: Sheet, column: int, form: str | None, date_only: bool = False) -> None:
        self.fields = {"date" if date_only else "time": column}
        self._sheet, self._column, self._form, self._date_only = sheet, column, form, date_only
        self._dates = Dates(sheet, column)

    def read(self, block: Block) -> Instants:
        cells = block.cells[self._column]
        if pa.types.is_timestamp(cells.type) and not self._date_only:
            whole = cast_whole(cells, pa.timestamp("ns", cells.type.tz))
            if whole is not None:
                return Instants(_nanoseconds(whole), cells.type.tz is not None)
        if pa.types.is_float32(cells.type) and not self._date_only:
            raise self._sheet.refuse(f"{self._example()} as a 32-bit float, too coarse for a time. Export it again.")
        if self._form in ("days", "whole days"):
            return Instants(self._excel_days(as_text(cells)), False)
        if self._date_only:
            days = cells if pa.types.is_date32(cells.type) else None
            if pa.types.is_string(cells.type):
                days = self._sheet.cast_plain(self._column, cells, pa.date32())
            if days is not None and (whole := cast_whole(days, pa.timestamp("ns"))) is not None:
                return Instants(_nanoseconds(whole), False)
            cells = as_text(cells)
            return Instants(self._dates.read(cells if self._form == "date" else dates.date_parts(cells)), False)
        if self._form in clocks.UNIX_UNITS:
            self._sheet.decide("times", f"Unix {self._form}", self._example())
            return Instants(clocks.read_unix(as_text(cells), self._form), True)
        cells = as_text(cells)
        if self._form == "compact":
            cells = pc.replace_substring_regex(cells, _COMPACT, r"\1 \2:\3:\4\5")
        return self._iso(cells) or self._any_form(cells)

    def _example(self) -> str:
        return f"{self._sheet.headers[self._column]} has {self._sheet.sample(self._column)[0]}"

    def _excel_days(self, cells: pa.Array) -> Ints:
        self._sheet.decide("times", f"Excel's days since {self._sheet.day_zero}", self._example())
        day_zero = np.datetime64(self._sheet.day_zero, "ns").astype(np.int64)
        return _sum(clocks.days_as_ns(cells, *clocks.EXCEL_DAYS), np.asarray(day_zero))

    def _iso(self, cells: pa.Array) -> Instants | None:
        if len(cells) and pc.min(pc.binary_length(cells)).as_py() >= len("2018-04-25 00:47"):
            for kind in (TIME, pa.timestamp("ns")):
                if (whole := self._sheet.cast_plain(self._column, cells, kind)) is not None:
                    return Instants(_nanoseconds(whole), kind == TIME)
        return None

    def _any_form(self, cells: pa.Array) -> Instants:
        date, clock = _parted(cells)
        of_day = clocks.read_clocks(clock)
        return Instants(_sum(self._dates.read(date), of_day.ns), of_day.zoned)


def _parted(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Dates and clocks. Where each cell is a word, a space and a clock, no pattern need be matched."""
    if pc.all(pc.match_substring_regex(cells, r"^[0-9/.-]+ [0-9]{1,2}:")).as_py():
        halves = pc.split_pattern(cells, " ", max_splits=1)
        return pc.list_element(halves, 0), pc.list_element(halves, 1)
    date, clock = pc.extract_regex(cells, dates.DATE_AND_CLOCK).flatten()
    return date.fill_null(""), clock.fill_null("")


class Clocks(TimeSource):
    """A column of times of day."""

    def __init__(self, sheet: Sheet, column: int, form: str | None) -> None:
        self.fields, self._column, self._form = {"time": column}, column, form
        if all(re.fullmatch(r"\d\d:\d\d:[0-5]\d(\.\d{1,9})?", value) for value in sheet.sample(column)):
            sheet.plain_types[column] = pa.time64("ns")

    def read(self, block: Block) -> Instants:
        if pa.types.is_time(block.cells[self._column].type):
            return Instants(_nanoseconds(block.cells[self._column].cast(pa.time64("ns"))), False)
        cells = as_text(block.cells[self._column])
        if self._form == "part of a day":
            return Instants(clocks.days_as_ns(cells, 0, 1), False)
        if self._form == "hhmmss":
            cells = pc.replace_substring_regex(cells, r"^(\d{1,6})([.,]\d+)?$", r"00000\1\2")
            cells = pc.replace_substring_regex(cells, r"^0*(\d\d)(\d\d)(\d\d)([.,]\d+)?$", r"\1:\2:\3\4")
        return clocks.read_clocks(cells)


def _whole_numbers(values: Floats, first: int, last: int) -> Ints:
    valid = (first <= values) & (values <= last) & (values == np.floor(values))
    return np.where(valid, np.where(valid, values, 0).astype(np.int64), NO_TIME)


class DateParts(TimeSource):
    """Year, month and day, each in its column."""

    def __init__(self, sheet: Sheet, fields: dict[str, int]) -> None:
        self.fields = fields
        self._year, self._day = Numbers(sheet, fields["year"]), Numbers(sheet, fields["day"])

    def _parts(self, block: Block) -> tuple[Ints, Ints, Ints]:
        year = self._year.read(block)[0]
        year = np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))
        texts, which = distinct(block.cells[self.fields["month"]])
        numbers = [text.removesuffix(".0") for text in texts]
        month = [
            int(text) if re.fullmatch("[0-9]{1,2}", text) else dates.MONTHS.get(text.lower().rstrip("."), 0)
            for text in numbers
        ]
        return (
            _whole_numbers(year, dates.FIRST_YEAR, dates.LAST_YEAR),
            _whole_numbers(np.array(month, float)[which], 1, 12),
            _whole_numbers(self._day.read(block)[0], 1, 31),
        )

    def read(self, block: Block) -> Instants:
        year, month, day = self._parts(block)
        valid = (year != NO_TIME) & (month != NO_TIME) & (day != NO_TIME)
        months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0)
        return Instants(np.where(valid & (days < months + 1), days.astype(np.int64) * DAY_NS, NO_TIME), False)

    def faulty_column(self, block: Block) -> Ints | int:
        year, month, _ = self._parts(block)
        return np.select(
            [year == NO_TIME, month == NO_TIME], [self.fields["year"], self.fields["month"]], self.fields["day"]
        )


class Counts(TimeSource):
    """A column of hours, minutes, seconds or parts of a second."""

    UNITS = {
        "hour": (3600 * SECOND_NS, 24), "minute": (60 * SECOND_NS, 60), "second": (SECOND_NS, 61),
        "millisecond": (10**6, 10**3), "microsecond": (10**3, 10**6), "nanosecond": (1, 10**9),
    }  # fmt: skip

    def __init__(self, sheet: Sheet, name: str, column: int) -> None:
        self.fields, self._column = {name: column}, column
        self._unit_ns, self._limit = self.UNITS[name]
        self._numbers = Numbers(sheet, column) if self._limit > 1000 else SmallNumbers(sheet, column)

    def read(self, block: Block) -> Instants:
        counts = self._numbers.read(block)[0]
        valid = (counts >= 0) & (counts < self._limit)
        return Instants(
            np.where(valid, np.rint(np.where(valid, counts, 0) * self._unit_ns).astype(np.int64), NO_TIME), False
        )


class HalfDays(TimeSource):
    """A time on a 12-hour clock, with its AM or PM in another column."""

    HOURS = {"am": 0, "pm": 12}

    def __init__(self, source: TimeSource, column: int) -> None:
        self.fields, self._source, self._column = {**source.fields, "half of day": column}, source, column

    def read(self, block: Block) -> Instants:
        ns, zoned = self._source.read(block)
        texts, which = distinct(block.cells[self._column])
        hours = np.array([self.HOURS.get(names.key(text), -1) for text in texts], np.int64)[which]
        moved = ns - ns % DAY_NS + ns % (DAY_NS // 2) + hours * 3600 * SECOND_NS
        return Instants(np.where((ns == NO_TIME) | (hours < 0), NO_TIME, moved), zoned)


class Combined(TimeSource):
    """The sum of a date and what is added to it."""

    def __init__(self, terms: Sequence[TimeSource]) -> None:
        self._terms = terms
        self.fields = {name: column for term in terms for name, column in term.fields.items()}

    def read(self, block: Block) -> Instants:
        ns, zoned = self._terms[0].read(block)
        for term in self._terms[1:]:
            more = term.read(block)
            ns, zoned = _sum(ns, more.ns), zoned | more.zoned
        return Instants(ns, zoned)

    def faulty_column(self, block: Block) -> Ints | int:
        faulty = [term.read(block).ns == NO_TIME for term in self._terms]
        return np.select(faulty, [term.faulty_column(block) for term in self._terms])
