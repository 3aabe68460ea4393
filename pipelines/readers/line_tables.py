"""The tables that describe a line's towers: its route, the crews' sheets that are joined to it, and its soils."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.columns import NO, YES, word
from keraunic.pipelines.readers.routes import LINE_COLUMN, TOWER_NAMES, of_line, read_route, tower_name
from keraunic.pipelines.readers.sheet import EMPTY
from keraunic.pipelines.readers.tables import Column, read_table
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice, validated
from keraunic.schemas.notices import notice
from keraunic.schemas.notices.route import some
from keraunic.schemas.studies.line.route import TowerSite

Cells = dict[str, Any]
Resistivity = Callable[[float], float]  # of a Wenner reading

_FOOTING_NAMES = (
    "footing", "footing_resistance", "tower_footing_resistance", "tfr", "ground_resistance", "earth_resistance",
    "resistance_ohm", "resistance", "resistencia", "puesta_a_tierra", "rpt", "resistencia_de_puesta_a_tierra",
    "resistencia_puesta_a_tierra", "resistencia_de_tierra", "resistencia_a_tierra", "resistencia_tierra",
    "resistencia_medida", "resistencia_spt", "resistencia_pat", "r_medida", "r_spt", "r_pat", "r_tierra", "valor_spt",
    "valor_rpt", "medida_spt", "medicion_spt", "spt", "pat", "valor_medido_ohm", "measured_resistance", "r_ohm", "rg",
)  # fmt: skip
_SOIL_NAMES = (
    "resistivity", "soil_resistivity", "resistividad", "resistividad_del_suelo", "resistividad_del_terreno",
    "resistividad_suelo", "resistividad_aparente", "rho",
)  # fmt: skip
_SOIL = Column("soil_ohm_m", "number", _SOIL_NAMES, False)
TOWER_COLUMNS = (
    Column("type", "text", ("tower_type", "tipo", "tipo_de_torre", "tipo_torre"), False),
    Column("footing_ohm", "reading", _FOOTING_NAMES, False),
    Column("span_m", "number", ("span", "span_ahead", "vano", "vano_adelante"), False),
    Column("discs", "integer", ("discos", "aisladores", "insulators"), False),
    Column("height_m", "number", ("tower_height", "altura_torre", "altura_de_torre", "altura_total"), False),
    Column("altitude_m", "number", ("altitude", "elevation", "altitud", "cota", "msnm"), False),
    Column("side_slope_deg", "number", ("side_slope", "pendiente_transversal"), False),
    Column("arresters", "text", ("arrester", "descargadores", "descargador", "pararrayos", "dps"), False),
    _SOIL,
)
_TOWER = Column("tower", "text", TOWER_NAMES)
_WENNER = (
    Column("wenner_along_ohm", "number", ("along", "longitudinal", "wenner_longitudinal"), False),
    Column("wenner_across_ohm", "number", ("across", "transversal", "wenner_transversal"), False),
    Column("wenner_ohm", "number", ("wenner", "reading", "lectura"), False),
)
_OTHER_NAMES = tuple(Column(f"other_name_{count}", "text", TOWER_NAMES, False) for count in (1, 2))
ROUTE_FIELDS = (
    "tower",
    "line",
    "name",
    "id",
    "voltage_kv",
    "circuits",
    "lat",
    "lon",
    "x",
    "y",
    *(column.name for column in TOWER_COLUMNS),
)
_MOST_LISTED = 40


def records(rows: Any) -> Iterator[tuple[int, Cells]]:
    """Each row's line in its file, and its cells that are not empty."""
    for line, row in zip(rows.index, rows.to_dict("records"), strict=True):
        if (reading := row.pop("footing_ohm", None)) and reading["value"] is not None:
            row |= {"footing_ohm": reading["value"], "footing_is_lower_bound": reading["at_least"]}
        if "arresters" in row:
            row["arresters"] = _arresters(row["arresters"] or "")
        yield line, {column: cell for column, cell in row.items() if cell is not None and cell == cell and cell != ""}


def _arresters(cell: str) -> object:
    """Yes, no, or places in tower.phases. An empty cell is no, and what is not understood is left to be refused."""
    if word(cell) in (*YES, *NO, *EMPTY):
        return word(cell) in YES
    if word(cell) in ("all", "todas", "todos"):
        return "all"
    is_list = re.fullmatch(r"\[\s*\d+\s*\]|\[?\d+([\s,;]+\d+)+\]?", cell.strip())
    return [int(place) for place in re.findall(r"\d+", cell)] if is_list else cell


def unused_columns(path: Path, unused: Sequence[str]) -> list[Notice]:
    headers = ", ".join(filter(None, unused))
    return [notice("unused_columns:table", file=path.name, unused=headers)] if headers else []


def read_soils(
    path: Path, options: ReadOptions, resistivity: Resistivity
) -> tuple[dict[str, list[float]], list[Notice]]:
    """Each tower's resistivities: one for each of its readings, which may fill several rows."""
    table, soils = read_table(path, (_TOWER, *_WENNER, _SOIL), options), dict[str, list[float]]()
    for line, row in records(table.rows):
        tower = tower_name(row.pop("tower"))
        if not row:
            raise InputError(f"{path}, row {line}: tower {tower} has no wenner_ohm and no soil_ohm_m. Fill one in.")
        soils.setdefault(tower, []).extend(_soils_ohm_m(row, resistivity, f"{path}, row {line}"))
    return soils, [*table.notices, *unused_columns(path, table.unused)]


def _soils_ohm_m(row: Cells, resistivity: Resistivity, where: str) -> list[float]:
    """Takes them out of the row. Readings come before a resistivity."""
    cells = {column.name: row.pop(column.name) for column in (*_WENNER, _SOIL) if column.name in row}
    for column, value in cells.items():
        if value <= 0:
            raise InputError(f"{where}: {column} is {value:g}, and must be over 0.")
    given = [cells.pop(_SOIL.name)] if _SOIL.name in cells else []
    return [resistivity(ohm) for ohm in cells.values()] or given


@dataclass
class RouteTable:
    """A route's towers as they are read, which sheets may then add to."""

    path: Path
    sites: list[TowerSite]
    namings: list[list[str]]  # the towers' names by each column that could hold them; the first is in use
    notices: list[Notice] = field(default_factory=list)

    def join(self, path: Path, options: ReadOptions, resistivity: Resistivity, line: str | None = None) -> None:
        """The sheet's cells replace the route's. Of a tower that it lists twice, the worse footing and soil count."""
        columns = (replace(_TOWER, required=False), LINE_COLUMN, *TOWER_COLUMNS, *_WENNER)
        table = read_table(path, columns, options)
        if "tower" not in table.rows or not set(table.rows) - {"tower", "line"}:
            lacking = "the towers' values, such as footing_ohm" if "tower" in table.rows else "the towers' names"
            raise InputError(
                f"{path} has no column for {lacking}. Its other headers are: {', '.join(table.unused)}. Name them, as "
                f"in tower_data: {{file: {path.name}, columns: {{tower: HEADER, footing_ohm: HEADER}}}}."
            )
        rows = [(number, row) for number, row in records(of_line(path, table.rows, line)) if _says_anything(row)]
        listed = [tower_name(row.pop("tower", f"({number})")) for number, row in rows]
        places = self._places_of(listed, path)
        seen: dict[int, Cells] = {}
        for (number, row), place in zip(rows, places, strict=True):
            if soils := _soils_ohm_m(row, resistivity, f"{path}, row {number}"):
                row["soil_ohm_m"] = fmean(soils)
            if place is not None:
                seen[place] = _worse(seen.get(place, {}), row)
                cells = self.sites[place].model_dump() | seen[place]
                self.sites[place] = validated(TowerSite, cells, f"{path}, row {number}")
        self.notices += [*table.notices, *unused_columns(path, table.unused)]
        if strays := [name for name, place in zip(listed, places, strict=True) if place is None]:
            self.notices.append(notice("unmatched_towers", file=path.name, names=some(strays, _MOST_LISTED)))
        if twice := [self.sites[at].tower for at, count in Counter(places).items() if at is not None and count > 1]:
            self.notices.append(notice("towers_listed_twice", file=path.name, towers=some(twice)))

    def _places_of(self, listed: Sequence[str], sheet: Path) -> list[int | None]:
        """By the route's column that knows most of these names. The towers then go by that column."""
        options = [_matches(naming, listed) for naming in self.namings]
        counts = [len(listed) - places.count(None) for places in options]
        best = counts.index(max(counts))
        if not counts[best]:
            raise InputError(
                f"No tower of {sheet} ({some(listed, 4)}) is in {self.path} ({some(self.namings[0], 4)}). Name the "
                "route's column of names, as in input: {columns: {tower: HEADER}}."
            )
        if any(
            count == counts[best] and places != options[best] for count, places in zip(counts, options, strict=True)
        ):
            raise InputError(
                f"The towers of {sheet} fit two columns of {self.path}, which put them in different places. Name the "
                "right one, as in input: {columns: {tower: HEADER}}."
            )
        if best:
            self.notices.append(notice("towers_renamed", file=self.path.name, sheet=sheet.name))
            renamed = zip(self.sites, self.namings[best], strict=True)
            self.sites = [site.model_copy(update={"tower": name or site.tower}) for site, name in renamed]
        self.namings = [[site.tower for site in self.sites]]
        return options[best]


def _says_anything(row: Cells) -> bool:
    return any(cell is not False for cell in row.values())


def _worse(earlier: Cells, later: Cells) -> Cells:
    footing = max(earlier, later, key=lambda row: row.get("footing_ohm", -1))
    soil = max(earlier, later, key=lambda row: row.get("soil_ohm_m", -1))
    kept = {
        key: cell
        for row, start in ((footing, "footing"), (soil, "soil"))
        for key, cell in row.items()
        if key.startswith(start)
    }
    return earlier | later | kept


def _bare(name: str) -> str:
    """T-012, Torre No. 12 and 12 are one name."""
    name = re.sub(r"^(torre|tower|estructura|structure|apoyo|poste|pole|t|e)?(no|nro|n)?(?=\d)", "", names.key(name))
    return re.sub(r"^0+(?=\d)", "", name)


def _matches(naming: Sequence[str], listed: Sequence[str]) -> list[int | None]:
    """Where each listed name is: as it is spelt, or failing that more loosely. One that fits two towers fits none."""
    places: list[int | None] = [None] * len(listed)
    for key in (str.casefold, names.key, _bare):
        counts, taken = Counter(map(key, naming)), set(places)
        known = {key(name): at for at, name in enumerate(naming) if name and counts[key(name)] == 1 and at not in taken}
        places = [known.get(key(name)) if place is None else place for name, place in zip(listed, places, strict=True)]
    return places


def read_route_table(
    path: Path, options: ReadOptions, span_m: float, line: str | None = None, for_joining: bool = False
) -> RouteTable:
    """A drawn centreline gets a tower about every `span_m`. `line` picks one of several."""
    others = _OTHER_NAMES if for_joining and "tower" not in options.columns else ()
    route = read_route(path, (*TOWER_COLUMNS, *others), options, line, span_m)
    notices = [*route.notices, *unused_columns(path, route.unused)]
    towers = route.towers.assign(span_m=_spans_m(path, route.towers, notices)).drop(columns="km")
    columns = [towers["tower"], *(towers.pop(each.name) for each in others if each.name in towers)]
    sites = [validated(TowerSite, row, f"{path}, row {number}") for number, row in records(towers)]
    return RouteTable(path, sites, [[tower_name(name or "") for name in column] for column in columns], notices)


def _spans_m(path: Path, towers: Any, notices: list[Notice]) -> Any:
    """To the next tower. A column that is empty in its first row, and not in its last, holds the span behind."""
    between_m = 1000 * towers["km"].diff().shift(-1)
    if "span_m" not in towers:
        return between_m
    given_m = towers["span_m"].fillna(0)
    if not given_m.iloc[0] and given_m.iloc[-1]:
        spans_m = towers["span_m"].shift(-1).fillna(between_m)
    else:
        spans_m = towers["span_m"].fillna(between_m).where(between_m.notna())
    if abs(spans_m.sum() / between_m.sum() - 1) > 0.05:
        by_spans, by_places = f"{spans_m.sum() / 1000:.4g} km", f"{between_m.sum() / 1000:.4g} km"
        notices.append(notice("spans_disagree", file=path.name, by_spans=by_spans, by_places=by_places))
    if not spans_m.sum() > 0:
        raise InputError(f"{path}: its span_m add up to {spans_m.sum():g}. Fill them in, or remove the column.")
    return spans_m
