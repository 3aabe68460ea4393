"""The files that a line study names: its towers, their soils, their ground and its outage log."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from statistics import fmean

from keraunic.flows.studies.lightning import lightning_at
from keraunic.pipelines.readers.elevation import on_terrain
from keraunic.pipelines.readers.line_logs import lines_of_names, read_log
from keraunic.pipelines.readers.line_tables import ROUTE_FIELDS, Resistivity, read_route_table, read_soils
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice, validated
from keraunic.schemas.notices import notice
from keraunic.schemas.notices.route import some
from keraunic.schemas.studies.line.route import OutageLog, TableOptions, TowerSite
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.studies.line.grounding import wenner_resistivity_ohm_m
from keraunic.studies.line.route import Route

DRAWN_SPAN_M = 400.0  # for a drawn line, in a study that gives no span_m


@dataclass
class LineInputs:
    """Reads each file when asked, and gathers what is worth noting about it."""

    study: LineStudy
    folder: Path
    notices: list[Notice] = field(default_factory=list)

    def soils_ohm_m(self) -> dict[str, list[float]]:
        if self.study.grounding.readings is None:
            return {}
        with options_as_keys():
            soils, said = read_soils(self.folder / self.study.grounding.readings, self._options(), self._resistivity)
        self.notices += said
        return soils

    def route(self, soils_ohm_m: dict[str, list[float]]) -> Route:
        """A tower's own cell comes first, then the readings and the raster."""
        sites, terrain = self._with_soils(self._sites(), soils_ohm_m), None
        self._check_types(sites)
        if self.study.elevation is not None:
            sites, terrain = on_terrain(sites, self.folder / self.study.elevation)
            self._check_covered(sites)
        lightning = lightning_at(self.study, self.study.lightning, self.folder, [(at.lat, at.lon) for at in sites])
        return Route.of(self.study, sites, lightning, terrain)

    def outage_log(self) -> OutageLog | None:
        """None too where it holds several lines, and none of them is known to be this one."""
        study = self.study
        if study.outages is None:
            return None
        with options_as_keys():
            log = read_log(
                self.folder / study.outages, log_options(study.input), study.outage_years, study.outage_causes
            )
        self.notices += log.notices
        own = [name for name, lines in lines_of_names(log.lines, [[study.line or study.name]]).items() if lines]
        if log.lines and not own and (len(log.lines) > 1 or study.line):
            self.notices.append(
                notice("line_not_in_log", file=log.path.name, line=study.line or study.name, lines=some(log.lines))
            )
            return None
        if own and (others := len(log.rows) - int(log.rows["line"].isin(own).sum())):
            self.notices.append(notice("other_lines", file=log.path.name, line=own[0], rows=others))
        return log.of(own or None, study.circuit)

    @property
    def _resistivity(self) -> Resistivity:
        return partial(wenner_resistivity_ohm_m, spacing_m=self.study.grounding.spacing_m)

    def _options(self, *keys: str) -> ReadOptions:
        return table_options(self.study.input, *keys)

    def _sites(self) -> list[TowerSite]:
        study = self.study
        assert study.route is not None
        check_fields("input.columns", study.input.columns, ROUTE_FIELDS)
        unread = {} if study.arresters else {"arresters": ""}  # the notice of unused columns then names it
        options = self._options("crs", "sheet").model_copy(update={"columns": unread | study.input.columns})
        span_m = study.span_m or DRAWN_SPAN_M
        with options_as_keys():
            table = read_route_table(self.folder / study.route, options, span_m, study.line, bool(study.tower_data))
        for each in study.tower_data:
            own = self._options().model_copy(update={"sheet": each.sheet, "columns": unread | each.columns})
            with options_as_keys(f"tower_data: {{file: {each.file}, sheet: NAME, columns: {{tower: HEADER}}}}"):
                table.join(self.folder / each.file, own, self._resistivity, study.line)
        self.notices += table.notices
        return table.sites

    def _with_soils(self, sites: Sequence[TowerSite], soils_ohm_m: dict[str, list[float]]) -> list[TowerSite]:
        if strays := soils_ohm_m.keys() - {site.tower for site in sites}:
            raise InputError(
                f"{self.study.grounding.readings} has a tower {min(strays)}, which {self.study.route} does not."
            )
        return [
            site.model_copy(update={"soil_ohm_m": site.soil_ohm_m or fmean(soils_ohm_m[site.tower])})
            if site.tower in soils_ohm_m
            else site
            for site in sites
        ]

    def _check_covered(self, sites: Sequence[TowerSite]) -> None:
        for column in ("altitude_m", "side_slope_deg"):
            if off := [site for site in sites if getattr(site, column) is None]:
                raise InputError(
                    f"{self.study.elevation} has no height at {len(off)} towers. The first is {off[0].tower}, at "
                    f"{off[0].lat:.5f}, {off[0].lon:.5f}. Give their {column} in the route's table."
                )

    def _check_types(self, sites: Sequence[TowerSite]) -> None:
        assert self.study.route is not None
        known, named = self.study.tower_types, {site.type: site.tower for site in sites if site.type}
        if known and (unknown := [kind for kind in named if kind not in known]):
            raise InputError(
                f"{self.study.route}, tower {named[unknown[0]]}: type is {unknown[0]}, which is not among the study's "
                f"tower_types ({', '.join(known)}). Add it there, or leave the cell empty for the study's own tower."
            )
        if idle := ", ".join(sorted(known.keys() ^ named.keys())):
            self.notices.append(notice("unused_tower_types", file=self.study.route.name, idle=idle))


def table_options(given: TableOptions, *keys: str) -> ReadOptions:
    """Those for every table, and these."""
    return validated(ReadOptions, given.model_dump(include={"decimal", "encoding", *keys}), "The study's key input")


def log_options(given: TableOptions) -> ReadOptions:
    return table_options(given, "date_order").model_copy(update={"columns": given.log_columns})


def check_fields(block: str, columns: dict[str, str], fields: Sequence[str]) -> None:
    for key, header in columns.items():
        if key not in fields:
            raise InputError(f"unknown key {block}.{key} (set to {header!r}). Use {', '.join(fields)}.")


@contextmanager
def options_as_keys(example: str = "line: NAME, or input: {sheet: Torres, columns: {lat: Norte}}") -> Iterator[None]:
    """The readers advise flags, which a study has as keys."""
    try:
        yield
    except InputError as error:
        if " --" not in str(error):
            raise
        raise InputError(f"{error} In a study these options are keys, such as {example}.") from None
