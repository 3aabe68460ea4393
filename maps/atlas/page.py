"""The atlas: one page that holds its own script, style and data, and so needs no network."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader
from pydantic_core import to_json, to_jsonable_python

from keraunic.maps.atlas.packing import SHAPE_STEP_M, packed, packed_lines
from keraunic.maps.atlas.wording import for_readers
from keraunic.maps.legends import CALM, Legend, span_of
from keraunic.maps.style import Say
from keraunic.maps.towns import TOWNS_CREDIT
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.climate.map_products import AreaYear
from keraunic.schemas.design import site
from keraunic.schemas.lightning.currents import anderson, cigre
from keraunic.schemas.products.atlas import Atlas, View

FOLDER = Path(__file__).parent
SCRIPTS = (
    "words",
    "store",
    "projection",
    "search",
    "charts",
    "painter",
    "systems",
    "map",
    "site",
    "sections",
    "regression",
    "sensors",
    "health",
    "main",
)

_SAYS = Say("en"), Say("es")
_NOT_SHOWN = {"settings", "files", "extent", "by_year"}  # settings name the files of the machine that built it
_THREADS = 4
_CURRENTS_KA = np.geomspace(1, 300, 60)


def write_atlas(atlas: Atlas, path: Path) -> Path:
    arrays = dict(_arrays(atlas))
    script = "\n".join((FOLDER / f"{name}.js").read_text(encoding="utf-8") for name in SCRIPTS)
    template = Environment(loader=FileSystemLoader(FOLDER), autoescape=True).get_template("atlas.html")
    with ThreadPoolExecutor(_THREADS) as pool, path.open("w", encoding="utf-8", newline="\n") as file:
        texts = pool.map(lambda values: packed(_kept(values, atlas)), arrays.values())
        page = template.generate(
            language=atlas.summary.settings.language,
            name=atlas.summary.name,
            style=(FOLDER / "atlas.css").read_text(encoding="utf-8"),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            facts=to_json(for_readers(to_jsonable_python(_facts(atlas))), inf_nan_mode="null")
            .decode()
            .replace("<", r"\u003c"),
            arrays=zip(arrays, texts, strict=True),
        )
        file.writelines(page)
    return path


def _kept(values: Floats, atlas: Atlas) -> Floats:
    """Of a finest raster, only the watched cells are stored."""
    return values[atlas.watched] if values.shape == atlas.watched.shape else values


def _arrays(atlas: Atlas) -> Iterator[tuple[str, Floats]]:
    yield "watched", atlas.watched.ravel().astype(np.float32)
    yield from ((_name(view), view.layer.values) for series in atlas.series for view in series)
    for name, rasters in vars(atlas.fields).items() if atlas.fields else ():
        if isinstance(rasters, np.ndarray) and rasters.ndim == 3:
            yield from ((f"{name}.{index}", raster) for index, raster in enumerate(rasters))
        elif name == "radius_km":  # `site` prints two figures of it
            yield name, np.where(rasters < 10, rasters.round(1), rasters.round())
        elif isinstance(rasters, np.ndarray) and name != "iec62858_unmet":
            yield name, rasters


def _name(view: View) -> str:
    return f"{view.layer.name}.{view.when.year or 0}.{view.when.month or 0}"


def _facts(atlas: Atlas) -> dict[str, Any]:
    extent, fields, summary = atlas.extent, atlas.fields, atlas.summary
    grid, outlines = (
        extent.grid,
        {**vars(atlas.backdrop), "fringe": atlas.fringe, "fringe_of_days": atlas.fringe_of_days},
    )
    return {
        "summary": summary.model_dump(mode="json", exclude=_NOT_SHOWN) | {"corrected": atlas.corrected},
        "flash_rules": summary.settings.flashes,
        "grid": {
            **grid.model_dump(),
            "centre_m": [float(each) for each in grid.project(grid.centre_lat, grid.centre_lon)],
            "bounds_m": extent.bounds_m,
            "rows": extent.rows,
            "columns": extent.columns,
        },
        "frame_m": atlas.frame_m,
        "shape_step_m": SHAPE_STEP_M,
        "shapes": {name: packed_lines(shape) for name, shape in outlines.items()},
        "contours": [{"level": each.level, "lines": packed_lines(each.lines)} for each in atlas.contours],
        "calm_colour": CALM,
        "views": [view for series in atlas.series for view in _views(series)],
        "site": fields
        and {
            "full_years": fields.full_years,
            "current_shares": site.CURRENT_SHARES,
            "warnings": site.SITE_WARNINGS,
            "notices": fields.notices,
        },
        "standard_currents": {
            curve.__name__: _short(np.column_stack([_CURRENTS_KA, curve(_CURRENTS_KA)])) for curve in (anderson, cigre)
        },
        "years": _columns(atlas.years),
        "areas": _columns(atlas.areas),
        "sites": atlas.sites,
        "towns": [(each.name, each.lat, each.lon) for each in atlas.towns],
        "towns_credit": TOWNS_CREDIT,
        "regression": atlas.regression,
        "scatter": {name: _short(points) for name, points in atlas.scatter.items()},
        "files": atlas.files,
    }


def _views(series: Sequence[View]) -> Iterator[dict[str, Any]]:
    values = np.array([view.layer.values for view in series], np.float32)
    classes = Legend.of(series[0].layer, Say(), "", values)
    colours = classes.colours
    for view in series:
        wordings = [Legend.words_of(view.layer, say, span_of(view.when, view.provisional, say)) for say in _SAYS]
        yield {
            "array": _name(view),
            "quantity": view.layer.quantity,
            "cell_km": view.layer.cell_km,
            **vars(view.when),
            "provisional": view.provisional,
            "breaks": classes.breaks,
            "colours": colours,
            **{part: [getattr(words, part) for words in wordings] for part in ("title", "unit", "calm", "blank")},
        }


def _short(points: Floats) -> list[list[float]]:
    return [[float(f"{value:.4g}") for value in point] for point in points.tolist()]


def _columns(rows: Sequence[AreaYear]) -> dict[str, list[object]]:
    return {name: [getattr(row, name) for row in rows] for name in AreaYear.model_fields}
