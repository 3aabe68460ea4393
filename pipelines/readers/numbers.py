"""Numbers as people write them: either decimal mark, thousands, odd minus signs, degrees and minutes."""

import re
import unicodedata
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from keraunic.pipelines.readers.sheet import (
    HEAD_ROWS,
    LONGEST_VALUE,
    Block,
    Sheet,
    as_text,
    cast_whole,
    distinct,
    is_empty,
    mask,
)
from keraunic.schemas.base.arrays import Bools, Floats

_PLAIN = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"
_EITHER_WAY = r"^[-+−(]?[1-9][0-9]{0,2}[.,][0-9]{3}[-)]?( ?[a-zA-Z]+)?$"  # 1.234
_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑", "-"))
_MARK_NAMES = {".": "point", ",": "comma"}
_PART = r"(\d+(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([NSEWO]?)\s*([-+]?){_PART}\s*(?:[°d:]|deg|\s|$|(?=[NSEWO]))\s*(?:{_PART}\s*[':m]?\s*(?:(?<!\d){_PART}\s*(?:\"|'')?)?)?\s*([NSEWO]?)"
)
_DEGREE_SIGNS = str.maketrans(
    {"º": "°", "˚": "°", "′": "'", "’": "'", "´": "'", "‘": "'", "″": '"', "”": '"', "“": '"'}
)
_SIDES = {"N": "N NORTH NORTE NORD", "S": "S SOUTH SUR SUD", "E": "E EAST ESTE EST", "W": "W O WEST OESTE OEST"}
HEMISPHERES = {word: letter for letter, words in _SIDES.items() for word in words.split()}


def _shown_mark(cells: pa.Array) -> dict[str, str]:
    """The decimal marks that cells prove, each with a cell that proves it."""
    few = cells.drop_null().to_pylist() if len(cells) <= HEAD_ROWS else []
    if not re.search(r",|\.\d*\.", " ".join(few)):  # Arrow takes longer to compile its patterns than this to finish
        for cell in few:
            if re.fullmatch(r"[-+]?\d*\.\d+", cell, re.ASCII) and not re.match(_EITHER_WAY, cell):
                return {".": cell}
    clear = cells.filter(pc.invert(pc.match_substring_regex(cells, _EITHER_WAY)))
    found = {}
    for mark, other in (".,", ",."):
        with_decimals = rf"^[-+−(]?([0-9][0-9{other} \x{{a0}}]*)?[{mark}][0-9]+([eE][-+]?[0-9]+)?[-)]?$"
        proof = rf"{with_decimals}|^-?[0-9]{{1,3}}([{other}][0-9]{{3}}){{2,}}$"
        proofs = clear.filter(pc.match_substring_regex(clear, proof))
        if len(proofs):
            found[mark] = proofs[0].as_py()
    return found


class Numbers:
    """One column of numbers. NaN stands for a cell that is empty or cannot be read."""

    def __init__(self, sheet: Sheet, column: int, units: tuple[str, ...] = ()) -> None:
        self.sheet, self.column, self._units = sheet, column, units

    def read(self, block: Block) -> tuple[Floats, Bools]:
        """The values, and which cells hold something that is not a number."""
        cells = block.cells[self.column]
        if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
            values = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        else:
            values = self._from_text(cells if pa.types.is_string(cells.type) else as_text(cells))
        bad = ~np.isfinite(values)
        if bad.any():
            values = np.where(bad, np.nan, values)
            bad[bad] = ~is_empty(cells.filter(bad))
        return values, bad

    def _from_text(self, cells: pa.Array) -> Floats:
        mark = self._mark(cells)
        pointed = cells if mark == "." else self._with_points(cells)
        if mark == "." == self._evident_mark:
            whole = self.sheet.cast_plain(self.column, cells, pa.float64())
        else:
            whole = cast_whole(pointed, pa.float64())
        if whole is None:
            pointed = as_text(pointed)
            whole = pc.if_else(pc.match_substring_regex(pointed, _PLAIN), pointed, None).cast(pa.float64())
        values: Floats = whole.to_numpy(zero_copy_only=False)
        if whole.null_count:
            values, odd = values.copy(), np.isnan(values)
            texts, which = distinct(cells.filter(odd))
            values[odd] = np.array([self._one(text, mark) if len(text) <= LONGEST_VALUE else np.nan for text in texts])[
                which
            ]
        return values

    def _with_points(self, cells: pa.Array) -> pa.Array:
        """Decimal commas as points, and points as something that must be read by hand."""
        validity, offsets, data = cells.buffers()
        swapped = data.to_pybytes().translate(bytes.maketrans(b",.", b".,")) if data else b""
        return pa.Array.from_buffers(
            cells.type, len(cells), [validity, offsets, pa.py_buffer(swapped)], offset=cells.offset
        )

    def _one(self, text: str, mark: str) -> float:
        text = unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).removeprefix("'")
        for unit in self._units:
            text = re.sub(rf"(?i)(?<=\d)\s*{unit}$", "", text)
        text = re.sub(r"^\((.*)\)$|^(.*\d)-$", lambda found: f"-{found[1] or found[2]}", text)
        text = re.sub(r"^([-+]) ", r"\1", text)
        for decimal in (mark, "," if mark == "." else "."):
            thousands = "[ '’.]" if decimal == "," else "[ '’,]"
            if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({thousands}\d{{3}})+([{decimal}]\d*)?", text):
                return float(re.sub(thousands, "", text).replace(",", "."))
            if decimal == mark and re.fullmatch(rf"[-+]?\d+[{mark}]\d+", text):
                break
        text = text.replace(",", ".")
        return float(text) if re.match(_PLAIN, text) else np.nan

    def _mark(self, cells: pa.Array) -> str:
        """The decimal mark. It is in doubt only for a cell such as 1.234, so the doubt waits until there is one."""
        if self._evident_mark:
            return self._evident_mark
        doubtful = cells.filter(pc.match_substring_regex(as_text(cells), _EITHER_WAY))
        if len(doubtful):
            self._evident_mark = self._settle(doubtful[0].as_py().strip())
        return self._evident_mark or "."

    @cached_property
    def _evident_mark(self) -> str | None:
        sheet = self.sheet
        if sheet.layout.fields and sheet.separator != "semicolon":
            return "."
        shown = _shown_mark(sheet.head.cells[self.column])
        return self._decide(*shown.popitem()) if len(shown) == 1 else None

    def _settle(self, doubtful: str) -> str:
        sheet, header = self.sheet, self.sheet.headers[self.column]
        if sheet.points_are_decimal and "." in doubtful and not _shown_mark(sheet.head.cells[self.column]).get(","):
            return "."
        for cells in sheet.scan(self.column):
            if shown := _shown_mark(cells):
                break
        else:
            shown = _shown_mark(pa.concat_arrays(list(sheet.head.cells.values())))
            if sheet.points_are_decimal:  # its true numbers say nothing about those typed as text
                shown.pop(".", None)
        if len(shown) == 1:
            return self._decide(*shown.popitem())
        if sheet.options.decimal:
            sheet.decide("decimal mark", _MARK_NAMES[sheet.options.decimal], "--decimal")
            return sheet.options.decimal
        if "." in doubtful and "," not in shown and sheet.separator != "semicolon":
            sheet.decide("decimal mark", "point", "no number in the file has a decimal comma")
            return "."
        raise sheet.refuse(
            f"{header} has {doubtful!r}, where the mark may be decimal or may part thousands. "
            "Say which mark is decimal, with --decimal . or --decimal ,"
        )

    def _decide(self, mark: str, proof: str) -> str:
        if not self.sheet.points_are_decimal:
            self.sheet.decide("decimal mark", _MARK_NAMES[mark], f"the file has {proof}")
        return mark


class SmallNumbers(Numbers):
    """Numbers that never reach a thousand, so that either mark is decimal."""

    def __init__(self, sheet: Sheet, column: int) -> None:
        super().__init__(sheet, column)
        self._evident_mark = "."

    def _mark(self, cells: pa.Array) -> str:
        return "," if 2 * mask(pc.match_substring(cells[:100], ",")).sum() > len(cells[:100]) else "."

    def _one(self, text: str, mark: str) -> float:
        return super()._one(text.replace(",", "."), ".")


class Degrees(SmallNumbers):
    """Latitudes or longitudes, also with minutes, seconds and one of the letters in `hemispheres`."""

    def __init__(self, sheet: Sheet, column: int, hemispheres: str) -> None:
        super().__init__(sheet, column)
        self._hemispheres = hemispheres

    def _one(self, text: str, mark: str) -> float:
        if not np.isnan(decimal := super()._one(text, mark)):
            return decimal
        text = unicodedata.normalize("NFKC", text.translate(_DEGREE_SIGNS)).translate(_MINUS_SIGNS).removeprefix("'")
        text = re.sub(r"(?<=\d)s\s*(?=[NSEWO]$)", '"', text)  # 4d36m12sN
        text = re.sub(
            r"(?i)[a-z]{3,}|\b[nsewo]\b|[nsewo]$", lambda word: HEMISPHERES.get(word[0].upper(), word[0]), text
        )
        found = _DEGREES.fullmatch(text)
        if not found:
            return np.nan
        before, sign, *parts, after = found.groups()
        letter, given = before + after, [float(part.replace(",", ".")) for part in parts if part]
        if len(letter) > 1 or letter not in self._hemispheres or (sign == "-" and letter in ("N", "E")):
            return np.nan
        if any(part >= 60.0001 for part in given[1:]) or any(part % 1 for part in given[:-1]):
            return np.nan
        size = sum(part / 60**place for place, part in enumerate(given))
        return round(-size if sign == "-" or letter in ("S", "W", "O") else size, 10)
