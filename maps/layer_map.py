"""Maps fit for a report: one layer on a sheet, or a series of them side by side."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import shapely
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from keraunic.maps.legends import Legend
from keraunic.maps.panel import FRINGE, HALO, ISOLINE, Outlines, Panel, frame_around, path_of
from keraunic.maps.sheet import LEFT_IN, RIGHT_IN, Sheet, finely_hatched
from keraunic.maps.style import INK, RED, Say
from keraunic.schemas.base.arrays import Bools
from keraunic.schemas.climate.cartography import Backdrop, Box, Caption, Contour
from keraunic.schemas.climate.grid import Extent, Layer

_WIDTH_IN = RIGHT_IN - LEFT_IN


class LayerMap(Sheet):
    """A layer with borders, graticule, scale bar and legend. Add points or a route, then `save` it or use its `figure`.

    NaN cells are left grey and hatched. The view is `frame_m`, or else fits the cells that have a value.
    `fringe` is ground, in the grid's metres, to be stippled as too far from the network.
    `watched` marks the finest cells to colour, so that larger cells stop at the region's edge.
    """

    @finely_hatched
    def __init__(
        self,
        layer: Layer,
        extent: Extent,
        legend: Legend,
        backdrop: Backdrop,
        caption: Caption,
        say: Say,
        *,
        contours: Sequence[Contour] = (),
        fringe: shapely.Geometry | None = None,
        watched: Bools | None = None,
        frame_m: Box | None = None,
    ) -> None:
        frame_m = frame_m or frame_around(np.isfinite(layer.values), extent)
        height_in = _WIDTH_IN * _tallness(frame_m)
        super().__init__(height_in, legend, caption, say, _cells(layer, caption, say))
        place_in = (LEFT_IN, self.bottom_in, RIGHT_IN, self.bottom_in + height_in)
        self.panel = panel = Panel(self.figure, place_in, frame_m, extent)
        outlines = Outlines(backdrop, frame_m, _WIDTH_IN)
        outlines.under(panel)
        panel.cells(legend.paint(layer.values), watched)
        if fringe is not None and not fringe.is_empty:
            panel.shape(path_of(fringe), **FRINGE)
            self.key_patch(say("Edge of coverage: unreliable", "Borde de la cobertura: poco fiable"), **FRINGE)
        panel.graticule(say)
        outlines.over(panel)
        if contours:
            panel.contours(contours, say)
            self.key_line(say("Isokeraunic lines, days", "Líneas isoceráunicas, días"), color=ISOLINE, linewidth=0.9)
        panel.scale_bar(say)

    def add_points(
        self,
        lat: ArrayLike,
        lon: ArrayLike,
        key: str = "",
        names: Sequence[str] = (),
        marker: str = "o",
        colour: str = "white",
        size_pt: float = 5.5,
    ) -> None:
        """`key` says what they are, under the map; `names` are written beside them."""
        x_m, y_m = map(np.atleast_1d, self.panel.extent.grid.project(lat, lon))
        style = {"linestyle": "", "marker": marker, "markersize": size_pt, "mfc": colour, "mec": INK, "mew": 0.8}
        self.panel.add(Line2D(x_m, y_m, **style))  # type: ignore[arg-type]
        for x, y, name in zip(x_m, y_m, names, strict=False):
            gap_in, side = (0.07, "left") if x < self.panel.frame_m[2] - 1.2 * self.panel.inch_m else (-0.07, "right")
            beside_m = x + gap_in * self.panel.inch_m
            self.panel.text(beside_m, y, name, color=INK, path_effects=HALO, ha=side, va="center_baseline")
        if key:
            self.key_line(key, **style)

    def add_route(self, lat: ArrayLike, lon: ArrayLike, key: str = "", colour: str = INK) -> None:
        x_m, y_m = self.panel.extent.grid.project(lat, lon)
        self.panel.add(Line2D(x_m, y_m, color="white", linewidth=3))
        self.panel.add(Line2D(x_m, y_m, color=colour, linewidth=1.4))
        if key:
            self.key_line(key, color=colour, linewidth=1.4)


@finely_hatched
def small_multiples(
    layers: Mapping[str, Layer],
    remarks: Mapping[str, str],
    extent: Extent,
    legend: Legend,
    backdrop: Backdrop,
    caption: Caption,
    say: Say,
    watched: Bools,
    frame_m: Box,
) -> Sheet:
    """Each layer under its name, and under its remark if it has one, on one scale of colours."""
    across = min(len(layers), max(2, math.ceil(math.sqrt(len(layers) * _tallness(frame_m)))))
    down, gap_in, heading_in = math.ceil(len(layers) / across), 0.08, 0.36 if remarks else 0.25
    width_in = (_WIDTH_IN - gap_in * (across - 1)) / across
    height_in = width_in * _tallness(frame_m)
    sheet = Sheet(down * (height_in + heading_in), legend, caption, say, _cells(layers[min(layers)], caption, say))
    outlines = Outlines(backdrop, frame_m, width_in)
    for index, (name, layer) in enumerate(layers.items()):
        left_in = LEFT_IN + index % across * (width_in + gap_in)
        bottom_in = sheet.bottom_in + (down - 1 - index // across) * (height_in + heading_in)
        top_in = bottom_in + height_in
        panel = Panel(sheet.figure, (left_in, bottom_in, left_in + width_in, top_in), frame_m, extent)
        outlines.under(panel)
        panel.cells(legend.paint(layer.values), watched)
        outlines.over(panel)
        if index == (down - 1) * across:
            panel.scale_bar(say, at_in=(_WIDTH_IN - 1.6, -0.3))
        if name in remarks:
            sheet.text(left_in, top_in + 0.05, remarks[name], fontsize=6, color=RED)
        sheet.text(left_in, top_in + (0.17 if name in remarks else 0.05), name, fontsize=8.5, fontweight="bold")
    return sheet


def _tallness(frame_m: Box) -> float:
    west, south, east, north = frame_m
    return (north - south) / (east - west)


def _cells(layer: Layer, caption: Caption, say: Say) -> str:
    corrected = say(", corrected for detection efficiency", ", corregida por eficiencia de detección")
    return say(f"{layer.cell_km} km cells", f"celdas de {layer.cell_km} km") + corrected * caption.corrected
