"""The tables that a line study names: its towers, their soils and its outage log."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from keraunic.flows.studies.lightning import lightning_at
from keraunic.pipelines.readers.elevation import on_terrain
from keraunic.pipelines.readers.routes import TOWER_NAMES, read_route
from keraunic.pipelines.readers.tables import Column, read_table
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice, validated
from keraunic.schemas.notices import notice
from keraunic.schemas.studies.line.route import OutageLog, TowerSite
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.grounding import wenner_resistivity_ohm_m
from keraunic.studies.line.route import Route

_FOOTING_NAMES = (
    "footing", "footing_resistance", "resistance_ohm", "resistance", "resistencia", "puesta_a_tierra", "rpt",
    "resistencia_de_puesta_a_tierra",
)  # fmt: skip
_SOIL = Column("soil_ohm_m", "number", ("resistivity", "soil_resistivity", "resistividad"), False)
TOWER_COLUMNS = (
    Column("type", "text", ("tower_type", "tipo", "tipo_de_torre", "tipo_torre"), False),
    Column("footing_ohm", "number", _FOOTING_NAMES, False),
    Column("span_m", "number", ("span", "span_ahead", "vano", "vano_adelante"), False),
    Column("discs", "integer", ("discos", "aisladores", "insulators"), False),
    Column("height_m", "number", ("tower_height", "altura_torre", "altura_de_torre", "altura_total"), False),
    Column("altitude_m", "number", ("altitude", "elevation", "altitud", "cota", "msnm"), False),
    Column("side_slope_deg", "number", ("side_slope", "pendiente_transversal"), False),
    _SOIL,
)
SOIL_COLUMNS = (
    Column("tower", "text", TOWER_NAMES),
    Column("wenner_along_ohm", "number", ("along", "longitudinal", "wenner_longitudinal"), False),
    Column("wenner_across_ohm", "number", ("across", "transversal", "wenner_transversal"), False),
    Column("wenner_ohm", "number", ("wenner", "reading", "lectura"), False),
    _SOIL,
)
LOG_COLUMNS = (
    Column("time", "time", ("fecha_salida", "outage_time", "fecha_de_salida")),
    Column("outages", "integer", ("numero_de_salidas", "salidas", "count"), False),
)


@dataclass
class LineInputs:
    """Reads each table when asked, and gathers what is worth noting about it."""

    study: LineStudy
    folder: Path
    notices: list[Notice] = field(default_factory=list)

    def soils_ohm_m(self) -> dict[str, list[float]]:
        """Each tower's resistivities: one for each of its readings, which may fill several rows."""
        if self.study.grounding.readings is None:
            return {}
        path, soils = self.folder / self.study.grounding.readings, dict[str, list[float]]()
        with _options_in_study():
            table = read_table(path, SOIL_COLUMNS, self._options("decimal", "encoding"))
        self._note(path, table.notices, table.unused)
        for line, row in _records(table.rows):
            tower = row.pop("tower").removesuffix(".0")
            if not row:
                raise InputError(f"{path}, row {line}: tower {tower} has no wenner_ohm and no soil_ohm_m. Fill one in.")
            for column, value in row.items():
                if value <= 0:
                    raise InputError(f"{path}, row {line}: {column} is {value:g}, and must be over 0.")
            given = [row.pop("soil_ohm_m")] if "soil_ohm_m" in row else []
            read = [wenner_resistivity_ohm_m(ohm, self.study.grounding.spacing_m) for ohm in row.values()]
            soils.setdefault(tower, []).extend(read or given)
        return soils

    def route(self, soils_ohm_m: dict[str, list[float]]) -> Route:
        sites, terrain = self._sites(soils_ohm_m), None
        if self.study.elevation is not None:
            sites, terrain = on_terrain(sites, self.folder / self.study.elevation)
            self._check_covered(sites)
        places = [(site.lat, site.lon) for site in sites]
        return Route.of(self.study, sites, lightning_at(self.study, self.study.lightning, self.folder, places), terrain)

    def _sites(self, soils_ohm_m: dict[str, list[float]]) -> list[TowerSite]:
        """A tower's own cell comes first, then the readings and the raster."""
        assert self.study.route is not None
        path = self.folder / self.study.route
        fields = ("tower", "lat", "lon", "x", "y", *(column.name for column in TOWER_COLUMNS))
        for key, header in self.study.input.columns.items():
            if key not in fields:
                raise InputError(f"unknown key input.columns.{key} (set to {header!r}). Use {', '.join(fields)}.")
        with _options_in_study():
            route = read_route(path, TOWER_COLUMNS, self._options("columns", "crs", "sheet", "decimal", "encoding"))
        self._note(path, route.notices, route.unused)
        towers = route.towers.assign(span_m=self._spans_m(path, route.towers)).drop(columns="km")
        if strays := [name for name in soils_ohm_m if name not in set(towers["tower"])]:
            raise InputError(f"{self.study.grounding.readings} has a tower {strays[0]}, which {path} does not.")
        measured = {name: {"soil_ohm_m": float(np.mean(soils))} for name, soils in soils_ohm_m.items()}
        sites = [
            validated(TowerSite, measured.get(row["tower"], {}) | row, f"{path}, row {line}")
            for line, row in _records(towers)
        ]
        self._check_types(path, sites)
        return sites

    def outage_log(self) -> OutageLog | None:
        if self.study.outages is None:
            return None
        path = self.folder / self.study.outages
        options = self._options("date_order", "encoding").model_copy(update={"timezone": "UTC"})  # only years matter
        with _options_in_study():
            table = read_table(path, LOG_COLUMNS, options)
        self.notices += table.notices
        times, years = table.rows["time"], self.study.outage_years
        counts = table.rows.reindex(columns=["outages"])["outages"].fillna(1)
        if (counts < 0).any():
            raise InputError(f"{path}, row {counts.idxmin()}: outages is {counts.min():g}, and cannot be negative.")
        spanned = (times.max() - times.min()).total_seconds() / (365.25 * 86400)
        if years is not None and spanned > 1.01 * years:
            raise InputError(f"outage_years is {years:g}, but the outages in {path} span {spanned:.1f} years.")
        if years is None:
            if len(times) < 3 or spanned < 0.5:
                raise InputError(f"{path} is too short to tell what period it covers: give outage_years.")
            years = spanned * (len(times) + 1) / (len(times) - 1)  # one mean gap more at each end
            self.notices.append(notice("outage_years_assumed", file=path.name, years=years))
        return OutageLog(outages=int(counts.sum()), years=years)

    def _options(self, *keys: str) -> ReadOptions:
        return validated(ReadOptions, self.study.input.model_dump(include=set(keys)), "The study's key input")

    def _note(self, path: Path, notices: Sequence[Notice], unused: Sequence[str]) -> None:
        self.notices += notices
        if headers := ", ".join(filter(None, unused)):
            self.notices.append(notice("unused_columns:table", file=path.name, unused=headers))

    def _spans_m(self, path: Path, towers: Any) -> Any:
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
            self.notices.append(notice("spans_disagree", file=path.name, by_spans=by_spans, by_places=by_places))
        if not spans_m.sum() > 0:
            raise InputError(f"{path}: its span_m add up to {spans_m.sum():g}. Fill them in, or remove the column.")
        return spans_m

    def _check_covered(self, sites: Sequence[TowerSite]) -> None:
        for column in ("altitude_m", "side_slope_deg"):
            if off := [site for site in sites if getattr(site, column) is None]:
                raise InputError(
                    f"{self.study.elevation} has no height at {len(off)} towers. The first is {off[0].tower}, at "
                    f"{off[0].lat:.5f}, {off[0].lon:.5f}. Give their {column} in the route's table."
                )

    def _check_types(self, path: Path, sites: Sequence[TowerSite]) -> None:
        known, named = self.study.tower_types, {site.type: site.tower for site in sites if site.type}
        if known and (unknown := [kind for kind in named if kind not in known]):
            raise InputError(
                f"{path}, tower {named[unknown[0]]}: type is {unknown[0]}, which is not among the study's tower_types "
                f"({', '.join(known)}). Add it there, or leave the cell empty for the study's own tower."
            )
        if idle := ", ".join(sorted(known.keys() ^ named.keys())):
            self.notices.append(notice("unused_tower_types", file=path.name, idle=idle))


def _records(rows: Any) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each row's line in its file, and its cells that are not empty."""
    for line, row in zip(rows.index, rows.to_dict("records"), strict=True):
        yield line, {column: cell for column, cell in row.items() if cell is not None and cell == cell and cell != ""}


@contextmanager
def _options_in_study() -> Iterator[None]:
    """The readers advise flags, which a study has as keys."""
    try:
        yield
    except InputError as error:
        if " --" not in str(error):
            raise
        advice = "In a line study these options are keys, such as input: {sheet: Torres, columns: {lat: Norte}}."
        raise InputError(f"{error} {advice}") from None
