"""Times of day, and times given as one number: Unix's and Excel's. No nanosecond passes through a float."""

import re
import time
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.readers.dates import DAY_NS, NO_TIME
from keraunic.pipelines.readers.sheet import cast_whole, distinct, mask
from keraunic.schemas.base.arrays import Bools, Ints

SECOND_NS = 10**9
CLOCK = (
    r"^(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{1,2})(?:[.,](?P<fraction>[0-9]{0,9})[0-9]*)?)?"
    r"(?P<rest>[^0-9.,:].*)?$"
)
EXCEL_DAYS = (25_569, 73_051)  # 1970 to 2100
UNIX_SECONDS = (315_532_800, 4_102_444_800)  # 1980 to 2100: narrow enough for a number's size to tell its unit
UNIX_UNITS = {"seconds": 10**9, "milliseconds": 10**6, "microseconds": 10**3, "nanoseconds": 1}
_THOUSANDS = "^([0-9]{1,3})" + "[, \xa0]([0-9]{3})" * 2 + "(?:[, \xa0]([0-9]{3}))?" * 4
_ZONE_HOURS = {
    "": 0, "z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3,
    "cot": -5, "pet": -5, "bot": -4, "art": -3, "brt": -3, "edt": -4, "mdt": -6, "pdt": -7,
    "jst": 9, "kst": 9, "hkt": 8, "sgt": 8, "aest": 10, "aedt": 11,
}  # fmt: skip
_AFTER_CLOCK = re.compile(r"(?:([ap])\.?m\.?|h(?:rs?)?\.?)?\(?(([a-z]*)(?:([-+])(\d\d?):?(\d\d)?)?)\)?(?:\[.*\])?")


class Instants(NamedTuple):
    ns: Ints  # NO_TIME where a cell cannot be read
    zoned: Bools | bool  # whether it is known to be in UTC; otherwise it is as a wall clock showed it


def offset_ns(text: str) -> int | None:
    """How far a zone such as Z, -05:00, UTC-5 or CEST is ahead of UTC."""
    found = re.fullmatch(r"([a-z]*)(?:([-+])(\d\d?):?(\d\d)?)?", re.sub(r"\s", "", text.lower().replace("−", "-")))
    if not text or not found or found[1] not in _ZONE_HOURS:
        return None
    name, sign, hours, minutes = found.groups()
    if int(hours or 0) > 14 or int(minutes or 0) > 59:
        return None
    total = int(f"{sign}1") * (int(hours) * 60 + int(minutes or 0)) if sign else _ZONE_HOURS[name] * 60
    return total * 60 * SECOND_NS


def read_clocks(cells: pa.Array) -> Instants:
    """Time since midnight. A leap second runs on into the next minute, as in Unix time."""
    if len(cells) and pc.min(pc.binary_length(cells)).as_py() >= 5:
        pointed = pc.replace_substring(cells, ",", ".") if "," in cells[0].as_py() else cells
        whole = cast_whole(pc.binary_join_element_wise("1970-01-01", pointed, " "), pa.timestamp("ns"))
        if whole is not None:
            return Instants(whole.view(pa.int64()).to_numpy(), False)
    found = pc.extract_regex(cells, CLOCK)
    hour, minute, second, fraction, rest = (part.fill_null("") for part in found.flatten())
    hours, minutes, seconds = _integers(hour), _integers(minute), _integers(second)
    suffixes, which = distinct(rest)
    noon, offset, zoned, understood = np.array([_suffix(text) for text in suffixes], np.int64).reshape(-1, 4)[which].T
    valid = mask(found.is_valid()) & (understood == 1) & (minutes < 60) & (seconds <= 60)
    valid &= np.where(noon >= 0, hours <= 12, (hours < 24) | (hours * 3600 + minutes * 60 + seconds == 86_400))
    hours = np.where(noon >= 0, hours % 12 + noon, hours)
    ns = (hours * 3600 + minutes * 60 + seconds) * SECOND_NS + _integers(pc.ascii_rpad(fraction, 9, "0")) - offset
    return Instants(np.where(valid, ns, NO_TIME), zoned == 1)


def _suffix(text: str) -> tuple[int, int, bool, bool]:
    """What follows a clock: the hours that AM or PM adds (-1 for neither), the offset, whether it has one, and
    whether all that was understood."""
    found = _AFTER_CLOCK.fullmatch(re.sub(r"\s", "", text.lower().replace("−", "-")))
    if not found:
        return -1, 0, False, False
    offset = offset_ns(found[2])
    return {"a": 0, "p": 12}.get(found[1], -1), offset or 0, offset is not None, offset is not None or not found[2]


def _integers(digits: pa.Array) -> Ints:
    return np.asarray(pc.ascii_lpad(digits, 1, "0").cast(pa.int64()).to_numpy())


def number_form(value: float) -> str | None:
    """What a time given as one number counts, going by its size. One that is years ahead is something else."""
    latest_s = time.time() + 366 * 86_400
    if EXCEL_DAYS[0] <= value < EXCEL_DAYS[0] + latest_s / 86_400:
        return "days"
    return next((unit for unit, ns in UNIX_UNITS.items() if UNIX_SECONDS[0] <= value * ns / 1e9 < latest_s), None)


def read_unix(cells: pa.Array, unit: str) -> Ints:
    unit_ns = UNIX_UNITS[unit]
    whole, fraction_ns = cast_whole(cells, pa.int64()), 0
    if whole is None:
        cells = _without_exponents(pc.replace_substring_regex(cells, _THOUSANDS, r"\1\2\3\4\5\6\7"))
        found = pc.extract_regex(
            cells, r"^(?P<whole>[1-8][0-9]{18}|[0-9]{1,18})(?:[.,](?P<fraction>[0-9]{0,9})[0-9]*)?$"
        )
        digits, fraction = (part.fill_null("") for part in found.flatten())
        counts = _integers(digits)
        fraction_ns = _integers(pc.ascii_rpad(fraction, 9, "0")) // (SECOND_NS // unit_ns)  # type: ignore[assignment]
    else:
        counts = whole.to_numpy()
    first, last = (limit * (SECOND_NS // unit_ns) for limit in UNIX_SECONDS)
    return np.where((first <= counts) & (counts < last), counts * unit_ns + fraction_ns, NO_TIME)


def _without_exponents(cells: pa.Array) -> pa.Array:
    """1.524617221467e+9 is a time. 1.52462E+12 is what Excel has left of one, and stays unreadable."""
    exact = mask(pc.match_substring_regex(cells, r"^[0-9]\.[0-9]{7,}[eE]\+?[0-9]{1,2}$"))
    written_out = [format(Decimal(text), "f") for text in cells.filter(exact).to_pylist()]
    return pc.replace_with_mask(cells, exact, pa.array(written_out, pa.string())) if written_out else cells


def days_as_ns(cells: pa.Array, first: float, last: float) -> Ints:
    """Excel's days and fractions of a day, to the millisecond that it keeps."""
    pointed = pc.replace_substring(cells, ",", ".")
    numeric = pc.if_else(pc.match_substring_regex(pointed, r"^[0-9]+(\.[0-9]+)?([eE]-[0-9]+)?$"), pointed, "-1")
    days = numeric.cast(pa.float64()).to_numpy()
    valid = (first <= days) & (days < last)
    return np.where(valid, np.rint(np.where(valid, days, 0) * (DAY_NS / 1e6)).astype(np.int64) * 10**6, NO_TIME)
