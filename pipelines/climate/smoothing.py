"""Smoothing a density without leaving the ground that was watched."""

import math

import numpy as np

from keraunic.schemas.base.arrays import Floats

SIGMA_CELLS = 10 / 3  # 10 km on cells of 3 km
_ROUNDS = math.ceil(2 * SIGMA_CELLS**2)  # a round may add a variance of up to half a cell squared
_RATE = SIGMA_CELLS**2 / (2 * _ROUNDS)


def smoothed(density: Floats, area_km2: Floats) -> Floats:
    """Lets flashes diffuse between neighbouring cells, which in the open is a Gaussian blur of SIGMA_CELLS.

    Nothing passes into or across a cell with no area, so an edge is not diluted and the total is kept.
    """
    columns, area = density.shape[1], area_km2.astype(np.float32).ravel()
    values = np.nan_to_num(density).astype(np.float32).ravel()
    per_area = 1 / np.where(area > 0, area, np.float32(1))
    openings = {step: _RATE * np.minimum(area[:-step], area[step:]) for step in (1, columns)}  # to east and south
    openings[1][columns - 1 :: columns] = 0  # a row's end is not beside the next row's start
    for _ in range(_ROUNDS):
        for step, opening in openings.items():
            flashes = (values[step:] - values[:-step]) * opening
            values[:-step] += flashes * per_area[:-step]
            values[step:] -= flashes * per_area[step:]
    return np.where(np.isnan(density), np.nan, values.reshape(density.shape))
