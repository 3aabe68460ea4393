"""Site errors by least squares, jointly with the strokes' own unknowns, which are eliminated (a Schur complement)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from keraunic.pipelines.network.location.geometry import harmonics
from keraunic.schemas.base.arrays import Bools, Floats, Ints, Records
from keraunic.schemas.network.sensors import LIGHT_KM_US

# Each sensor has a row of terms: five of azimuth in degrees, the clock and four of delay in µs, and its gain's
# logarithm. All the rows, end to end, are followed by the ground wave's slowness: light's speed over its own.
AZIMUTH, TIMING, DELAY = slice(0, 5), slice(5, 10), slice(6, 10)
CLOCK, GAIN, TERMS = 5, 10, 11
CAUCHY = 2.4  # standard deviations at which a residual's weight is halved; this costs 5% on Gaussian errors
SIGNAL_SD = 0.2  # of a signal's logarithm, to weigh it against the prior


@dataclass(frozen=True)
class Equations:
    """Residuals as linear functions of their strokes' unknowns and of the terms."""

    report: Ints  # of the outcomes
    stroke: Ints
    row: Ints  # of the sensors
    direction: Floats  # `harmonics` of the azimuth at the sensor
    residual: Floats
    weight: Floats  # one over the variance; zero for an outlier
    by_stroke: Floats
    by_term: sparse.csr_array

    @cached_property
    def _spread(self) -> sparse.csr_array:
        """`by_stroke`, with columns of its own for each stroke."""
        return _sparse_rows(self.by_stroke, self.stroke * self.by_stroke.shape[1], None)

    @cached_property
    def _covariances(self) -> Floats:
        """Of each stroke's unknowns, were the terms known."""
        unknowns = range(self.by_stroke.shape[1])
        weighted = self.by_stroke.T * self.weight
        normal = [[np.bincount(self.stroke, weighted[i] * self.by_stroke[:, j]) for i in unknowns] for j in unknowns]
        return np.linalg.inv(np.array(normal).T + 1e-10 * np.eye(len(unknowns)))

    @cached_property
    def _covariance(self) -> sparse.bsr_array:
        strokes = np.arange(len(self._covariances) + 1)
        return sparse.bsr_array((self._covariances, strokes[:-1], strokes))

    def has_heavy_tails(self) -> bool:
        """Whether more of the residuals in use lie beyond three standard deviations than of Gaussian errors."""
        return bool((self.weight * self.residual**2 > 9).sum() > 0.0027 * (self.weight > 0).sum())

    def robust(self) -> "Equations":
        """With Cauchy's weights, scaled to average one over Gaussian errors."""
        return self.counting_for(1.15 / (1 + self.weight * (self.residual / CAUCHY) ** 2))

    def counting_for(self, share: Floats) -> "Equations":
        return replace(self, weight=share * self.weight)

    def reduced(self, free: Ints) -> tuple[Floats, Floats]:
        """The normal equations of the `free` terms alone."""
        by_term = self.by_term[:, free]
        weighted = sparse.diags_array(self.weight) @ by_term
        coupling = self._spread.T @ weighted
        normal = by_term.T @ weighted - coupling.T @ (self._covariance.tocsr() @ coupling)
        return normal.toarray(), weighted.T @ self.residual_after(np.zeros(self.by_term.shape[1]))

    def residual_after(self, change: Floats) -> Floats:
        """The residuals once the terms have changed, and each stroke has been fitted again."""
        residual = self.residual - self.by_term @ change
        return np.asarray(residual - self._spread @ (self._covariance @ (self._spread.T @ (self.weight * residual))))

    def redundancy(self) -> Floats:
        """The share of each observation's variance that shows in its residual; the rest moves the stroke."""
        fitted = np.einsum("ni,nij,nj->n", self.by_stroke, self._covariances[self.stroke], self.by_stroke)
        return np.asarray(1 - self.weight * fitted)

    def map_uncertainty(self, posterior: "Posterior") -> tuple[float, float]:
        """How far the terms' uncertainty moves a typical stroke, in km, and the share that adds to its variance."""
        strokes = np.unique(self.stroke)
        strokes = strokes[:: len(strokes) // 300 + 1]
        places = (strokes[:, None] * self.by_stroke.shape[1] + np.arange(2)).ravel()
        by_residual = self._covariance.tocsr()[places] @ self._spread.T @ sparse.diags_array(self.weight)
        by_term = (by_residual @ self.by_term)[:, posterior.free]
        both = (each.reshape(len(strokes), 2, -1) for each in (by_term @ posterior.covariance, by_term.toarray()))
        inherited = np.einsum("nik,njk->nij", *both)
        added = np.linalg.solve(self._covariances[strokes, :2, :2], inherited)
        return float(np.median(np.einsum("nii->n", inherited)) ** 0.5), float(np.median(np.einsum("nii->n", added)) / 2)


def _sparse_rows(values: Floats, first_column: Ints, columns: int | None) -> sparse.csr_array:
    """A matrix whose rows each hold one run of `values`."""
    count, width = values.shape
    indices = (first_column[:, None] + np.arange(width)).ravel()
    shape = (count, columns or int(first_column.max()) + width)
    return sparse.csr_array((values.ravel(), indices, np.arange(count + 1) * width), shape)


def geometry_equations(outcomes: Records, site: Records, scale: Floats, rows: int) -> tuple[Equations, Bools]:
    """An equation for each report's time and then for each azimuth, and which of them are the azimuths.

    `site` and `scale` (of its stroke's random errors) go with the outcomes one for one.
    """
    aimed = np.flatnonzero(~np.isnan(outcomes["turned"]))
    report = np.concatenate([np.arange(len(outcomes)), aimed])
    is_azimuth = np.arange(len(report)) >= len(outcomes)
    row = site["row"][report]
    direction = harmonics(outcomes["sin"].astype(float), outcomes["cos"].astype(float))[report]

    east, north, pace = outcomes["away_east"], outcomes["away_north"], site["us_per_km"]
    turn = np.degrees(outcomes["turn_per_km"])
    by_time = np.stack([pace * east, pace * north, np.ones(len(pace))], axis=1)
    by_azimuth = np.stack([turn * north, -turn * east, np.zeros(len(turn))], axis=1)[aimed]
    first_term = row * TERMS + np.where(is_azimuth, AZIMUTH.start, TIMING.start)
    light_us = np.where(is_azimuth, 0.0, outcomes["km"][report] / LIGHT_KM_US)
    columns = rows * TERMS + 1
    by_slowness = _sparse_rows(light_us[:, None], np.full(len(report), columns - 1), columns)

    residual = np.concatenate([outcomes["late_us"], np.degrees(outcomes["turned"][aimed])]).astype(float)
    per_sd = np.concatenate([site["per_us"], np.radians(site["per_radian"][aimed])]) / scale[report]
    used = np.concatenate([outcomes["time_used"], outcomes["azimuth_used"][aimed]])
    equations = Equations(
        report=report,
        stroke=outcomes["stroke"][report],
        row=row,
        direction=direction,
        residual=residual,
        weight=used * per_sd**2,
        by_stroke=np.concatenate([by_time, by_azimuth]),
        by_term=_sparse_rows(direction, first_term, columns) + by_slowness,
    )
    return equations, is_azimuth


def signal_equations(outcomes: Records, site: Records, rows: int) -> Equations | None:
    """An equation for the logarithm of each signal, if any stroke has two. A stroke's one unknown is its current."""
    heard = outcomes["signal_ratio"] > 0
    heard &= np.bincount(outcomes["stroke"], heard)[outcomes["stroke"]] > 1
    if not heard.any():
        return None
    residual, row, ones = (
        np.log(outcomes["signal_ratio"][heard], dtype=float),
        site["row"][heard],
        np.ones((heard.sum(), 1)),
    )
    by_term = _sparse_rows(ones, row * TERMS + GAIN, rows * TERMS + 1)
    weight = ones[:, 0] / SIGNAL_SD**2
    return Equations(np.flatnonzero(heard), outcomes["stroke"][heard], row, ones, residual, weight, ones, by_term)


@dataclass(frozen=True)
class Posterior:
    change: Floats  # to every term
    free: Ints  # the terms that were estimated
    covariance: Floats  # of those

    def of(self, terms: Ints) -> Floats:
        """The covariance of some terms; zero for those that were held."""
        at = np.searchsorted(self.free, terms).clip(max=len(self.free) - 1)
        estimated = self.free[at] == terms
        return np.asarray(self.covariance[np.ix_(at, at)] * np.outer(estimated, estimated))

    def sd(self) -> Floats:
        sd = np.zeros(len(self.change))
        sd[self.free] = np.sqrt(self.covariance.diagonal().clip(0))
        return sd

    def about_the_mean(self, terms: Ints, reference: Ints) -> "Posterior":
        """The same, with `terms` counted from the mean of `reference`: the data cannot tell a shift of them all."""
        shifted, mean = np.isin(self.free, terms), np.isin(self.free, reference) / max(len(reference), 1)
        covariance = self.covariance - np.outer(shifted, mean @ self.covariance)
        return Posterior(self.change, self.free, covariance - np.outer(covariance @ mean, shifted))


def adjust(equations: list[Equations], off_prior: Floats, prior_sd: Floats) -> Posterior:
    """One step of Gauss and Newton on the terms that have a prior and an observation. The others are held.

    The prior is what keeps a term that the data say nothing of near zero, with a standard deviation that shows it.
    """
    observed = sum(abs(each.by_term).T @ each.weight for each in equations) > 0
    free = np.flatnonzero(observed & (prior_sd > 0))
    normals, rights = zip(*(each.reduced(free) for each in equations), strict=True)
    sd = prior_sd[free]
    covariance = linalg.inv(sum(normals) * np.outer(sd, sd) + np.eye(len(free))) * np.outer(sd, sd)
    change = np.zeros(len(prior_sd))
    change[free] = covariance @ (sum(rights) - off_prior[free] / sd**2)
    return Posterior(change, free, covariance)


def median_by(group: Ints, values: Floats, groups: int) -> tuple[Floats, Ints]:
    """The median of each group's values (NaN for an empty one), and their number."""
    counts = np.bincount(group, minlength=groups)
    parts = np.split(
        values[np.argsort(group.astype(np.int16 if groups < 2**15 else int), kind="stable")], counts.cumsum()[:-1]
    )
    return np.array([np.median(part) if len(part) else np.nan for part in parts]), counts
