"""When each sensor was down. A sensor may be quiet because the storms are far from it, so a silence counts only if the
other sensors saw, meanwhile, what this one is in the habit of reporting."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from keraunic.pipelines.network.sensor_days import FIRST, LAST, LONGEST, History
from keraunic.schemas.base.arrays import Bools, Floats, Ints, Records
from keraunic.schemas.climate.observed import DAY_NS, HOUR_NS

MISSED = 16.0  # reports that its habit promises, to call a silence an outage
MISSED_AT_AN_END = 5.0  # to count the part of a day with which an outage starts or ends
FEWEST_STROKES, LEAST_SHARE = 20, 0.2  # in a ring, to know the share that a sensor reports; and of a share to count on
USUAL_DAY, UNUSUAL = 0.9, 3.0  # a quantile of the days; and how many times that is beyond habit


class Outage(NamedTuple):
    sensor: str
    start_ns: int
    stop_ns: int


@dataclass(frozen=True)
class Uptime:
    """Tables have a row for each of the history's days, and a column for each sensor."""

    outages: list[Outage]
    share: Floats  # of the day, that it was not down
    silent: Bools  # for each sensor, at the history's end
    astray: Bools  # it reported as much as it should, but its reports hardly joined the strokes
    history: History
    lightning: Floats  # for each day, in proportion: from the reports of the sensors that were up

    @property
    def out_of_use(self) -> list[Outage]:
        """The outages, and the days astray."""
        days = (
            (self.history.sensors[k].sensor, int(self.history.starts_ns[day])) for day, k in np.argwhere(self.astray)
        )
        return [*self.outages, *(Outage(name, start_ns, start_ns + DAY_NS) for name, start_ns in days)]

    def lightning_until(self, time_ns: Ints) -> Floats:
        """A clock that runs as fast as the lightning fell, in mean days. Outside the history it keeps plain time."""
        knots_ns = np.column_stack([self.history.starts_ns, self.history.starts_ns + DAY_NS]).ravel()
        fallen = np.append(0, self.lightning.cumsum()).repeat(2)[1:-1] / self.lightning.sum() * np.ptp(knots_ns)
        outside_ns = time_ns - time_ns.clip(*knots_ns[[0, -1]])
        return np.asarray((np.interp(time_ns, knots_ns, fallen) + outside_ns) / DAY_NS)


def uptime_of(history: History) -> Uptime:
    days = history.days
    usual = (days["reports"] > 0).sum(axis=1) > days["in_force"].sum(axis=1) / 2  # the days that show the habit
    shares = _shares_by_ring(history)
    placed = np.einsum("dskr,sr->dsk", days["silence_missed"], shares)
    unplaced = _unplaced(days, usual)
    silences = [_Silences.of(days[:, k], placed[:, k], unplaced[:, k]) for k in range(days.shape[1])]
    # Real sensors miss strokes in runs, so a silence must also be beyond those that the sensor is in the habit of.
    reporting = days["reports"][usual] > 0
    usual_placed = _usual(placed[usual, :, LONGEST], reporting)
    usual_strokes = _usual((days["silence_missed"].sum(axis=3) + unplaced).max(axis=2)[usual], reporting)
    sure = [
        (each.placed >= max(MISSED, UNUSUAL * few)) | (each.unplaced >= max(MISSED, UNUSUAL * many))
        for each, few, many in zip(silences, usual_placed, usual_strokes, strict=True)
    ]
    # With too few sensors left to locate, strokes have no place. Less will then do for those that fell silent together.
    collapses_ns = np.concatenate(
        [each.span_ns[its & (each.unplaced >= MISSED)] for each, its in zip(silences, sure, strict=True)]
    )
    down = np.zeros(placed.shape, bool)
    outages, silent = [], []
    for column, (sensor, each, its) in enumerate(zip(history.sensors, silences, sure, strict=True)):
        for run in np.flatnonzero(~its & (each.unplaced >= MISSED / 2)):
            (start_ns, stop_ns), (starts_ns, stops_ns) = each.span_ns[run], collapses_ns.T
            its[run] = ((start_ns <= starts_ns + HOUR_NS) & (stop_ns >= stops_ns - HOUR_NS)).any()
        telling = (placed + unplaced)[:, column] >= MISSED_AT_AN_END
        down[:, column] = its[each.run] & (telling | (days["sampled"][:, column] == 0)[:, None])
        silent.append(its[each.run[-1, LAST]])
        for run in np.unique(each.run[down[:, column]]):
            parts_ns = days["silence_ns"][:, column][down[:, column] & (each.run == run)]
            outages.append(Outage(sensor.sensor, int(parts_ns.min()), int(parts_ns.max())))

    share = 1 - (np.diff(days["silence_ns"])[..., 0] * down).sum(axis=2) / DAY_NS
    due = np.einsum("dsr,sr->ds", days["heard"] + days["missed"], shares) - (placed * down).sum(axis=2)
    astray = (due >= MISSED) & (days["heard"].sum(axis=2) < LEAST_SHARE * due) & (days["strays"] > due / 3)
    return Uptime(outages, share, np.array(silent), astray, history, _lightning(days, share, usual))


def _shares_by_ring(history: History) -> Floats:
    """The share of strokes that each sensor can be counted on to report: that of the next ring out, since its range may
    end inside a ring. Where it has no habit of its own, it has that of its kind or, if none reports, of all."""
    days = history.days
    working = (days["heard"].sum(axis=2) > LEAST_SHARE * days["sampled"])[..., None]
    heard = (days["heard"] * working).sum(axis=0)
    offered = heard + ((days["missed"] - days["silence_missed"][:, :, [FIRST, LAST]].sum(axis=2)) * working).sum(axis=0)
    timed = np.array([sensor.timed for sensor in history.sensors])
    alike = timed[:, None] == timed
    alike |= ~(alike @ heard.any(axis=1))[:, None]
    own = offered >= FEWEST_STROKES
    heard, offered = (np.where(own, each, alike @ each) for each in (heard, offered))
    share = np.where(offered >= FEWEST_STROKES, heard / offered.clip(1), 0)
    share = np.pad(np.maximum.accumulate(share[:, :0:-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
    return np.asarray(share * (share >= LEAST_SHARE))


def _usual(values: Floats, counted: Bools) -> Floats:
    """For each column, what few of its days exceed."""
    columns = (column[rows] for column, rows in zip(values.T, counted.T, strict=True))
    return np.array([np.quantile(column, USUAL_DAY, method="lower") if len(column) else 0 for column in columns])


def _unplaced(days: Records, usual: Bools) -> Floats:
    """In each silence, the strokes that some other sensor heard alone: its strays, less its habitual noise."""
    strays, sampled = days["strays"], days["sampled"]
    noise_share = _usual((strays / sampled.clip(1))[usual], sampled[usual] >= FEWEST_STROKES)
    noise = np.maximum(_usual(strays[usual], days["in_force"][usual]), noise_share * sampled)
    alone = np.where(strays > UNUSUAL / 2 * noise, strays * (1 - noise_share), 0).max(axis=1)
    return np.asarray(days["silence_strays"] * (alone / strays.sum(axis=1).clip(1))[:, None, None])


@dataclass(frozen=True)
class _Silences:
    """One sensor's, joined across midnights into runs."""

    run: Ints  # of each day's three
    span_ns: Ints  # for each run, from and to
    placed: Floats  # the reports that it should have made of located strokes
    unplaced: Floats

    @classmethod
    def of(cls, days: Records, placed: Floats, unplaced: Floats) -> "_Silences":
        starts = np.outer(days["sampled"] > 0, [False, True, True]) | ~days["in_force"][:, None]
        starts[0, FIRST] = True
        starts[1:, FIRST] |= ~days["in_force"][:-1]
        run, firsts, ends_ns = starts.cumsum() - 1, np.flatnonzero(starts), days["silence_ns"].reshape(-1, 2)
        span_ns = np.column_stack([ends_ns[firsts, 0], np.maximum.reduceat(ends_ns[:, 1], firsts)])
        return cls(run.reshape(-1, 3), span_ns, *(np.add.reduceat(each.ravel(), firsts) for each in (placed, unplaced)))


def _lightning(days: Records, share: Floats, usual: Bools) -> Floats:
    up = share * days["in_force"]
    typical = days["reports"][usual].sum(axis=0) / up[usual].sum(axis=0).clip(1) if usual.any() else 1.0
    return np.asarray(days["reports"].sum(axis=1) / np.maximum((up * typical).sum(axis=1), 1))
