"""A map for print: classes as shapes with clean edges, the names of towns and areas, in a chosen coordinate system."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from textwrap import fill
from typing import Any

import matplotlib as mpl
import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.patheffects import Stroke

from keraunic.maps.annex.projection import moved
from keraunic.maps.legends import Legend, plain
from keraunic.maps.panel import FRINGE, NARROWEST_M, Outlines, Panel, path_of
from keraunic.maps.sheet import LEFT_IN, RIGHT_IN, Sheet, finely_hatched
from keraunic.maps.style import INK, RED, Say
from keraunic.maps.towns import Town
from keraunic.schemas.climate.annex import Annex
from keraunic.schemas.climate.cartography import Backdrop, Box, Caption, on_grid
from keraunic.schemas.climate.grid import Extent, Grid
from keraunic.schemas.design.site import IEC_YEARS

FORMATS = ("pdf", "svg", "png")
WIDTH_IN, PRINT_DPI = RIGHT_IN - LEFT_IN, 300
MOST_TOWNS, FIRST_TOWNS, LARGE_TOWNS = 36, 6, 30  # the first are named before the areas
LARGE_APART_IN, SMALL_APART_IN = 0.25, 0.65
MOST_NAMED_AREAS = 150
HALO = [Stroke(linewidth=1.8, foreground="white", alpha=0.85)]


@dataclass(frozen=True)
class BaseMap:
    """What all of an annex's maps share. Shapes are given in the metres of `extent`, and drawn in those of `grid`."""

    extent: Extent
    grid: Grid
    watched: shapely.Geometry
    backdrop: Backdrop
    areas: Sequence[tuple[str, shapely.Geometry]]  # with their names, in longitude and latitude
    towns: Sequence[Town]  # the largest first
    say: Say

    @cached_property
    def frame_m(self) -> Box:
        west, south, east, north = self._drawn(self.watched).bounds
        width, height = 1.08 * np.maximum([east - west, north - south], NARROWEST_M)
        width, height = max(width, height / 1.2), max(height, 0.55 * width)
        x_m, y_m = (west + east) / 2, (south + north) / 2
        return x_m - width / 2, y_m - height / 2, x_m + width / 2, y_m + height / 2

    @cached_property
    def _outlines(self) -> Outlines:
        around = moved(shapely.box(*self.frame_m), self.grid, self.extent.grid).buffer(20_000).bounds
        shapes = (self._drawn(shapely.clip_by_rect(shape, *around)) for shape in vars(self.backdrop).values())
        return Outlines(Backdrop(*shapes), self.frame_m, WIDTH_IN)

    def _drawn(self, shape: shapely.Geometry) -> shapely.Geometry:
        return moved(shape, self.extent.grid, self.grid)

    @finely_hatched
    def sheet(
        self,
        regions: Sequence[shapely.Geometry],
        doubtful: shapely.Geometry,
        legend: Legend,
        caption: Caption,
        detail: str,
    ) -> Sheet:
        """`regions` are where there is a value at all, then where it reaches each of the legend's breaks."""
        say, (west, south, east, north) = self.say, self.frame_m
        height_in = WIDTH_IN * (north - south) / (east - west)
        sheet = Sheet(height_in, legend, caption, say, detail)
        place_in = LEFT_IN, sheet.bottom_in, RIGHT_IN, sheet.bottom_in + height_in
        panel = Panel(sheet.figure, place_in, self.frame_m, self.extent.model_copy(update={"grid": self.grid}))
        self._outlines.under(panel)
        for region, colour in zip(regions, legend.colours, strict=True):
            panel.shape(path_of(self._drawn(region & self.watched)), facecolor=colour, linewidth=0)
        contours = [self._drawn(shapely.line_merge(_lines(each.boundary & self.watched))) for each in regions[1:]]
        panel.shape(path_of(shapely.geometrycollections(contours)), edgecolor="white", linewidth=0.45, alpha=0.9)
        if not doubtful.is_empty:
            panel.shape(path_of(self._drawn(doubtful)), **FRINGE)
            sheet.key_patch(say("The network misses flashes: too low", "La red pierde rayos: valor bajo"), **FRINGE)
        panel.graticule(say)
        self._outlines.over(panel)
        panel.scale_bar(say)

        labels = _Labels(panel)
        labels.towns(self.towns[:FIRST_TOWNS], LARGE_APART_IN)
        if len(self.areas) <= MOST_NAMED_AREAS:
            labels.areas((name, on_grid(shape, self.grid)) for name, shape in self.areas)
        labels.towns(self.towns[FIRST_TOWNS:LARGE_TOWNS], LARGE_APART_IN)
        labels.towns(self.towns[LARGE_TOWNS:], SMALL_APART_IN)
        labels.contours({plain(level, say): lines for level, lines in zip(legend.breaks, contours, strict=True)})
        return sheet


def add_faults(sheet: Sheet, annex: Annex) -> None:
    """A map travels without its method page, so it names the faults that its colours do not show."""
    say, faults = sheet.say, []
    if annex.years < IEC_YEARS:
        short = say(
            "Years of record: {}, of the {} that IEC 62858 asks for.",
            "Años de registro: {}, de los {} que pide la IEC 62858.",
        )
        faults.append(short.format(say.number(annex.years, 2), IEC_YEARS))
    if any(each.code == "weak_events" for each in annex.notices):
        weak = say(
            "Weak events raise the density on {:.0%} of the area.",
            "Eventos débiles elevan la densidad en el {:.0%} del área.",
        )
        faults.append(weak.format(annex.doubts["weak_events"]))
    sheet.text(LEFT_IN, 0.3, " ".join(faults), fontsize=7, color=RED)


def _lines(shape: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shape)
    return shapely.MultiLineString([part for part in parts if part.geom_type == "LineString" and not part.is_empty])


@finely_hatched
@mpl.rc_context({"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "keraunic"})
def save_for_print(sheet: Sheet, stem: Path) -> None:
    """Names stay text, for an editor. With no date inside, so that the same map gives the same files."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    for kind, dated in zip(FORMATS, ("CreationDate", "Date", "Software"), strict=True):
        sheet.figure.savefig(f"{stem}.{kind}", dpi=PRINT_DPI, metadata={dated: None})


class _Labels:
    """Writes each name where it covers no earlier one, or leaves it out."""

    def __init__(self, panel: Panel) -> None:
        self.panel, self.dots = panel, shapely.MultiPoint()
        west, south, _, _ = panel.frame_m
        self.room = shapely.box(*panel.frame_m).buffer(-0.04 * panel.inch_m)
        self.room -= shapely.box(west, south, west + 1.9 * panel.inch_m, south + 0.45 * panel.inch_m)  # the scale bar

    def towns(self, towns: Iterable[Town], apart_in: float) -> None:
        inch_m = self.panel.inch_m
        for town in towns:
            dot = shapely.Point(*self.panel.extent.grid.project(town.lat, town.lon))
            crowded = self.dots.distance(dot) < apart_in * inch_m
            if crowded or shapely.get_num_geometries(self.dots) >= MOST_TOWNS or not self.room.contains(dot):
                continue
            size = 7.5 if town.population >= 1e6 else 6.5
            if self._write(town.name, self._beside(dot), fontsize=size):
                style: dict[str, Any] = {"marker": "o", "markersize": 3, "mfc": "white", "mec": INK, "mew": 0.7}
                self.panel.add(Line2D([dot.x], [dot.y], **style))
                self.dots, self.room = self.dots | dot, self.room - dot.buffer(0.04 * inch_m)

    def _beside(self, dot: shapely.Point) -> Iterator[tuple[float, float, str]]:
        gap_m = 0.045 * self.panel.inch_m
        yield from ((dot.x + gap_m, dot.y, "left"), (dot.x - gap_m, dot.y, "right"))
        yield from ((dot.x, dot.y + side * 2.2 * gap_m, "center") for side in (1, -1))

    def areas(self, shapes: Iterable[tuple[str, shapely.Geometry]]) -> None:
        """Each in the roomiest free part of itself, the smallest first. One too small for its name goes without."""
        for name, shape in sorted(shapes, key=lambda pair: pair[1].area):
            free = shapely.make_valid(shape.simplify(self.panel.inch_m / 100)).buffer(0) & self.room
            if free.area > (0.25 * self.panel.inch_m) ** 2:
                x_m, y_m = shapely.maximum_inscribed_circle(free, self.panel.inch_m / 50).coords[0]
                spots = [(x_m, y_m + step * 0.06 * self.panel.inch_m, "center") for step in (0, 1, -1)]
                words = fill(name[:40].upper(), 14, break_long_words=False)
                self._write(words, spots, fontsize=5, fontstyle="italic", multialignment="center")

    def contours(self, lines_by_level: Mapping[str, shapely.Geometry]) -> None:
        for level, lines in lines_by_level.items():
            parts = shapely.get_parts(lines)
            long = sorted(parts[shapely.length(parts) > 0.9 * self.panel.inch_m], key=lambda line: -line.length)
            for line in long[:5]:
                points = shapely.line_interpolate_point(line, (0.5, 0.35, 0.65, 0.2, 0.8), normalized=True)
                self._write(level, [(point.x, point.y, "center") for point in points], fontsize=6, fontweight="bold")

    def _write(self, words: str, spots: Iterable[tuple[float, float, str]], **style: Any) -> bool:
        """At the first of the `spots` that is free. Each has its x, its y and the text's alignment there."""
        panel = self.panel
        for x_m, y_m, side in spots:
            halo = panel.text(x_m, y_m, words, ha=side, va="center", path_effects=HALO, **style)
            box = shapely.box(*halo.get_window_extent().transformed(panel.metres.inverted()).extents)
            if self.room.contains(box):
                panel.text(x_m, y_m, words, ha=side, va="center", color=INK, **style)  # apart, so that it stays text
                self.room -= box.buffer(0.02 * panel.inch_m, join_style="mitre")
                return True
            panel.figure.artists.remove(halo)
        return False
