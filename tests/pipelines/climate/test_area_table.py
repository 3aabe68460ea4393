from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from keraunic.pipelines.climate.area_table import years_table
from keraunic.pipelines.climate.map_layers import MapLayers
from keraunic.schemas.climate.observed import Observed
from keraunic.schemas.settings import Settings

STROKES = {1997: 2875660, 1998: 2828774, 1999: 1987061, 2000: 1147459, 2001: 1888503}
PUBLISHED = [2.29, 2.25, 1.58, 0.91, 1.5]  # strokes per km² of Colombia's 1,253,700, cut short and not rounded


def test_colombias_published_yearly_densities():
    observed = Observed(intervals=((date(1997, 1, 1), date(2001, 12, 31)),))
    layers = MapLayers(SimpleNamespace(observed=observed, settings=Settings()))
    layers.watched_km2 = one_cell = np.array([[1_253_700.0]])
    layers.effective_km2 = {"strokes": one_cell, "flashes": one_cell}
    layers.monthly = {
        (year, month): np.rec.fromrecords([(STROKES[year] * (month == 5), 0, 0)], names="strokes,flashes,days")
        for year, month in observed.months()
    }
    *years, whole = years_table(layers, ())
    assert [int(100 * row.stroke_density) / 100 for row in years] == PUBLISHED
    assert whole.stroke_density == pytest.approx(sum(STROKES.values()) / 5 / 1_253_700)
