"""How well each stroke was located: its error ellipse, sensors and χ². A bad cell here loses no stroke."""

import numpy as np
import pyarrow as pa

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.columns import floats
from keraunic.pipelines.readers.matching import find_column, named_column
from keraunic.pipelines.readers.numbers import Numbers
from keraunic.pipelines.readers.sheet import Block, Sheet
from keraunic.schemas.archive.strokes import STROKES
from keraunic.schemas.base.arrays import Floats


def _axis_names(english: str, spanish: str, catalan: str) -> tuple[str, ...]:
    semi = (f"semi_{english}", f"semi_{english}_axis", f"ellipse_semi_{english}", f"ellipse_semi_{english}_axis")
    short = (f"ell_semi_{english[:3]}", f"semi_{english[:3]}", f"semieje_{spanish}")
    return f"semi_{english}_km", *semi, *short, f"{english}_axis", f"ee_{english}", f"eje_{spanish}", f"eix_{catalan}"


QUALITY_NAMES = {
    "semi_major_km": _axis_names("major", "mayor", "major"),
    "semi_minor_km": _axis_names("minor", "menor", "menor"),
    "ellipse_angle_deg": (
        "ellipse_angle_deg", "ellipse_angle", "ell_angle", "angulo_elipse", "angle", "angulo", "bearing", "ee_bearing",
    ),
    "sensors": (
        "sensors", "num_sensors", "number_sensors", "number_of_sensors", "n_sensors", "sensor_count", "stations",
        "sensores", "num_sensores", "numero_de_sensores", "n_sensores", "estaciones",
    ),
    "chi2": ("chi2", "chisq", "chi_square", "chi_squared", "chi_cuadrado"),
}  # fmt: skip
_AXES = ("semi_major_km", "semi_minor_km")
_RANGES = {"ellipse_angle_deg": (-360, 360), "sensors": (0, 30_000)}


class Quality:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        found = {field: find_column(sheet, field, aliases) for field, aliases in QUALITY_NAMES.items()}
        columns = {field: at for field, at in found.items() if at is not None}
        self._scales = {field: self._km_per_unit(field, columns) for field in _AXES if field in columns}
        for field, scale in self._scales.items():
            if scale is None:
                del columns[field]
        angle = columns.get("ellipse_angle_deg")
        if angle is not None and "semi_major_km" not in columns and "llipse" not in sheet.headers[angle]:
            del columns["ellipse_angle_deg"]
        self._numbers = {field: Numbers(sheet, sheet.use(field, at)) for field, at in columns.items()}

    def _km_per_unit(self, field: str, columns: dict[str, int]) -> float | None:
        sheet, header = self.sheet, self.sheet.headers[columns[field]]
        stated = {"km": 1.0, "m": 0.001}.get(names.unit(header) or "")
        if sheet.layout.km_per_axis_unit and not stated:
            scale, evidence = sheet.layout.km_per_axis_unit, f"the {sheet.layout.name} layout"
        elif "semi" not in names.key(header) and named_column(sheet, field) is None:
            return self._leave_out(field, header)
        elif stated:
            scale, evidence = stated, f"the header {header}"
        else:
            major = columns.get("semi_major_km", columns[field])
            sizes = Numbers(sheet, major).read(sheet.head)[0]
            median = float(np.median(sizes[sizes > 0])) if (sizes > 0).any() else np.nan
            if names.unit(header) or not (median <= 20 or median >= 50):
                return self._leave_out(field, header)
            scale, evidence = 1.0 if median <= 20 else 0.001, f"the median of {sheet.headers[major]} is {median:g}"
        sheet.decide("ellipse", {1: "semi-axes in km", 0.001: "semi-axes in m"}.get(scale, "full axes in m"), evidence)
        return scale

    def _leave_out(self, field: str, header: str) -> float | None:
        self.sheet.warn("ellipse_left_out", header=header, field=field)
        return None

    def read(self, block: Block) -> dict[str, pa.Array]:
        values = {field: self._values(field, block) for field in self._numbers}
        if self.sheet.layout.fields and "chi2" in values:  # such a layout has no empty cells, and puts 0 for unknown
            values["chi2"] = np.where((values["sensors"] == 0) & (values["chi2"] == 0), np.nan, values["chi2"])
            values["sensors"] = np.where(values["sensors"] == 0, np.nan, values["sensors"])
            unknown = values["semi_major_km"] == 0
            values |= {field: np.where(unknown, np.nan, values[field]) for field in (*_AXES, "ellipse_angle_deg")}
        return {field: floats(each, STROKES.field(field).type) for field, each in values.items()}

    def _values(self, field: str, block: Block) -> Floats:
        values, bad = self._numbers[field].read(block)
        low, high = _RANGES.get(field, (0, 1e30))
        bad = bad | (values < low) | (values > high)
        if bad.any():
            values = np.where(bad, np.nan, values)
            bad[list(block.reasons)] = False
        if bad.any():
            header = self.sheet.used[field]
            self.sheet.warn("cells_left_empty", header=header)
        return values * (self._scales.get(field) or 1)
