"""Whether a row is a stroke to ground, a pulse in the cloud, or no lightning at all."""

import re

import numpy as np
import pyarrow as pa

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.columns import NO, YES, word
from keraunic.pipelines.readers.currents import current_column
from keraunic.pipelines.readers.matching import find_column, named_column
from keraunic.pipelines.readers.numbers import Numbers
from keraunic.pipelines.readers.sheet import EMPTY, Block, Sheet, distinct
from keraunic.schemas.base.errors import InputError

_CLASS_HEADERS = {
    "cloud": "cloud is_cloud cloud_indicator cloud_flag in_cloud intracloud ic is_ic nube intranube",
    "ground": "ground is_ground cloud_to_ground cloud_ground cg is_cg nube_tierra tierra nuvol_terra",
    "type": "type flash_type stroke_type strike_type pulse_type event_type lightning_type discharge_type cg_ic ic_cg "
    "tipo tipo_descarga tipo_de_descarga tipo_rayo tipo_de_rayo tipo_evento tipus class clase classification "
    "clasificacion",
}
CLASS_NAMES = {field: headers.split() for field, headers in _CLASS_HEADERS.items()}

# A type is some of these, run together or not: GROUND_STROKE, CloudPulse, descarga intra-nube, -CG.
_PADDING = re.compile(
    r"(nega|posi)ti(ve|v[oa]|f|u|v)|\b(neg|pos|de|type|tipo)\b|(return|strokes?|strikes?|flash(es)?|pulses?|pulsos?|"
    r"lightning|discharges?|descargas?|rayos?|raios?|events?|blitz|plus|minus)|[^a-z0-9云地]"
)
_CLOUD, _GROUND = (
    "(cloud|nubes?|nuvol|nuvem|nuage|nuvola|wolken?|云)",
    "(ground|earth|tierra|terra|suelo|solo?|erde?|地)",
)
_CLASSES = {
    "ground": re.compile(rf"g|cg|gc|c2g|ctg|nt|({_CLOUD}(to|a|al|2)?)?{_GROUND}|{_GROUND}(to|a)?{_CLOUD}"),
    "cloud": re.compile(rf"c|ic|cc|c2c|ctc|nn|in|(in|intra|inter|entre)?{_CLOUD}((to|a|2)?({_CLOUD}|air|aire))?"),
    "ignore": re.compile("heartbeat|keepalive"),
}
_ALSO_OTHER_WORDS = {"c", "in", "cc", "nn", "nt", "sol", "solo"}  # too short to be taken for types under any header
_OTHER_TYPE_WORDS = re.compile(r"(neg|pos)[a-z.]*|[-+]|strokes?|flash(es)?|descarga|rayo|lightning|feature|point")
_CLOUD_WORDS = {"cloud", "ground", "ic", "cg", "nube", "tierra", "intranube", "nuvol", "nuvem", "type", "tipo"}
_HEIGHT = re.compile(r"height|^(z|elev\w*|hgt|alt|altura|altitude?|alcada|hauteur|hoehe|hohe)$|高度")
_OF_THE_LAND = re.compile(r"terr|ground|suelo|msnm|snm|dem$|sensor|station|tower|torre|err|uncert")
_CLOUD_KM = 5  # pulses centre on 6 to 12 km, and hardly any land is as high
_PULSE_KA = 10  # most cloud pulses are weaker, and most ground strokes stronger
_MOST_CODES = 12


def class_of(text: str) -> str | None:
    """What a type means, if it says so in words: ground, cloud or ignore."""
    core = _PADDING.sub("", word(text[:60]).replace("_", " "))
    return next((name for name, pattern in _CLASSES.items() if pattern.fullmatch(core)), None)


class Classes:
    """Ground or cloud, from a column of yes and no or of types."""

    def __init__(self, sheet: Sheet, field: str, column: int) -> None:
        self.sheet, self.column = sheet, sheet.use(field, column)
        header, sample = sheet.headers[column], sheet.sample(column)
        evidence = f"the {sheet.layout.name} layout" if sheet.layout.name else "its header and values"
        if field == "type":
            given = {word(code): meaning for code, meaning in sheet.options.types.items()}
            self._codes: dict[str, str] = given | (sheet.layout.type_codes or {})
            if any(self._codes[code] != meaning for code, meaning in given.items()):
                sheet.warn("types_not_used:layout", layout=sheet.layout.name)
            evidence = "--types" if given and not sheet.layout.type_codes else evidence
            self._check_known(sample)
        else:
            other = "ground" if field == "cloud" else "cloud"
            self._codes = dict.fromkeys(YES, field) | dict.fromkeys(NO, other)
            self._codes |= dict.fromkeys(EMPTY, "ground") if field == "cloud" else {"2": "cloud"}
        sheet.decide("cloud or ground", f"by {header}" if field == "type" else f"{header} says {field}", evidence)

    def _class(self, text: str) -> str | None:
        return self._codes.get(word(text)) or class_of(text)

    def _check_known(self, sample: list[str]) -> None:
        """A stray type loses its row. One that is common may be all the ground strokes, so it stops the file."""
        known = {text for text in set(sample) if self._class(text)}
        unknown = sum(text not in known for text in sample)
        if unknown and (not known or (unknown > max(2, len(sample) / 10) and not self.sheet.layout.name)):
            raise self._unknown_codes()

    def _unknown_codes(self) -> InputError:
        sheet, header = self.sheet, self.sheet.headers[self.column]
        found = {word(text): text for cells in sheet.scan(self.column) for text in distinct(cells)[0][:100]}
        codes = sorted(text for code, text in found.items() if code not in EMPTY)[:_MOST_CODES]
        sizes = median_currents(sheet, self.column, current_column(sheet))
        sizes = {code: size for code, size in sizes.items() if code in codes and not self._class(code)}
        guessed = guess_types(sizes)
        types = ",".join(f"{code}={self._class(code) or guessed.get(code, 'KIND')}" for code in codes)
        advice = f'Say what each means, with --types "{types}"'
        advice += ", where KIND is ground, cloud or ignore." if "=KIND" in types else "."
        if guessed:
            medians = ", ".join(f"{size:.4g} for {code}" for code, size in sizes.items())
            advice += f" That is a guess from the currents' median sizes ({medians}): check it with the network."
        else:
            fields = ("cloud", "ground") if {*codes} <= {"0", "1"} else ("ground",) if codes == ["1", "2"] else ()
            advice += "".join(f' If only 1 means {field}, --column "{field}={header}" will do.' for field in fields)
            advice += " If the column does not tell cloud from ground, give --column type= instead."
        return sheet.refuse(f"{header} has {', '.join(codes)}, and networks differ on what such codes mean. {advice}")

    def read(self, block: Block) -> dict[str, pa.Array]:
        texts, which = distinct(block.cells[self.column])
        classes = [self._class(text) for text in texts]
        for odd, problem in (("ignore", "a heartbeat, not lightning"), (None, "an unknown type")):
            if odd in classes:
                problem = "a type to ignore" if odd and odd in self.sheet.options.types.values() else problem
                self.sheet.reject(block, np.array([each == odd for each in classes], bool)[which], self.column, problem)
        return {"cloud": pa.array(np.array([each == "cloud" for each in classes], bool)[which])}


def median_currents(sheet: Sheet, column: int, currents: int | None) -> dict[str, float]:
    """For each value of a column, the median size of its rows' currents."""
    if currents is None:
        return {}
    sizes = np.abs(Numbers(sheet, currents, ("kA", "A")).read(sheet.head)[0])
    codes, which = distinct(sheet.head.cells[column])
    groups = {code: sizes[(which == at) & (sizes > 0)] for at, code in enumerate(codes)}
    return {code: float(np.median(group)) for code, group in sorted(groups.items()) if len(group)}


def guess_types(sizes: dict[str, float]) -> dict[str, str]:
    """From each code's median current, in A or kA, if some are as weak as cloud pulses and others far stronger."""
    weakest = min(sizes.values(), default=0)
    if max(sizes.values(), default=0) < 2 * weakest or (weakest / 1000 if weakest > 300 else weakest) > _PULSE_KA:
        return {}
    return {code: "cloud" if size < 1.5 * weakest else "ground" for code, size in sizes.items()}


class Heights:
    """Ground or cloud, from a column of heights: a stroke to ground has none."""

    def __init__(self, sheet: Sheet, column: int) -> None:
        self.sheet, self.column = sheet, sheet.use("height", column)
        self._heights = Numbers(sheet, column, ("km", "m"))
        sheet.decide("cloud or ground", f"{sheet.headers[column]} above 0 is cloud", "it holds heights of clouds")
        sheet.warn("cloud_by_height", header=sheet.headers[column])

    def read(self, block: Block) -> dict[str, pa.Array]:
        heights, bad = self._heights.read(block)
        self.sheet.reject(block, bad, self.column, "not a height")
        return {"cloud": pa.array(heights > 0)}


def find_classes(sheet: Sheet) -> tuple[Classes | Heights | None, int | None]:
    """The reader of cloud and ground, if the sheet tells them apart, and the column of types, if it has one."""
    found = {field: find_column(sheet, field, aliases) for field, aliases in CLASS_NAMES.items()}
    is_users_choice = bool(found.keys() & sheet.options.columns.keys())
    classes: Classes | Heights | None = None
    for field in sorted(found, key=lambda each: named_column(sheet, each) is None):
        if (column := found[field]) is not None and _tells_classes(sheet, field, column):
            classes = Classes(sheet, field, column)
            break
    if classes is None and not is_users_choice and (column := _types_under_another_header(sheet)) is not None:
        classes = Classes(sheet, "type", column)
        found["type"] = column if found["type"] is None else found["type"]
    if classes is None and (column := _heights_of_clouds(sheet)) is not None:
        classes = Heights(sheet, column)
    if sheet.options.types and "type" not in sheet.used:
        sheet.warn("types_not_used", file=sheet.name)
    return classes, found["type"]


def _tells_classes(sheet: Sheet, field: str, column: int) -> bool:
    """False for an empty column, and for types that are only polarities or the word "stroke"."""
    values = {word(value) for value in sheet.sample(column)}
    if not values:
        return any(any(distinct(cells)[0]) for cells in sheet.scan(column))
    is_given = not values.isdisjoint(map(word, sheet.options.types))
    return field != "type" or is_given or not all(map(_OTHER_TYPE_WORDS.fullmatch, values))


def _types_under_another_header(sheet: Sheet) -> int | None:
    """A column of CG and IC, or of codes under a header about clouds. Unread, pulses would count as strokes."""
    for at, header in enumerate(sheet.headers):
        values = set() if at in sheet.wanted or sheet.layout.name else set(sheet.sample(at))
        if not 0 < len(values) <= _MOST_CODES:
            continue
        values = set(map(word, values))
        classes = {class_of(value) for value in values - _ALSO_OTHER_WORDS}
        if "cloud" in classes or (classes and all(map(class_of, values))):
            return at
        if values <= {*YES, *NO, "2"} and _CLOUD_WORDS.intersection(names.words(header)):
            return at
    return None


def _heights_of_clouds(sheet: Sheet) -> int | None:
    """A column of heights that are too great to be the land's. Lower ones could be either, and get a notice."""
    if "height" in sheet.options.columns or sheet.layout.name:
        return named_column(sheet, "height")
    for at, header in enumerate(sheet.headers):
        words = names.words(header)
        if at in sheet.wanted or not any(map(_HEIGHT.search, words)) or any(map(_OF_THE_LAND.match, words)):
            continue
        numbers = Numbers(sheet, at, ("km", "m"))
        blocks = (numbers.read(Block({at: cells}, np.arange(len(cells)), str))[0] for cells in sheet.scan(at))
        above = next((heights[heights > 0] for heights in blocks if (heights > 0).any()), None)
        if above is None:
            continue
        per_km = {"km": 1, "m": 1000, "ft": 3281}.get(names.unit(header) or "", 1 if above.max() <= 25 else 1000)
        is_high = np.median(above) >= _CLOUD_KM * per_km and above.min() >= per_km / 10 and above.max() <= 30 * per_km
        if is_high or {"ic", "cloud", "nube"}.intersection(words):
            return at
        if not re.match("z|elev", words[0]):
            sheet.warn("column_unused:height", header=header)
    return None
