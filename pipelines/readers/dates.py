"""Calendar dates in any order and in three languages. A file has few different ones, so each is read by hand."""

import datetime as dt
import re
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.sheet import Sheet, distinct
from keraunic.schemas.base.arrays import Ints

NO_TIME = np.iinfo(np.int64).min
DAY_NS = 86_400 * 10**9
FIRST_YEAR, LAST_YEAR = 1900, 2199
DATE_AND_CLOCK = r"^(?P<date>.*?[0-9.])(?:[ T_,-]+|,? (?:at|a las?) |:)(?P<clock>[0-9]{1,2}:[0-9]{2}.*)$"

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTH_NAMES = (
    "january enero gener", "february febrero febrer", "march marzo marc", "april abril", "may mayo maig",
    "june junio juny", "july julio juliol", "august agosto agost", "september septiembre setembre setiembre",
    "october octubre", "november noviembre novembre", "december diciembre desembre",
)  # fmt: skip
MONTHS = {
    name[:length]: month
    for month, spellings in enumerate(_MONTH_NAMES, 1)
    for name in spellings.split()
    for length in (3, 4, len(name))
}
_FILLERS = re.compile(
    r"^((mon|tue|wed|thu|fri|sat|sun|lun|mie|jue|vie|sab|dom|dil|dim|dij|div|dis|diu)[a-z]*|martes|mar(?=\W+\d+\W+[a-z]))\b"
    r"|\b(de|del|d|of)\b|(?<=\d)(st|nd|rd|th)\b"
)


@lru_cache(maxsize=1 << 16)
def meanings(text: str) -> dict[str, dt.date]:
    """What a date stands for in each order that it can have. The key is "" where its form leaves no choice."""
    text = _FILLERS.sub(" ", names.plain(text).lower())
    if not re.fullmatch(r"[a-z0-9 ,./'-]{6,40}", text):
        return {}
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    if re.fullmatch(r"(19|20)\d{6}", text):
        parts = [text[:4], text[4:6], text[6:]]
    if len(parts) != 3:
        return {}
    found = {}
    for order in _ORDERS:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if len(year) in (2, 4) and len(day) <= 2 and (month in MONTHS or len(month) <= 2):
            try:
                century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
                date = dt.date(century + int(year), MONTHS.get(month) or int(month), int(day))
            except ValueError:
                continue
            if FIRST_YEAR <= date.year <= LAST_YEAR:
                found[order] = date
    if not all(map(str.isdigit, parts)):  # 25-Apr-18 has its year last, as Excel and Oracle write it
        return {"": next(iter(found.values()))} if found else {}
    return {"": found["ymd"]} if len(parts[0]) == 4 and found else found


def date_parts(cells: pa.Array) -> pa.Array:
    """Each cell's date, without any time of day after it."""
    return pc.coalesce(pc.struct_field(pc.extract_regex(cells, DATE_AND_CLOCK), "date"), cells)


class Dates:
    """One column's dates. Day, month and year are put in order once, for the whole column."""

    def __init__(self, sheet: Sheet, column: int) -> None:
        self.sheet, self.column = sheet, column
        self._order: str | None = None
        self._proof: str | None = None  # the cell that settled the order, if one did

    def read(self, cells: pa.Array) -> Ints:
        """Each date's midnight in nanoseconds, or NO_TIME."""
        texts, which = distinct(cells)
        self._check_not_half_converted(texts)
        return np.array([self._midnight(text) for text in texts], np.int64)[which]

    def _midnight(self, text: str) -> int:
        possible = meanings(text)
        if not possible:
            return NO_TIME
        date = possible.get("") or possible.get(self._settled_order(text))
        if date is None and self._proof:
            raise self._mixed(self._proof, text)
        return NO_TIME if date is None else (date - dt.date(1970, 1, 1)).days * DAY_NS

    def _settled_order(self, text: str) -> str:
        if self._order is None:
            self._order, evidence = self._stated_order(text) or self._evident_order()
            self.sheet.decide("date order", _ORDERS[self._order], evidence)
        return self._order

    def _stated_order(self, text: str) -> tuple[str, str] | None:
        sheet, header = self.sheet, self.sheet.headers[self.column]
        if sheet.layout.date_order:
            return sheet.layout.date_order, f"the {sheet.layout.name} layout"
        given = sheet.options.date_order
        if given and not (given == "ymd" and re.search(r"\d{4}", text)):
            return given, "--date-order"
        if pattern := re.search(r"\b(dd\W?mm|mm\W?dd)\W?(yy|aa)", header.lower().replace("_", " ")):
            return "dmy" if pattern[1][0] == "d" else "mdy", f"the header {header}"
        return None

    def _evident_order(self) -> tuple[str, str]:
        header, tomorrow = self.sheet.headers[self.column], dt.date.today() + dt.timedelta(days=1)
        orders, seen = set(_ORDERS), {}
        for cells in self.sheet.scan(self.column):
            for text in distinct(date_parts(cells))[0]:
                possible = meanings(text)
                if possible and "" not in possible:
                    seen[text] = possible
                    if not orders & possible.keys():
                        raise self._mixed(self._proof or "", text)
                    if not orders <= possible.keys():
                        orders, self._proof = orders & possible.keys(), text
            if len(orders) == 1:
                return orders.pop(), f"{header} has {self._proof}"
        if "ymd" in orders and any(possible["ymd"] > tomorrow for possible in seen.values()):
            orders.remove("ymd")
        doubtful = next((text for text, possible in seen.items() if len({possible[o] for o in orders}) > 1), None)
        if doubtful is None:
            return min(orders), f"no other order gives different dates in {header} that are not yet to come"
        choices = " or ".join(f"{seen[doubtful][order]:%d %B %Y} (--date-order {order})" for order in sorted(orders))
        raise self.sheet.refuse(f"{header} has {doubtful!r}, which may be {choices}. No row settles it: say which.")

    def _mixed(self, one: str, other: str) -> Exception:
        return self.sheet.refuse(
            f"{self.sheet.headers[self.column]} has both {one!r} and {other!r}, so day and month change places. "
            "Mend the file, or give --date-order to reject the rows in the other order."
        )

    def _check_not_half_converted(self, texts: list[str]) -> None:
        """Excel in the wrong locale turns 03/04 into a date, the wrong way round, and leaves 25/04 as text."""
        if self.sheet.format != "Excel workbook":
            return
        converted = [meanings(text)[""] for text in texts if "" in meanings(text)]
        left = [text for text in texts if meanings(text) and "" not in meanings(text)]
        swappable = all(date.day <= 12 for date in converted) and any(date.day != date.month for date in converted)
        if left and swappable and all(not {"dmy", "mdy"} <= meanings(text).keys() for text in left):
            raise self.sheet.refuse(
                f"in {self.sheet.headers[self.column]}, Excel made dates of the days up to 12 and left {left[0]!r} as "
                "text, so it has probably swapped day and month. Use the file from before Excel opened it."
            )
