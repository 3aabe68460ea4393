"""From a table's times to UTC: the zone that they are in, and the hours that a clock change skips or repeats."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.clocks import SECOND_NS, offset_ns
from keraunic.pipelines.readers.dates import DAY_NS, NO_TIME
from keraunic.pipelines.readers.sheet import Block, Sheet, distinct, is_empty
from keraunic.pipelines.readers.times import TimeSource
from keraunic.schemas.base.arrays import Bools, Ints

_DISORDER_NS = 60 * SECOND_NS  # rows in time order may still be this far out of it
ZONE_COLUMNS = ("timezone", "tz", "utc_offset", "zona_horaria", "huso", "huso_horario")
_OFFSET = re.compile(r"(?:utc|gmt)\s*[-+−]\s*\d\d?(?::?\d\d)?|[-+−][01]\d:[034][05]\b")
# Such names stand for several zones, or for one with its summer time, so they are not turned into offsets.
_ZONE_NAMES = (
    "[ecmp][sd]t|ak[sd]t|[ah][sd]t|[cemw]es?t|me[s]?z|bst|msk|[ijk]st|hkt|sgt|pht|myt|ict|pkt|npt|bjt|wib|wita?|sast|[cew]at|"
    "a[ecw][sd]t|nz[sd]t|cot|pet|ect|vet|bot|brs?t|art|cls?t|uyt|pyt"
)
_PLACES = "colombia|bogota|peru|lima|ecuador|chile|argentina|brasil|brasilia|mexico|madrid|peninsular|beijing|japan"
_ZONES = {
    "America/Bogota": "cot|colombia|bogota", "America/Lima": "pet|peru|lima", "America/La_Paz": "bot",
    "America/Caracas": "vet", "America/Argentina/Buenos_Aires": "art|argentina", "America/Sao_Paulo": "brt|brasilia",
    "Europe/Madrid": "madrid|peninsular", "Asia/Tokyo": "jst|japan", "Asia/Seoul": "kst", "Asia/Singapore": "sgt",
    "Asia/Hong_Kong": "hkt", "Asia/Shanghai": "bjt|beijing",
}  # fmt: skip
_LOCAL_HEADER = re.compile(
    rf"local|(\b|time|date|hora|fecha)({_ZONE_NAMES}|{_PLACES}|lt|lst|legal|eastern|central|pacific)\b|北京|"
    r"(utc|gmt) ?(m|p|minus|menos|plus|mas)? ?0?[1-9]"
)
_LOCAL = re.compile(
    rf"local time|hora (local|legal|oficial|(de )?({_PLACES}))|(utc|gmt)\s*[-+−]\s*0?[1-9]|"
    rf"(time|hora|zon[ea]).*\b(?-i:{_ZONE_NAMES.upper()})\b",
    re.I,
)


def _says_local(header: str) -> bool:
    """By a word that is known, or by the look of a zone: `AMT` among small letters, or `Asia/Tokyo`."""
    abbreviated = header != header.upper() and re.search(r"(?<![A-Z])(?!GMT|LAT)[A-Z]{2,3}T(?![A-Za-z])", header)
    return bool(abbreviated or _zone_in(header) or _LOCAL_HEADER.search(" ".join(names.words(header))))


def stated_offset(headers: Sequence[str]) -> int | None:
    """The zone that headers state, as horaUTC and Hora (UTC-5) do."""
    for header in headers:
        if found := _OFFSET.search(header.lower()):
            return offset_ns(found[0])
    words = [word for header in headers for word in names.words(header)]
    if _LOCAL_HEADER.search(" ".join(words)):
        return None
    return 0 if any(re.search(r"^(utc|gmt)|(utc|gmt)$|^(ut|z|zulu)$", word) for word in words) else None


class Times:
    """One time for each row, in UTC nanoseconds, or NO_TIME."""

    def __init__(self, sheet: Sheet, source: TimeSource, required: bool) -> None:
        self.sheet, self.source, self._required = sheet, source, required
        self._headers = [sheet.headers[column] for column in source.fields.values()]
        self.column = source.main_column
        source.read(sheet.head)  # shows the sheet which columns it can convert by itself
        self._zone_column = next(iter(names.matching(sheet.headers, ZONE_COLUMNS)), None)
        for at in names.matching(sheet.headers, ("zone", "zona")) if self._zone_column is None else ():
            if (first := "".join(sheet.sample(at)[:1])).isupper() and len(first) > 2 and offset_ns(first) is not None:
                self._zone_column = at if first != "WEST" else None  # mostly, such a column names regions
        if self._zone_column is not None and all(
            offset_ns(zone) is not None for zone in sheet.sample(self._zone_column) or [""]
        ):
            sheet.use("timezone", self._zone_column)

    def read(self, block: Block) -> Ints:
        ns, zoned = self.source.read(block)
        unread = ns == NO_TIME
        if unread.any():
            if not self._required:
                unread &= ~is_empty(block.cells[self.column])
            blamed = self.source.faulty_column(block)
            for column in self.source.fields.values():
                self.sheet.reject(block, unread & (blamed == column), column, "not a valid date or time")
        if np.any(zoned):
            self.sheet.decide("time zone", "as each time says", "the times carry their zone")
        on_the_wall = (ns != NO_TIME) & np.logical_not(zoned)
        if not on_the_wall.any():
            return ns
        if "timezone" in self.sheet.used and self._zone_column is not None:
            return self._by_row(block, ns, on_the_wall, self._zone_column)
        if isinstance(self._zone, int):
            return np.where(on_the_wall, ns - self._zone, ns) if self._zone else ns
        return np.where(on_the_wall, self._from_local(block, np.where(on_the_wall, ns, 0), self._zone), ns)

    def _by_row(self, block: Block, ns: Ints, on_the_wall: Bools, column: int) -> Ints:
        self.sheet.decide("time zone", "as each row says", f"the column {self.sheet.headers[column]}")
        texts, which = distinct(block.cells[column])
        offsets = np.array([NO_TIME if (found := offset_ns(text)) is None else found for text in texts])[which]
        self.sheet.reject(block, on_the_wall & (offsets == NO_TIME), column, "not an offset from UTC")
        return np.where(on_the_wall, ns - offsets, ns)

    @cached_property
    def _zone(self) -> int | str:
        """A fixed offset in nanoseconds, or the name of a zone."""
        sheet, title = self.sheet, " + ".join(self._headers)
        stated = stated_offset(self._headers)
        says_local = [header for header in self._headers if _says_local(header)]
        if stated is not None:
            return self._fixed(stated, f"the header {title}")
        if sheet.layout.utc and not says_local:
            return self._fixed(0, f"the {sheet.layout.name} layout")
        if sheet.options.timezone:
            sheet.decide("time zone", sheet.options.timezone, "--input-timezone")
            if (named := _zone_in(title)) not in (None, sheet.options.timezone):
                sheet.warn("timezone_differs", header=title, named=named, timezone=sheet.options.timezone)
            return 0 if sheet.options.timezone == "UTC" else sheet.options.timezone
        hints = says_local + [line for line in sheet.titles if _LOCAL.search(line)]
        hints += [] if self._zone_column is None else sheet.sample(self._zone_column)[:1]
        if hints:
            zone = _zone_in(hints[0]) or "AREA/CITY, as the tz database has it"  # an example would be copied
            raise sheet.refuse(f"its times seem local ({hints[0][:80]!r}). Name their zone: --input-timezone {zone}.")
        sheet.decide("time zone", "UTC", "assumed: the times carry no zone")
        sheet.warn("timezone_assumed", title=title)
        return 0

    def _fixed(self, offset_ns: int, evidence: str) -> int:
        sheet, zone = self.sheet, f"UTC{offset_ns / 3600e9:+g}" if offset_ns else "UTC"
        sheet.decide("time zone", zone, evidence)
        if sheet.options.timezone not in (None, "UTC") and not offset_ns:
            what = sheet.layout.name if sheet.layout.utc else " + ".join(self._headers)
            sheet.warn("timezone_not_used", what=what, timezone=sheet.options.timezone)
        return offset_ns

    def _from_local(self, block: Block, wall: Ints, zone: str) -> Ints:
        try:
            return _utc(wall, zone, "raise", "raise")
        except pa.ArrowInvalid:
            first, second, skipped = _readings(wall, zone)
        self.sheet.reject(block, skipped, self.column, f"clocks in {zone} skipped that hour; is the zone right?")
        repeated = first != second
        for day in np.unique(wall[repeated] // DAY_NS):
            rows = repeated & (wall // DAY_NS == day)
            if day in self._turns:
                line, direction = self._turns[day]
                first = np.where(rows & ((block.lines >= line) == (direction > 0)), second, first)
                self.sheet.decide("repeated hour", "by the order of the rows", f"the clock turns back at row {line}")
            else:
                problem = (
                    f"clocks in {zone} showed that hour twice, and the rows' order does not tell which; add its offset"
                )
                self.sheet.reject(block, rows, self.column, problem)
        return first

    @cached_property
    def _turns(self) -> dict[int, tuple[int, int]]:
        """For each day that repeats an hour, the line where the clock turns back, and 1 or -1 for the file's order.

        A turn counts only in a file that is otherwise in time order, forwards or backwards.
        """
        jumps: dict[int, list[tuple[int, int] | None]] = {1: [], -1: []}
        last, trend = np.empty(0, np.int64), 0
        for block in self.sheet.blocks(list(self.source.fields.values())):
            ns = self.source.read(block).ns
            wall, lines = np.concatenate([last, ns[ns != NO_TIME]]), block.lines[ns != NO_TIME][1 - len(last) :]
            first, second, _ = _readings(wall, str(self._zone))
            within = (first != second)[1:] & (first != second)[:-1] & (np.abs(np.diff(wall)) < DAY_NS)
            for direction, found in jumps.items():
                for at in np.flatnonzero(np.diff(wall) * direction < -_DISORDER_NS)[:1000]:
                    found.append((wall[at] // DAY_NS, int(lines[at])) if within[at] else None)
            last, trend = wall[-1:], trend + int(np.sign(np.diff(wall)).sum())
        direction = 1 if trend > 0 else -1
        turns = dict(filter(None, jumps[direction]))
        is_orderly = trend != 0 and len(turns) == len(jumps[direction])
        return {day: (line, direction) for day, line in turns.items()} if is_orderly else {}


def _zone_in(hint: str) -> str | None:
    """The zone that a header or a title names, where it can be only one."""
    words = " ".join(names.words(hint))
    found = re.findall(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific)/[A-Za-z_/]+", hint)
    found = found or [zone for zone, marks in _ZONES.items() if re.search(rf"(\b|time|hora)({marks})\b", words)]
    return found[0] if len(found) == 1 else None


def _utc(wall: Ints, zone: str, ambiguous: str, nonexistent: str) -> Ints:
    zoned = pc.assume_timezone(pa.array(wall, pa.timestamp("ns")), zone, ambiguous=ambiguous, nonexistent=nonexistent)
    return np.asarray(zoned.view(pa.int64()).to_numpy())


def _readings(wall: Ints, zone: str) -> tuple[Ints, Ints, Bools]:
    """The first and last instants at which clocks showed each time, and whether they never did."""
    first = _utc(wall, zone, "earliest", "earliest")
    return first, _utc(wall, zone, "latest", "earliest"), first != _utc(wall, zone, "earliest", "latest")
