"""A line's route: its towers in order, from a table, a layer of points, or the vertices of a drawn line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
from pyproj import Geod

from keraunic.pipelines.readers.layers import LINES, POINTS, Layer, point_sheet, read_layers
from keraunic.pipelines.readers.line_layers import LINE_NAMES, DrawnLine, drawn_lines, pick, places_at, towers_along
from keraunic.pipelines.readers.names import key
from keraunic.pipelines.readers.sheet import as_text
from keraunic.pipelines.readers.tables import Column, UserTable, read_sheet, read_table
from keraunic.schemas.archive.reading import NO_OPTIONS, ReadOptions
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice
from keraunic.schemas.notices.route import some

if TYPE_CHECKING:
    from pandas import DataFrame

TOWER_NAMES = (
    "torre", "tower_id", "tower_name", "tower_number", "tower_no", "id_torre", "num_torre", "numero_torre",
    "numero_de_torre", "no_torre", "n_torre", "nro_torre", "no_de_torre", "n_de_torre", "torre_no", "torre_n",
    "torre_nro", "torre_num", "torre_numero", "torre_id", "nombre_torre", "codigo_torre", "structure", "structure_no",
    "structure_number", "structure_id", "estructura", "no_estructura", "n_estructura", "estructura_no", "apoyo",
    "no_apoyo", "n_apoyo", "suport", "pole", "poste",
    "name", "nombre", "nom", "id", "number", "numero", "description", "descripcion",
)  # fmt: skip
JOIN_KM = 0.1  # the ends of two parts of a line are one tower when they are this near
LONG_SPAN_KM = 5.5  # more than any span ever built
_WGS84 = Geod(ellps="WGS84")
LINE_COLUMN = Column("line", "text", LINE_NAMES, required=False)
PLACE_COLUMNS = (
    Column("tower", "text", TOWER_NAMES, required=False),
    Column("lat", "latitude"),
    Column("lon", "longitude"),
)


@dataclass(frozen=True)
class Route:
    towers: "DataFrame"  # tower, lat, lon, km, and the extra columns found; indexed by the file's line or feature
    length_km: float
    unused: list[str]
    notices: list[Notice]


def read_route(
    path: Path,
    extra: Sequence[Column] = (),
    options: ReadOptions = NO_OPTIONS,
    line: str | None = None,
    span_m: float | None = None,
) -> Route:
    """Towers are taken in the file's order. `extra` names further columns to read for each.

    `line` picks one of several lines. With `span_m`, a drawing whose vertices are not towers gets some that far apart.
    """
    columns = [*PLACE_COLUMNS, *[LINE_COLUMN] * bool(line), *extra]
    if layers := read_layers(path, options):
        table = _from_layers(path, layers, columns, options, line, span_m)
    else:
        table = read_table(path, columns, options)
    towers = of_line(path, table.rows, line)
    given = towers.pop("tower") if "tower" in towers else [None] * len(towers)
    towers.insert(0, "tower", [tower_name(name or str(number)) for number, name in enumerate(given, 1)])
    spans_km = _distances_km(towers[["lon", "lat"]].to_numpy()[:-1], towers[["lon", "lat"]].to_numpy()[1:])
    if not spans_km.sum():
        raise InputError(f"{path} has only one place, and a route needs two towers or more.")
    towers.insert(3, "km", np.concatenate([[0], np.cumsum(spans_km)]))
    _check_order(path, towers)
    return Route(towers, float(spans_km.sum()), table.unused, table.notices + _doubts(path, towers, spans_km))


def tower_name(cell: str) -> str:
    """A spreadsheet may have made a number of it."""
    return re.sub(r"^(\d+)\.0$", r"\1", cell)


def of_line(path: Path, rows: "DataFrame", line: str | None) -> "DataFrame":
    """The rows of that line, in a table that has several. A name may stand only in the first row of its line."""
    if "line" not in rows:
        return rows
    lines = rows.pop("line").ffill().fillna("")
    if line is None or lines.nunique() == 1:
        return rows
    if not (own := lines.map(key) == key(line)).any():
        raise InputError(f"{path} has no line {line!r}. Its lines are: {some(list(lines.unique()), 20)}.")
    return rows[own].copy()


def _distances_km(starts: Floats, ends: Floats) -> Floats:
    """Between rows of longitude and latitude."""
    starts, ends = np.broadcast_arrays(starts, ends)
    return np.asarray(np.divide(_WGS84.inv(*starts.T.tolist(), *ends.T.tolist())[2], 1000))


def _from_layers(
    path: Path,
    layers: list[Layer],
    columns: Sequence[Column],
    options: ReadOptions,
    line: str | None,
    span_m: float | None,
) -> UserTable:
    """Points are towers, unless they are a few landmarks beside a drawn line, or belong to several."""
    import shapely

    points = [layer for layer in layers if len(layer.parts(POINTS)[0])]
    lines = [layer for layer in layers if len(layer.parts(LINES)[0])]
    drawn = drawn_lines(lines, options.model_copy(update={"columns": options.columns | {"type": ""}}))
    point_count = sum(len(layer.parts(POINTS)[0]) for layer in points)
    parts = [part for each in drawn for part in each.parts]
    vertex_count = len(np.unique(np.concatenate(parts), axis=0)) if parts else 0
    use_points = point_count > 2 and 2 * point_count >= vertex_count if parts else point_count > 0
    if line and len(drawn) > 1:
        drawn, use_points = pick(drawn, line, path), False
    chosen = points if use_points else lines
    if not chosen:
        raise InputError(f"{path} holds neither points nor lines, so it is not a route.")
    if len(chosen) > 1 and chosen[0].format != "KML":  # KML's folders are one drawing
        found = "; ".join(layer.name for layer in chosen)
        raise InputError(f"{path} has several layers that could be the route ({found}). Choose one with --sheet.")
    if use_points:
        return read_sheet(point_sheet(Layer(str(path), chosen[0].format, *_points(chosen)), options), columns)
    places = _one_drawing(path, drawn)
    said, fields = notice("vertices_as_towers", file=path.name, count=len(places)), pa.table({})
    if span_m and len(places) > 1 and len((towers := towers_along(places, span_m)).along_m) != len(places):
        places = places_at(places, towers.along_m)
        said = notice("towers_placed", file=path.name, count=towers.placed, towers=len(places), span_m=span_m)
        fields = pa.table({"span_m": [*np.diff(towers.along_m), None]})
    table = read_sheet(
        point_sheet(Layer(str(path), chosen[0].format, shapely.points(places), fields), NO_OPTIONS), columns
    )
    table.notices.append(said)
    return table


def _one_drawing(path: Path, drawn: Sequence[DrawnLine]) -> Floats:
    try:
        return joined(path, [part for each in drawn for part in each.parts])
    except InputError as error:
        if len(drawn) == 1:
            raise
        listed = some([each.name for each in drawn], 12)
        raise InputError(f"{error} Or pick one of its {len(drawn)} lines with --line NAME: {listed}.") from None


def _points(layers: list[Layer]) -> tuple[Any, pa.Table]:
    """The points of one layer or several, and a row of fields for each."""
    shapes, tables = [], []
    for layer in layers:
        if placeless := [number for number, shape in enumerate(layer.shapes, 1) if shape is None or shape.is_empty]:
            raise InputError(f"{layer.name}: feature {placeless[0]} has no position. Place it or remove it.")
        points, features = layer.parts(POINTS)
        fields = layer.fields.take(features)
        texts = {name: as_text(fields.column(at).combine_chunks()) for at, name in enumerate(fields.column_names)}
        shapes.append(points)
        tables.append(pa.table(texts or {"": pa.repeat("", len(points))}))
    return np.concatenate(shapes), pa.concat_tables(tables, promote_options="default")


def joined(path: object, parts: list[Any]) -> Floats:
    """The parts of a line end to end, whatever their order and direction, running the way of the first."""
    unique = {min(part.tobytes(), part[::-1].tobytes()): part for part in parts}  # a double circuit is drawn twice
    chain, *rest = unique.values()
    while rest:
        ends = np.array([part[end] for part in rest for end in (0, -1)])
        gaps_km = np.array([_distances_km(chain[tip], ends) for tip in (-1, 0)])
        at_start, nearest = np.unravel_index(np.argmin(gaps_km), gaps_km.shape)
        if gaps_km.min() > JOIN_KM:
            lon, lat = ends[nearest]
            raise InputError(
                f"{path}: its lines do not join into one route. The part that ends at {lat:.5f}, {lon:.5f} is "
                f"{gaps_km.min():.3g} km from the ends of the rest. Close the gap, or give each branch its own file."
            )
        part = rest.pop(int(nearest) // 2)
        onward = (part[::-1] if nearest % 2 else part)[1:]
        chain = np.concatenate([onward[::-1], chain] if at_start else [chain, onward])
    return np.asarray(chain[np.concatenate([[True], np.diff(chain, axis=0).any(axis=1)])])


def _check_order(path: Path, towers: "DataFrame") -> None:
    """Towers in order make a path hardly longer than the shortest tree that links them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial import Delaunay

    lat, lon = towers["lat"].to_numpy(), np.unwrap(towers["lon"].to_numpy(), period=360)
    flat = np.column_stack([(lon - lon[0]) * np.cos(np.radians(lat.mean())), lat - lat[0]])
    places = np.unique(flat, axis=0)
    if len(places) < 4:
        return
    triangles = Delaunay(places, qhull_options="QJ").simplices
    one, other = np.unique(np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()]), axis=0).T
    tree = minimum_spanning_tree(
        coo_array((np.hypot(*(places[one] - places[other]).T), (one, other)), (len(places),) * 2)
    )
    steps = np.hypot(*np.diff(flat, axis=0).T)
    if (excess := steps.sum() / tree.sum()) > 1.25:
        at, names = int(np.argmax(steps)), list(towers["tower"])
        by_number = sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), name))
        cause = "They are sorted as text, with 10 before 2. " if sorted(names) == names != by_number else ""
        raise InputError(
            f"{path}: the towers look out of order. In the file's order the route is {excess:.1f} times as long as it "
            f"need be, and jumps {np.diff(towers['km'])[at]:.3g} km from {names[at]} to {names[at + 1]}. {cause}"
            "List them from one end to the other, one line to a file."
        )


def _doubts(path: Path, towers: "DataFrame", spans_km: Floats) -> list[Notice]:
    names, found = list(towers["tower"]), []
    at = int(np.argmax(spans_km))
    if spans_km[at] > max(LONG_SPAN_KM, 10 * float(np.median(spans_km))):
        gap, start, end = f"{spans_km[at]:.3g} km", names[at], names[at + 1]
        found.append(notice("long_span", file=path.name, gap=gap, start=start, end=end))
    lon, lat = towers["lon"].tolist(), towers["lat"].tolist()
    turns = np.abs((np.diff(_WGS84.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[0]) + 180) % 360 - 180)
    back = np.flatnonzero((turns > 150) & (np.minimum(spans_km[:-1], spans_km[1:]) > 0.02))
    if len(back):
        found.append(notice("route_turns_back", file=path.name, tower=names[back[0] + 1]))
    repeated = towers["tower"][towers["tower"].duplicated()]
    if len(repeated):
        found.append(notice("repeated_tower", file=path.name, tower=repeated.iloc[0]))
    return found
