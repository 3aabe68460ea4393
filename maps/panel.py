"""One framed view of the grid on a figure.

Artists go straight onto the figure: an Axes, with its ticks and its resampling of images, costs more than a whole map.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import Bbox, BboxTransform, Transform, TransformedBbox
from numpy.typing import NDArray

from keraunic.maps.graticule import graticule, latitude_label, longitude_label
from keraunic.maps.legends import plain, round_step
from keraunic.maps.style import INK, MUTED, Say
from keraunic.schemas.base.arrays import Bools
from keraunic.schemas.climate.cartography import Backdrop, Box, Contour
from keraunic.schemas.climate.grid import Extent

SEA, LAND, HATCH, COAST, ISOLINE = "#e6ecf1", "#d3d7db", "#b4bcc4", "#2c4356", "#8c2a12"
UNWATCHED: dict[str, Any] = {"hatch": "/////", "edgecolor": HATCH, "linewidth": 0}
FRINGE: dict[str, Any] = {"hatch": "....", "edgecolor": MUTED, "facecolor": "none", "linewidth": 0}
HALO = [withStroke(linewidth=2, foreground="white")]
NARROWEST_M = 60_000

A = TypeVar("A", bound=Artist)


def frame_around(shown: Bools, extent: Extent, tallest: float = 1.2, flattest: float = 0.55) -> Box:
    """A view of the marked cells of a raster, with a margin, and with its height over its width in that range."""
    shown = shown if shown.any() else ~shown
    west, _, east, north = extent.bounds_m
    size_m = (east - west) / shown.shape[1]
    x_m = west + size_m * (np.flatnonzero(shown.any(axis=0))[[0, -1]] + [0, 1])
    y_m = north - size_m * (np.flatnonzero(shown.any(axis=1))[[-1, 0]] + [1, 0])
    width, height = np.maximum([np.ptp(x_m), np.ptp(y_m)], NARROWEST_M) * 1.08
    width, height = max(width, height / tallest), max(height, width * flattest)
    return x_m.mean() - width / 2, y_m.mean() - height / 2, x_m.mean() + width / 2, y_m.mean() + height / 2


def path_of(shape: shapely.Geometry) -> Path:
    """All the lines and rings of a shape as one path, which draws far faster than many."""
    parts = shapely.get_parts(shapely.get_parts(shapely.orient_polygons(shape)))
    lines = np.append(shapely.get_rings(parts), parts[shapely.get_dimensions(parts) == 1])
    points, line = shapely.get_coordinates(lines, return_index=True)
    return Path(points, np.where(np.diff(line, prepend=-1), Path.MOVETO, Path.LINETO))


class _Cells(Artist):
    """Square cells, each pixel taking the colour of the cell under its middle."""

    def __init__(self, colours: NDArray[np.uint32], cells_to_screen: Transform, frame: TransformedBbox) -> None:
        super().__init__()
        self.colours, self.cells_to_screen, self.frame = np.pad(colours, 1), cells_to_screen, frame

    def draw(self, renderer: RendererBase) -> None:
        left, bottom, right, top = np.round(self.frame.extents)
        (x0, y0), (x1, y1) = self.cells_to_screen.transform([(0, 0), (1, 1)])
        columns = np.floor((np.arange(left, right) + 0.5 - x0) / (x1 - x0)).astype(int) + 1
        rows = np.floor((np.arange(bottom, top) + 0.5 - y0) / (y1 - y0)).astype(int) + 1
        pixels = self.colours.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip")
        renderer.draw_image(renderer.new_gc(), left, bottom, pixels.view(np.uint8).reshape(*pixels.shape, 4))


class Panel:
    """Parts are drawn in the order that they are added. Places are in the grid's metres."""

    def __init__(self, figure: Figure, place_in: Box, frame_m: Box, extent: Extent) -> None:
        self.figure, self.frame_m, self.extent = figure, frame_m, extent
        self.box = TransformedBbox(Bbox.from_extents(*place_in), figure.dpi_scale_trans)
        self.metres = BboxTransform(Bbox.from_extents(*frame_m), self.box)
        self.inch_m = (frame_m[2] - frame_m[0]) / (place_in[2] - place_in[0])

    def add(self, artist: A, *, clipped: bool = True) -> A:
        artist.set(transform=self.metres, zorder=1, clip_box=self.box if clipped else None, clip_on=clipped)
        self.figure.artists.append(artist)
        artist.set_figure(self.figure)
        return artist

    def shape(self, path: Path, **style: Any) -> None:
        if len(path):
            self.add(PathPatch(path, **{"facecolor": "none", "joinstyle": "round", **style}))

    def text(self, x_m: float, y_m: float, words: str, *, clipped: bool = True, **style: Any) -> Text:
        return self.add(Text(x_m, y_m, words, parse_math=False, **{"fontsize": 7, **style}), clipped=clipped)

    def cover(self, **style: Any) -> None:
        west, south, east, north = self.frame_m
        self.add(Rectangle((west, south), east - west, north - south, **style), clipped=False)

    def cells(self, colours: NDArray[np.uint32], shown: Bools | None = None) -> None:
        """`shown` is a raster of the finest cells."""
        colours = colours if shown is None else self.extent.refine(colours) * shown
        west, south, east, north = self.extent.bounds_m
        rows, columns = colours.shape
        in_metres = BboxTransform(Bbox.from_extents(0, 0, columns, rows), Bbox.from_extents(west, north, east, south))
        self.add(_Cells(colours, in_metres + self.metres, self.box))

    def contours(self, contours: Sequence[Contour], say: Say) -> None:
        """Labels go on the longer lines, each where it is farthest from the labels before it."""
        lines = shapely.get_parts([each.lines for each in contours])
        path = path_of(shapely.geometrycollections(lines[shapely.length(lines) > 0.25 * self.inch_m]))  # no specks
        self.shape(path, edgecolor="white", linewidth=1.7, alpha=0.4)
        self.shape(path, edgecolor=ISOLINE, linewidth=0.8)
        labelled = shapely.box(*self.frame_m).boundary
        for contour in reversed(contours):
            lines = shapely.get_parts(shapely.clip_by_rect(contour.lines, *self.frame_m))
            for line in sorted(lines[shapely.length(lines) > 0.7 * self.inch_m], key=lambda each: -each.length)[:6]:
                spots = shapely.line_interpolate_point(line, np.linspace(0.1, 0.9, 17), normalized=True)
                room_m = shapely.distance(spots, labelled)
                if room_m.max() > 0.22 * self.inch_m:
                    spot = spots[np.minimum(room_m, self.inch_m).argmax()]
                    backing = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
                    self.text(spot.x, spot.y, plain(contour.level, say), ha="center", va="center", bbox=backing)
                    labelled = shapely.union(labelled, spot)

    def graticule(self, say: Say) -> None:
        west, south, east, north = self.frame_m
        parallels, meridians = graticule(self.frame_m, self.extent.grid)
        lines = shapely.multilinestrings([*parallels.values(), *meridians.values()])
        self.shape(path_of(lines), edgecolor=INK, linewidth=0.35, alpha=0.3)
        gap_m, label = 0.05 * self.inch_m, partial(self.text, clipped=False, color=MUTED)
        for lat, line in parallels.items():
            for _, y_m in shapely.get_coordinates(line & shapely.linestrings([(west, south), (west, north)])):
                label(west - gap_m, y_m, latitude_label(lat, say), ha="right", va="center")
        for lon, line in meridians.items():
            for x_m, _ in shapely.get_coordinates(line & shapely.linestrings([(west, south), (east, south)])):
                label(x_m, south - gap_m, longitude_label(lon, say), ha="center", va="top")

    def scale_bar(self, say: Say, at_in: tuple[float, float] = (0.2, 0.16)) -> None:
        """`at_in` is its left end, from the panel's lower left corner."""
        inch_m, length_m = self.inch_m, round_step(0.55 * self.inch_m)
        x_m, y_m = self.frame_m[0] + at_in[0] * inch_m, self.frame_m[1] + at_in[1] * inch_m
        corner, size = (x_m - 0.1 * inch_m, y_m - 0.07 * inch_m), (length_m + 0.38 * inch_m, 0.29 * inch_m)
        self.add(Rectangle(corner, *size, facecolor="white", alpha=0.85, linewidth=0), clipped=False)
        for start_m, colour in ((x_m, INK), (x_m + length_m / 2, "white")):
            self.add(Rectangle((start_m, y_m), length_m / 2, 0.045 * inch_m, fc=colour, ec=INK, lw=0.5), clipped=False)
        for end_m, words in ((x_m, "0"), (x_m + length_m, f"{plain(length_m / 1000, say)} km")):
            self.text(end_m, y_m + 0.085 * inch_m, words, clipped=False, ha="center", color=INK)


class Outlines:
    """A backdrop as paths, cut to one view and thinned to what shows at its size. Panels of that view share it."""

    def __init__(self, backdrop: Backdrop, frame_m: Box, width_in: float) -> None:
        view = shapely.box(*frame_m)
        dot_m = (frame_m[2] - frame_m[0]) / width_in / 300
        self.weight = min(1.0, 0.4 + width_in / 10)

        def thinned(shape: shapely.Geometry) -> Path:
            parts = shapely.get_parts(shapely.get_parts(shape))
            near = parts[shapely.intersects(shapely.envelope(parts), view)]
            return path_of(shapely.geometrycollections(shapely.simplify(near, dot_m, preserve_topology=False)))

        self.land, self.coastlines, self.borders, self.areas = map(thinned, vars(backdrop).values())

    def under(self, panel: Panel) -> None:
        """Grey and hatched, so that ground left bare by the layer cannot be taken for calm."""
        panel.cover(facecolor=SEA, linewidth=0)
        panel.shape(self.land, facecolor=LAND, linewidth=0)
        panel.cover(facecolor="none", **UNWATCHED)

    def over(self, panel: Panel) -> None:
        panel.shape(self.areas, edgecolor=INK, linewidth=0.3 * self.weight, alpha=0.5)
        panel.shape(self.coastlines, edgecolor="white", linewidth=1.9 * self.weight, alpha=0.8)
        panel.shape(self.coastlines, edgecolor=COAST, linewidth=0.6 * self.weight)
        panel.shape(self.borders, edgecolor="white", linewidth=1.9 * self.weight, alpha=0.6)
        panel.shape(self.borders, edgecolor=INK, linewidth=0.8 * self.weight, linestyle=(0, (5, 1.5, 1, 1.5)))
        panel.cover(facecolor="none", edgecolor=INK, linewidth=0.7 * self.weight)
