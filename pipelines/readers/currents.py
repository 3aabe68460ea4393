"""Peak currents in signed kA, from amperes or from a magnitude and a polarity."""

import re

import numpy as np
import pyarrow as pa

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.columns import floats, word
from keraunic.pipelines.readers.matching import find_column
from keraunic.pipelines.readers.numbers import Numbers
from keraunic.pipelines.readers.sheet import Block, Sheet, distinct
from keraunic.schemas.base.arrays import Floats

SIGNED = (
    "peak_current_ka", "peak_current", "current", "peak_amps",
    "peak_amp", "peak", "ipeak", "ip", "ka", "amps", "pk_current",
    "signal_strength_ka", "signal_strength", "peak_curr", "corriente", "corriente_pico", "corriente_de_pico",
    "corriente_maxima", "pico_de_corriente", "ipico", "corrent", "corrent_pic", "corrent_de_pic",
)  # fmt: skip
MAGNITUDE = (
    "amplitude", "amplitud", "intensity", "intensidad", "intensitat", "magnitude", "magnitud", "amperaje", "strength",
    "abs_current", "current_magnitude", "i",
)  # fmt: skip
POLARITY = ("polarity", "polaridad", "polaritat", "pol", "sign", "signo", "signe")
ABSURD_KA = 999  # above any stroke on record, and a common stand-in for no value
_UNITS = {"ka": "kA", "a": "A"}
_STROKES_TO_SHOW_A_SIGN = 30
_CURRENT_WORD = re.compile(r"curr|corr?i?ent|courant|strom|^amp|intensi|^(ka|ip|imax|ipeak|peak|pico)$|强度|电流")
_OTHER_QUANTITY = re.compile(r"err|rate|rise|slope|steep|time|zero|lat|lon|db|us$|mean|avg|sum|total|media|prom")


def sign_of(text: str) -> float:
    """-1 or 1 from -1, -, N, negativo or CG-; 0 from 0; otherwise NaN."""
    text = word(text)
    if re.fullmatch(r"-1?|n|neg(\.|ati[a-z]*)?|-[a-z]{1,2}|[a-z]{1,2} ?-|\(-\)", text):
        return -1
    if re.fullmatch(r"\+?1|\+|p|pos(\.|iti[a-z]*)?|\+[a-z]{1,2}|[a-z]{1,2} ?\+|\(\+\)", text):
        return 1
    return 0 if text == "0" else np.nan


class Currents:
    def __init__(self, sheet: Sheet, column: int, type_column: int | None) -> None:
        self.sheet, self.column, self._header = sheet, column, sheet.headers[column]
        self._numbers = Numbers(sheet, sheet.use("peak_current_ka", column), ("kA", "A"))
        self._unit: str | None = None
        self._count, self._is_signed = 0, bool((self._numbers.read(sheet.head)[0] < 0).any())
        self._polarity = self._find_polarity(type_column)
        self._unmeasured = type_column if sheet.layout.type_without_current and type_column in sheet.wanted else None
        self._signs_are_types = self._polarity == type_column

    def _find_polarity(self, type_column: int | None) -> int | None:
        """The column that gives magnitudes their signs, or that signed currents must agree with."""
        sheet, column = self.sheet, find_column(self.sheet, "polarity", POLARITY)
        if column is None and type_column is not None and "polarity" not in sheet.options.columns:
            worded = [value for value in sheet.sample(type_column) if not re.fullmatch(r"[\d.]+", value)]
            column = type_column if any(abs(sign_of(value)) == 1 for value in worded) else None
        if column is None:
            return None
        signs, header = set(map(sign_of, distinct(sheet.head.cells[column])[0])), sheet.headers[column]
        if self._is_signed:
            return sheet.use("polarity", column) if -1 in signs else None
        if 0 in signs and -1 not in signs and np.nansum(self._numbers.read(sheet.head)[0]):
            raise sheet.refuse(
                f"{header} is coded with 0, which networks use for either polarity. Recode it as -1 and 1, or give "
                "--column polarity= to take the currents' signs as they stand."
            )
        sheet.decide("polarity", f"from {header}", f"{self._header} has no signs")
        return sheet.use("polarity", column)

    def read(self, block: Block) -> dict[str, pa.Array]:
        values, bad = self._numbers.read(block)
        self.sheet.reject(block, bad, self.column, "not a number")
        if self._settled_unit(block, values) == "A":
            values = values / 1000
        self.sheet.reject(block, np.abs(values) >= ABSURD_KA, self.column, f"no stroke reaches {ABSURD_KA} kA")
        if self._polarity is not None:
            values = self._signed(block, values, self._polarity)
        elif not self._is_signed:
            self._count, self._is_signed = self._count + int((values > 0).sum()), bool((values < 0).any())
        if self._unmeasured is not None:
            types, which = distinct(block.cells[self._unmeasured])
            is_such = np.array([word(each) == self.sheet.layout.type_without_current for each in types], bool)[which]
            values = np.where(is_such & (values == 0), np.nan, values)
        return {"peak_current_ka": floats(values)}

    def finish(self) -> None:
        says_so = re.search("magnitud|abs", names.key(self._header))
        if not self._is_signed and self._count >= (1 if says_so else _STROKES_TO_SHOW_A_SIGN):
            self.sheet.warn("unsigned_currents", header=self._header)

    def _signed(self, block: Block, values: Floats, column: int) -> Floats:
        texts, which = distinct(block.cells[column])
        signs = np.array([sign_of(text) for text in texts])[which]
        if not (self._is_signed or self._signs_are_types):  # a type such as IC need not have a sign
            self.sheet.reject(block, (values > 0) & (np.abs(signs) != 1), column, "not a polarity")
        at_odds = (values * signs < 0) & (self._is_signed | (values < 0))
        self.sheet.reject(block, at_odds, column, "the current has the other sign")
        return np.where(signs < 0, -np.abs(values), values)

    def _settled_unit(self, block: Block, values: Floats) -> str | None:
        sizes = np.abs(values[:: max(len(values) // 2000, 1)])
        sizes = sizes[sizes > 0] if (sizes > 0).any() else np.abs(values[np.abs(values) > 0])
        if not len(sizes):
            return self._unit
        # Strokes have a few kA to a few hundred, so only sizes from 300 to 1,000 could be in either unit.
        evident = "A" if np.mean(sizes >= 1000) > 0.75 else "kA" if np.mean(sizes <= 300) >= 0.5 else None
        typical = f"the median size in {self._header} is {np.median(sizes):,.4g}"
        if self._unit is None:
            self._unit, evidence = self._choose_unit(evident, typical)
            self.sheet.decide("current unit", self._unit, evidence)
        elif evident not in (None, self._unit) and len(sizes) >= 100:
            raise self.sheet.refuse(
                f"its currents start in {self._unit}, but from row {block.lines[0]} {typical}. "
                "Put the rows of each unit in a file of their own."
            )
        return self._unit

    def _stated_unit(self) -> tuple[str | None, str]:
        """The unit that the file states, and where."""
        layout, header = self.sheet.layout, self._header
        unit = (
            "ka" if names.key(header).endswith("ka") else names.unit(header) or names.UNITS.get(names.key(header), "")
        )
        if unit in _UNITS and not layout.fields and names.key(header) != "amp":  # which is short for amplitude
            return _UNITS[unit], f"the header {header}"
        cells = [re.search(r"\d ?(k?a)$", cell.lower()) for cell in self.sheet.sample(self.column)]
        if len(units := {found[1] for found in cells if found}) > 1:
            raise self.sheet.refuse(f"{header} has some currents in A and others in kA. Give them all in one unit.")
        return (_UNITS[units.pop()], "the cells") if units else (layout.current_unit, f"the {layout.name} layout")

    def _choose_unit(self, evident: str | None, typical: str) -> tuple[str, str]:
        sheet, given = self.sheet, self.sheet.options.current_unit
        stated, source = self._stated_unit()
        if stated and (evident in (None, stated) or (sheet.layout.fields and given != evident)):
            return stated, source
        if given and evident in (None, given):
            return given, "--current-unit"
        if stated or given:
            claim = f"{source} says {stated}" if stated else f"--current-unit says {given}"
            raise sheet.refuse(f"{claim}, but {typical}, which means {evident}. If so, give --current-unit {evident}.")
        if evident is None:
            raise sheet.refuse(
                f"{typical}, which could be A or kA. Say which, with --current-unit A or --current-unit kA."
            )
        if evident == "A":
            sheet.warn("amperes", header=self._header)
        return evident, typical


def current_column(sheet: Sheet) -> int | None:
    """A signed current if there is one, or else a magnitude."""
    signed = find_column(sheet, "peak_current_ka", SIGNED, strict="peak_current_ka" not in sheet.headers)
    found = [at for at in (signed, find_column(sheet, "peak_current_ka", MAGNITUDE)) if at is not None]
    found = [
        at for at in found if sheet.headers[at] != "i" or not all(map(str.isdecimal, sheet.sample(at)))
    ]  # an index
    if not found and "peak_current_ka" not in sheet.options.columns:
        in_ka = [header for header in sheet.unused if names.unit(header) == "ka"]
        likely = in_ka or [header for header in sheet.unused if _sounds_like_currents(sheet, header)]
        found = [sheet.headers.index(header) for header in likely if len(likely) == 1]
    return max(found, key=lambda at: bool(sheet.sample(at)), default=None)


def _sounds_like_currents(sheet: Sheet, header: str) -> bool:
    """A header in other words or another language, over numbers of which some are negative, as lightning's are."""
    words = names.words(header)
    if not any(map(_CURRENT_WORD.search, words)) or any(map(_OTHER_QUANTITY.match, words)):
        return False
    return any(re.fullmatch(r"[-−]\d[\d.,]*", value) for value in sheet.sample(sheet.headers.index(header)))


def find_currents(sheet: Sheet, type_column: int | None) -> Currents | None:
    if (column := current_column(sheet)) is not None:
        return Currents(sheet, column, type_column)
    if not sheet.layout.name and sheet.options.columns.get("peak_current_ka") != "":
        sheet.warn("no_currents")
    return None
