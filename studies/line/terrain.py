"""The electrogeometric model over real ground, in sections along each half of a span.

A leader ends on the ground when it comes within β · S of any point of it. Where an arc meets that grown ground, the
ground acts as the plane that touches it there. So each side of each section gets its own plane for each current, and
the closed form for a plane does the rest.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache

import numpy as np

from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.studies.line.study import LineStudy
from keraunic.schemas.studies.line.terrain import ACROSS_M, CENTRE, FIRST_TOWER_ROW, SECTIONS, SHARES, Terrain
from keraunic.studies.kernels import kernel
from keraunic.studies.line.electrogeometric import Arcs, CrossSection, ground_factor
from keraunic.studies.line.shielding import CURRENT_BINS, Exposure, current_edges_ka

SOLVED_EVERY = 15  # bins of current: the widths between are interpolated
SAGGING = 4 * SHARES * (1 - SHARES)  # as a share of the sag
FLANK = 0.7  # the cosine of the angle from the vertical at which an arc is typically exposed
LEVEL_SPANS_APART = 1.02  # for the comparison with level ground, lengths are rounded to this ratio
LEAST_CLEARANCE_M = 5.0
NEWTON_STEPS, NEAR_ENOUGH_RAD = 6, 0.02


@dataclass(frozen=True)
class HalfSpan:
    """A tower's own wires, from it to the middle of one span."""

    study: LineStudy  # whose sags hold in a span of its span_m
    terrain: Terrain
    span: int
    ahead: bool  # of the tower
    length_m: float  # of the whole span
    far_tower_taller_m: float

    @property
    def points(self) -> slice:
        """Of SHARES, in order along the route: the tower and its sections."""
        return slice(None, len(SHARES) // 2) if self.ahead else slice(len(SHARES) // 2, None)

    @cached_property
    def _sags_m(self) -> Floats:
        assert self.study.span_m is not None
        return np.array([wire.sag_m * (self.length_m / self.study.span_m) ** 2 for wire in self.study.tower.wires])

    @cached_property
    def _hanging_m(self) -> Floats:
        """The wires' heights above the chord, with the shape (SHARES, wires)."""
        return np.asarray([wire.height_m for wire in self.study.tower.wires] - SAGGING[:, None] * self._sags_m)

    @cached_property
    def _chord_m(self) -> Floats:
        """The line from foot to foot, with the far foot raised by as much as that tower is taller."""
        feet_m, taller_m = self.terrain.profile_m[self.span], self.far_tower_taller_m
        first_m, last_m = feet_m[0] + (not self.ahead) * taller_m, feet_m[-1] + self.ahead * taller_m
        return np.asarray(first_m + (last_m - first_m) * SHARES)

    def _lift_m(self, above_ground_m: Floats) -> Floats:
        """No line is built into the ground. Where the data would put it there, all its wires are lifted clear."""
        least_m = min(LEAST_CLEARANCE_M, *(wire.height_m - wire.sag_m for wire in self.study.tower.wires))
        return np.asarray(np.maximum(least_m - above_ground_m.min(axis=1, keepdims=True), 0))

    @cached_property
    def lift_m(self) -> Floats:
        return self._lift_m(self._hanging_m + (self._chord_m - self.terrain.profile_m[self.span])[:, None])

    @cached_property
    def wires_m(self) -> Floats:
        """Above the sea, with the shape (SHARES, wires)."""
        return self._hanging_m + self._chord_m[:, None] + self.lift_m

    @cached_property
    def exposure(self) -> Exposure:
        radii_m, own = self._cases
        arcs = self._over_terrain(self._section, radii_m, own, self.wires_m[own, None] + self._reach_m(radii_m, own))
        return self._with_collected(_mean_widths_m(arcs, self.study))

    @property
    def level_exposure(self) -> Exposure:
        """Of the same span between equal towers on level ground."""
        return self._with_collected(self._level_widths_m)

    @cached_property
    def _section(self) -> CrossSection:
        return CrossSection.of(self.study)

    @cached_property
    def _edges_ka(self) -> Floats:
        return current_edges_ka(self.study.shielding)

    @property
    def _cases(self) -> tuple[Floats, Ints]:
        """The striking distances that are solved, and its own sections among the SHARES."""
        own = np.arange(SECTIONS // 2) + (1 if self.ahead else 1 + SECTIONS // 2)
        return self._section.striking_distance_m(self._edges_ka[::SOLVED_EVERY]), own

    @property
    def _level_widths_m(self) -> Floats:
        study, steps = self.study, round(math.log(max(self.length_m, 1), LEVEL_SPANS_APART))
        key = study.tower, study.shielding, ground_factor(study.shielding), study.span_m, steps
        return _on_level_ground(_LevelSpan(key, replace(self, length_m=LEVEL_SPANS_APART**steps)))

    def _with_collected(self, widths_m: Floats) -> Exposure:
        collected = np.column_stack([widths_m.sum(axis=1), self._level_widths_m.sum(axis=1)])
        return Exposure(self._edges_ka, widths_m[:, : self._section.phases], Exposure(self._edges_ka, collected))

    def level_arcs(self) -> Arcs:
        (radii_m, own), section = self._cases, self._section
        wires_m = (self._hanging_m + self._lift_m(self._hanging_m))[own, None] + self._reach_m(radii_m, own)
        heights_m, radii_m = np.concatenate(wires_m), np.tile(radii_m, len(own))
        clear = np.arccos(np.clip(section.ground_factors - heights_m / radii_m[:, None], -1, 1))
        return Arcs(section.x_m, heights_m, radii_m, np.stack([-clear, clear]), np.zeros((2, len(radii_m))))

    def _reach_m(self, radii_m: Floats, own: Ints) -> Floats:
        """How much higher a wire seems to a leader, which can also reach it nearer the tower, where it hangs higher."""
        slopes = 4 * (1 - 2 * SHARES[own, None, None]) * self._sags_m / max(self.length_m, 1)
        gain_m = FLANK * radii_m[:, None] * slopes**2 / 2
        return np.asarray(np.minimum(gain_m, SAGGING[own, None, None] * self._sags_m))

    def _over_terrain(self, section: CrossSection, radii_m: Floats, own: Ints, wires_m: Floats) -> Arcs:
        """Each section is square to the chord, so that on a hillside the tube around a wire is still a circle in it."""
        along_m, ground_m = self.terrain.along_m[self.span], self.terrain.height_m[self.span]
        tilt_rad = math.atan2(self._chord_m[-1] - self._chord_m[0], along_m[-1 - FIRST_TOWER_ROW])
        clear, normals = np.empty((2, *wires_m.shape)), np.empty((2, *wires_m.shape[:2]))
        outer = np.abs(section.x_m[: section.phases] - section.x_m.mean()) + section.height_m[: section.phases]
        _meet_the_ground(
            along_m, ACROSS_M, ground_m, along_m[FIRST_TOWER_ROW + own], tilt_rad,
            section.x_m.copy(), wires_m, section.ground_factors, radii_m, int(outer.argmax()), clear, normals,
        )  # fmt: skip
        heights_m = (wires_m - wires_m[..., :1]).reshape(-1, len(section.x_m)) * math.cos(tilt_rad)
        radii_m = np.tile(radii_m, len(own))
        return Arcs(section.x_m, heights_m, radii_m, clear.reshape(2, *heights_m.shape), normals.reshape(2, -1))


@dataclass(frozen=True)
class _LevelSpan:
    """Level ground is the same everywhere, so spans that are alike share its widths."""

    key: Hashable
    half: HalfSpan = field(compare=False)


@lru_cache(maxsize=512)
def _on_level_ground(span: _LevelSpan) -> Floats:
    return _mean_widths_m(span.half.level_arcs(), span.half.study)


def _mean_widths_m(arcs: Arcs, study: LineStudy) -> Floats:
    return np.asarray(arcs.widths_m(study.shielding, _in_bins).mean(axis=0))


def mean_exposure(exposures: list[Exposure], lengths_m: list[float]) -> Exposure:
    """Of stretches of line that have the same bins."""
    widths_m = sum(
        each.widths_m * (length_m / sum(lengths_m)) for each, length_m in zip(exposures, lengths_m, strict=True)
    )
    collected = [each.collected for each in exposures if each.collected]
    return Exposure(
        exposures[0].edges_ka, np.asarray(widths_m), mean_exposure(collected, lengths_m) if collected else None
    )


@cache
def _to_bins() -> Floats:
    """Straight lines would cut the corners of the widths, and lose a tenth of the strokes to phases."""
    from scipy.interpolate import CubicSpline

    solved, middles = np.arange(0, CURRENT_BINS + 1, SOLVED_EVERY), np.arange(CURRENT_BINS) + 0.5
    return np.asarray(CubicSpline(solved, np.eye(len(solved)))(middles))


def _in_bins(widths_m: Floats) -> Floats:
    """From (sections × solved currents, wires) to (sections, bins, wires)."""
    return _to_bins() @ widths_m.reshape(-1, _to_bins().shape[1], widths_m.shape[1])


@kernel
def _meet_the_ground(
    along_m: Floats,
    across_m: Floats,
    ground_m: Floats,
    sections_m: Floats,
    tilt_rad: float,
    x_m: Floats,
    wires_m: Floats,
    ground_factors: Floats,
    radii_m: Floats,
    leading: int,
    clear_rad: Floats,
    normal_rad: Floats,
) -> None:
    """Newton's method finds each plane, starting from the last current's.

    It follows the arc of a wire that is as high as `leading` and as far out as any. `wires_m` has the shape
    (sections, currents, wires).
    """
    up_y, up_z = -math.sin(tilt_rad), math.cos(tilt_rad)
    for side in range(2):
        sign, first, last = (1, CENTRE, len(across_m)) if side else (-1, 0, CENTRE + 1)
        outer_m = x_m.max() if side else x_m.min()
        for section, y_m in enumerate(sections_m):
            angle = sign * 0.8
            for current, radius_m in enumerate(radii_m):
                heights_m = wires_m[section, current]
                z_m = heights_m[leading]
                for _ in range(NEWTON_STEPS):
                    rise_m = radius_m * math.cos(angle)
                    px, py, pz = outer_m + radius_m * math.sin(angle), y_m + up_y * rise_m, z_m + up_z * rise_m
                    qx, qy, qz = _nearest_ground(along_m, across_m, ground_m, first, last, px, py, pz)
                    nx, ny, nz = px - qx, py - qy, max(abs(pz - qz), 0.01)
                    size = math.sqrt(nx**2 + ny**2 + nz**2)
                    nx, ny, nz = nx / size, ny / size, nz / size
                    upward = ny * up_y + nz * up_z
                    normal, in_section = math.atan2(nx, upward), math.hypot(nx, upward)
                    origin_m = ny * (y_m - qy) - nx * qx - nz * qz  # the plane's distance to (0, y, 0)
                    short = ground_factors[leading] - (origin_m + nx * outer_m + nz * z_m) / radius_m
                    met = normal + sign * math.acos(min(max(short / in_section, -1.0), 1.0))
                    before, angle = angle, sign * min(max(sign * met, 0.0), math.pi / 2)
                    if abs(angle - before) < NEAR_ENOUGH_RAD:
                        break
                normal_rad[side, section, current] = normal
                for wire in range(len(x_m)):
                    short = ground_factors[wire] - (origin_m + nx * x_m[wire] + nz * heights_m[wire]) / radius_m
                    half = math.acos(min(max(short / in_section, -1.0), 1.0))
                    clear_rad[side, section, current, wire] = normal + sign * half


@kernel
def _nearest_ground(
    along_m: Floats, across_m: Floats, ground_m: Floats, first: int, last: int, x: float, y: float, z: float
) -> tuple[float, float, float]:
    """The nearest point of the grid in these columns, then the nearest in the four cells around it."""
    row = column = 0
    least = np.inf
    start = min(int(np.searchsorted(along_m, y)), len(along_m) - 1)
    for step in (1, -1):
        at = start if step > 0 else start - 1
        while 0 <= at < len(along_m) and (along_m[at] - y) ** 2 < least:
            for other in range(first, last):
                square = (along_m[at] - y) ** 2 + (across_m[other] - x) ** 2 + (ground_m[at, other] - z) ** 2
                if square < least:
                    least, row, column = square, at, other
            at += step
    nearest = across_m[column], along_m[row], ground_m[row, column]
    for top in range(max(row - 1, 0), min(row + 1, len(along_m) - 1)):
        for left in range(max(column - 1, first), min(column + 1, last - 1)):
            point = _foot_in_cell(along_m, across_m, ground_m, top, left, x, y, z)
            square = (point[0] - x) ** 2 + (point[1] - y) ** 2 + (point[2] - z) ** 2
            if square < least:
                least, nearest = square, point
    return nearest


@kernel
def _foot_in_cell(
    along_m: Floats, across_m: Floats, ground_m: Floats, row: int, column: int, x: float, y: float, z: float
) -> tuple[float, float, float]:
    """The ground under the foot of the perpendicular on the cell's mean plane, or at the cell's edge beside it."""
    a, b, c, d = (
        ground_m[row, column],
        ground_m[row, column + 1],
        ground_m[row + 1, column],
        ground_m[row + 1, column + 1],
    )
    wide, long = across_m[column + 1] - across_m[column], along_m[row + 1] - along_m[row]
    x, y, z = x - across_m[column] - wide / 2, y - along_m[row] - long / 2, z - (a + b + c + d) / 4
    gx, gy = (b + d - a - c) / (2 * wide), (c + d - a - b) / (2 * long)
    v = min(max(y + gy * (z - gx * x - gy * y) / (1 + gx**2 + gy**2), -long / 2), long / 2)
    u = min(max((x + gx * (z - gy * v)) / (1 + gx**2), -wide / 2), wide / 2)
    v = min(max((y + gy * (z - gx * u)) / (1 + gy**2), -long / 2), long / 2)
    height = (a + b + c + d) / 4 + gx * u + gy * v + (a + d - b - c) * u * v / (wide * long)
    return across_m[column] + wide / 2 + u, along_m[row] + long / 2 + v, height
