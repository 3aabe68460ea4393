"""What goes into the atlas. Shapes are in the grid's metres."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import shapely

from keraunic.schemas.base.arrays import Bools, Floats
from keraunic.schemas.climate.cartography import Backdrop, Box, Contour
from keraunic.schemas.climate.grid import Extent, Layer
from keraunic.schemas.climate.map_products import AreaYear, When
from keraunic.schemas.design.regression import Regression
from keraunic.schemas.design.site import Place, SiteFields
from keraunic.schemas.products.summary import Summary


@dataclass(frozen=True)
class View:
    """A layer that the reader can choose."""

    layer: Layer
    when: When
    provisional: bool


@dataclass(frozen=True)
class Atlas:
    summary: Summary
    extent: Extent
    watched: Bools  # the finest cells
    corrected: bool  # for detection efficiency
    series: Sequence[Sequence[View]]  # the views of one series share their classes of colour
    fields: SiteFields | None  # None where the region is too large for one page
    backdrop: Backdrop
    frame_m: Box
    fringe: shapely.Geometry
    fringe_of_days: shapely.Geometry  # with the cells that are only partly watched
    contours: Sequence[Contour]
    years: Sequence[AreaYear]
    areas: Sequence[AreaYear]
    sites: Sequence[Place]
    towns: Sequence[Place]  # the largest first
    files: Sequence[str]  # beside the page
    regression: Regression
    scatter: Mapping[str, Floats]  # rows of thunderstorm days and density: of "cells", and along some formulas
