"""Whether a row is a stroke to ground, a pulse in the cloud, or no lightning at all."""

import re

import numpy as np
import pyarrow as pa

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.columns import NO, YES, word
from keraunic.pipelines.readers.matching import find_column, named_column
from keraunic.pipelines.readers.sheet import EMPTY, Block, Sheet, distinct

_CLASS_HEADERS = {
    "cloud": "cloud is_cloud cloud_indicator cloud_flag in_cloud intracloud ic is_ic nube intranube",
    "ground": "ground is_ground cloud_to_ground cloud_ground cg is_cg nube_tierra tierra nuvol_terra",
    "type": "type flash_type stroke_type strike_type pulse_type event_type lightning_type discharge_type cg_ic ic_cg "
    "tipo tipo_descarga tipo_de_descarga tipo_rayo tipo_de_rayo tipo_evento tipus class clase classification "
    "clasificacion",
}
CLASS_NAMES = {field: headers.split() for field, headers in _CLASS_HEADERS.items()}

_CLASSES = {
    "ground": "g cg gc ground cloudtoground cloudground nt nubetierra nubeatierra nubesuelo tierra nuvolterra terra",
    "cloud": "c ic cc cloud intracloud incloud intercloud cloudtocloud cloudpulse nn in nube nubenube nubeanube "
    "intranube intranubes nuvolnuvol intranuvol",
    "heartbeat": "heartbeat keepalive",
}
_CLASS_OF_WORD = {spelling: name for name, spellings in _CLASSES.items() for spelling in spellings.split()}
_OTHER_TYPE_WORDS = re.compile(r"(neg|pos)[a-z.]*|[-+]|strokes?|flash(es)?|descarga|rayo|lightning|feature")
_CLOUD_WORDS = {"cloud", "ground", "ic", "cg", "nube", "tierra", "intranube", "nuvol", "type", "tipo"}


def _class_of(text: str) -> str | None:
    return _CLASS_OF_WORD.get(re.sub(r"(nega|posi)ti[a-z]*|[^a-z0-9]", "", word(text)))


class Classes:
    """Ground or cloud, from a column of yes and no or of types."""

    def __init__(self, sheet: Sheet, field: str, column: int) -> None:
        self.sheet, self.column, self._field = sheet, sheet.use(field, column), field
        self._codes = dict(sheet.layout.type_codes or {}) if field == "type" else {}
        if field != "type":
            other = "ground" if field == "cloud" else "cloud"
            self._codes = dict.fromkeys(YES, field) | dict.fromkeys(NO, other)
            self._codes |= dict.fromkeys(EMPTY, "ground") if field == "cloud" else {"2": "cloud"}
        header, sample = sheet.headers[column], sheet.sample(column)
        if field == "type" and sample and not any(map(self._class, sample)):
            raise sheet.refuse(
                f"{header} has {', '.join(sorted(set(sample))[:5])}, and networks differ on what such codes mean. Give "
                f'--column "cloud={header}" if 1 is a cloud pulse, --column "ground={header}" if 1 is a ground '
                "stroke, or --column type= if all rows are ground strokes."
            )
        meaning = f"{header} says {field}" if field != "type" else f"by {header}"
        sheet.decide(
            "cloud or ground",
            meaning,
            f"the {sheet.layout.name} layout" if sheet.layout.name else "its header and values",
        )

    def _class(self, text: str) -> str | None:
        return self._codes.get(word(text)) or _class_of(text)

    def read(self, block: Block) -> dict[str, pa.Array]:
        texts, which = distinct(block.cells[self.column])
        classes = [self._class(text) for text in texts]
        for odd, problem in (("heartbeat", "a heartbeat, not lightning"), (None, "an unknown type")):
            if odd in classes:
                self.sheet.reject(block, np.array([each == odd for each in classes], bool)[which], self.column, problem)
        return {"cloud": pa.array(np.array([each == "cloud" for each in classes], bool)[which])}


def find_classes(sheet: Sheet) -> tuple[Classes | None, int | None]:
    """The reader of cloud and ground, if the sheet tells them apart, and the column of types, if it has one."""
    found = {field: find_column(sheet, field, aliases) for field, aliases in CLASS_NAMES.items()}
    if all(column is None for column in found.values()) and not found.keys() & sheet.options.columns.keys():
        found["type"] = _types_under_another_header(sheet)
    for field in sorted(found, key=lambda each: named_column(sheet, each) is None):
        column = found[field]
        if column is None or not (sheet.sample(column) or any(any(distinct(cells)[0]) for cells in sheet.scan(column))):
            continue
        if field != "type" or not all(
            _OTHER_TYPE_WORDS.fullmatch(word(value)) for value in sheet.sample(column) or [""]
        ):
            return Classes(sheet, field, column), found["type"]
    return None, found["type"]


def _types_under_another_header(sheet: Sheet) -> int | None:
    """A column of CG and IC, or of codes under a header about clouds. Unread, pulses would count as strokes."""
    for at, header in enumerate(sheet.headers):
        values = set() if at in sheet.wanted or sheet.layout.name else {word(value) for value in sheet.sample(at)}
        if values and all(map(_class_of, values)) and values - {"c", "in", "cc"}:
            return at
        if values and values <= {*YES, *NO, "2"} and _CLOUD_WORDS.intersection(names.words(header)):
            return at
    return None
