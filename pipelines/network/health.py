"""Sensors that fell silent or drifted: now, and on each day of their history."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pyarrow as pa

from keraunic.pipelines.network.location.stations import listed
from keraunic.pipelines.network.outages import Uptime, uptime_of
from keraunic.pipelines.network.sensor_days import History
from keraunic.pipelines.network.site_errors.dated import in_force, instant
from keraunic.pipelines.network.site_errors.levels import Levels, levels_of
from keraunic.pipelines.network.site_errors.offsets import Medians, Tolerances
from keraunic.pipelines.network.site_errors.steps import Found
from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.observed import DAY_NS
from keraunic.schemas.network.health import DAY_STATES, SensorHealth, Spell
from keraunic.schemas.network.sensors import Correction
from keraunic.schemas.notices import notice

RECENT_DAYS = 31
LATEST_REPORTS = 5_000  # a sensor's counts and residuals are of the last days that hold this many
ERRATIC, ERRATIC_REPORTS = 3.0, 30  # a day's scatter in tolerances, and the reports that it takes to tell
LONGEST_STRIP = 3_660  # days
_OK, _QUIET, _PARTLY_SILENT, _SILENT, _DRIFTED, _ABSENT = range(len(DAY_STATES))


def _recent(starts_ns: Ints) -> Bools:
    return np.asarray(starts_ns > starts_ns[-1] - RECENT_DAYS * DAY_NS)


@dataclass(frozen=True)
class Health:
    history: History
    uptime: Uptime
    offsets: Medians
    tolerances: Tolerances

    @classmethod
    def of(cls, history: History, corrections: Sequence[Correction]) -> "Health":
        in_force_now = in_force(corrections, *(instant(history.starts_ns[-1] + each) for each in (0, DAY_NS)))
        return cls(history, uptime_of(history), history.offsets, Tolerances.of(history.sensors, in_force_now))

    @cached_property
    def levels(self) -> Levels:
        return levels_of(self.offsets, self.tolerances)

    def days_in_doubt(self) -> list[date]:
        """The recent days, if any sensor is off on them: it may only show another's offset."""
        lately = _recent(self.history.starts_ns)
        return [_day(ns) for ns in self.history.starts_ns[lately]] if self.levels.off[lately].any() else []

    def cleared(self, found: Found) -> "Health":
        """With those days' offsets in place of the history's."""
        names = [each.sensor for each in self.history.sensors]
        ours = np.ix_(np.isin(self.history.starts_ns, found.starts_ns), np.isin(names, found.names).repeat(3))
        theirs = np.ix_(np.isin(found.starts_ns, self.history.starts_ns), np.isin(found.names, names).repeat(3))
        offsets = Medians(*(each.copy() for each in self.offsets))
        for whole, part in zip(offsets, found.daily, strict=True):
            whole[ours] = part[theirs]
        return replace(self, offsets=offsets)

    def sensors(self) -> tuple[SensorHealth, ...]:
        """Those in force on the last day."""
        days, starts_ns, states = self.history.days, self.history.starts_ns, self._states()
        latest = days["reports"].sum(axis=1)[::-1].cumsum()[::-1]
        latest = np.append(latest[1:], 0) < LATEST_REPORTS
        sensors = []
        for column in np.flatnonzero(days["in_force"][-1]).tolist():
            its, state = days[:, column], states[:, column]
            known = np.flatnonzero(
                (state == _DRIFTED) | np.isfinite(self.levels.value[:, 3 * column : 3 * column + 2]).any(axis=1)
            )
            outages = self._outages(self.history.sensors[column].sensor)
            drifts = _spells(starts_ns[known], state[known] == _DRIFTED)
            silent = bool(outages) and self.uptime.silent[column]
            drifted = bool(drifts) and state[known[-1]] == _DRIFTED
            since = outages[-1].first if silent else drifts[-1].first if drifted else None
            lately = latest & (starts_ns >= _start_ns(drifts[-1].first)) if drifted else latest
            (time_us, azimuth_deg, log_gain), tolerances = self._residuals(column, lately), self._tolerances(column)
            sensors.append(
                SensorHealth(
                    **self.history.sensors[column].model_dump(include={"sensor", "kind", "lat", "lon"}),
                    state="silent" if silent else "drifted" if drifted else "ok",
                    since=since,
                    reports=its["reports"][latest].sum(),
                    last_report=instant(int(its["last_ns"].max())) if its["reports"].any() else None,
                    time_residual_us=_rounded(time_us),
                    azimuth_residual_deg=_rounded((azimuth_deg + 180) % 360 - 180),
                    signal_ratio=_rounded(np.exp(log_gain)),
                    time_tolerance_us=tolerances[0],
                    azimuth_tolerance_deg=tolerances[1] if self.history.sensors[column].directional else None,
                    signal_tolerance=_rounded(np.exp(tolerances[2])),
                    uptime=round(self.uptime.share[its["in_force"], column].mean(), 4),
                    outages=outages,
                    drifts=drifts,
                    last_day=_day(starts_ns[-1]),
                    days=_strip(starts_ns, state, outages),
                )
            )
        return tuple(sensors)

    def table(self, label: Callable[[str], object]) -> pa.Table:
        """A row for each sensor and day. `label` turns a sensor's name into its cell."""
        days = self.history.days
        day, column = np.nonzero(days["in_force"])
        value = np.where(self.offsets.weight > 0, self.offsets.value, np.nan).reshape(*days.shape, 3)[day, column]
        numbers = {
            "uptime": self.uptime.share[day, column],
            "time_residual_us": value[:, 0],
            "azimuth_residual_deg": value[:, 1],
            "signal_ratio": np.exp(value[:, 2]),
        }
        return pa.table(
            {
                "day": pa.array((self.history.starts_ns[day] // DAY_NS).astype(np.int32), pa.date32()),
                "sensor": pa.array([label(each.sensor) for each in self.history.sensors]).take(column),
                "state": pa.array(DAY_STATES.values()).take(self._states()[day, column]),
                "reports": days["reports"][day, column],
                **{name: pa.array(values.round(3) + 0.0, from_pandas=True) for name, values in numbers.items()},
            }
        )

    def _states(self) -> Ints:
        days, share = self.history.days, self.uptime.share
        conditions = [~days["in_force"], share < 0.01, self._drifted(), share < 1, days["reports"] == 0]
        return np.select(conditions, [_ABSENT, _SILENT, _DRIFTED, _PARTLY_SILENT, _QUIET], _OK)

    def _drifted(self) -> Bools:
        off, older = self.levels.off.copy(), ~_recent(self.history.starts_ns)
        taken = np.zeros(len(off), bool)
        for series in np.argsort(-(self.levels.score * off).sum(axis=0))[: off.any(axis=0).sum()]:
            off[:, series] &= ~(taken & older)  # on older days, a lesser offset is taken for a greater one's effect
            taken |= off[:, series]
        scatter = self.offsets.scatter / self.levels.tolerance * (self.offsets.weight >= ERRATIC_REPORTS)
        off |= (scatter > ERRATIC) & (scatter == scatter.max(axis=1, keepdims=True)) & ~taken[:, None]
        return np.asarray(off.reshape(len(off), -1, 3).any(axis=2) | self.uptime.astray)

    def _outages(self, name: str) -> tuple[Spell, ...]:
        spells: list[Spell] = []
        for outage in (each for each in self.uptime.outages if each.sensor == name):
            first, last = _day(outage.start_ns), _day(outage.stop_ns - 1)
            spells.append(Spell(first=spells.pop().first if spells and spells[-1].last >= first else first, last=last))
        return tuple(spells)

    def _residuals(self, column: int, days: Bools) -> Floats:
        value, weight = (each[days, 3 * column : 3 * column + 3] for each in self.offsets[:2])
        value = value - [0, 360, 0] * np.round((value - value[weight[:, 1].argmax()]) / 360) if len(value) else value
        return np.asarray((value * weight).sum(axis=0) / np.where(weight.any(axis=0), weight.sum(axis=0), np.nan))

    def _tolerances(self, column: int) -> list[float]:
        return [round(float(each), 3) for each in self.levels.tolerance[-1, 3 * column : 3 * column + 3]]


def _day(time_ns: int) -> date:
    return instant(int(time_ns)).date()


def _start_ns(day: date) -> int:
    return (day - date(1970, 1, 1)).days * DAY_NS


def _rounded(value: float) -> float | None:
    return None if np.isnan(value) else round(float(value), 2) + 0.0


def _spells(starts_ns: Ints, marked: Bools) -> tuple[Spell, ...]:
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    return tuple(Spell(first=_day(starts_ns[first]), last=_day(starts_ns[stop - 1])) for first, stop in edges)


def _strip(starts_ns: Ints, states: Ints, outages: Sequence[Spell]) -> str:
    """A letter for each day, with those on which no sensor reported."""
    number = (starts_ns - starts_ns[0]) // DAY_NS
    strip = np.full(number[-1] + 1, _QUIET)
    for spell in outages:
        first, last = ((_start_ns(day) - starts_ns[0]) // DAY_NS for day in (spell.first, spell.last))
        strip[first : last + 1] = _SILENT
    strip[number] = states
    return "".join(np.array(list(DAY_STATES))[strip[-LONGEST_STRIP:]])


def health_notices(sensors: Sequence[SensorHealth]) -> Iterator[Notice]:
    for state in ("silent", "drifted"):
        if troubled := [each for each in sensors if each.state == state]:
            names, since = (
                listed([each.sensor for each in troubled], 20),
                min(each.since or date.max for each in troubled),
            )
            yield notice(f"sensors_{state}", names=names, since=since)
    over = [(each, each.drifts[: len(each.drifts) - (each.state == "drifted")]) for each in sensors]
    if spells := [spell for _, its in over for spell in its]:
        spell = max(spells, key=lambda each: each.last)
        last_day = sensors[0].last_day or spell.last
        key = "sensors_drifted:lately" if (last_day - spell.last).days < RECENT_DAYS else "drifted_days"
        names = listed([each.sensor for each, its in over if spell in its])
        yield notice(key, names=names, first=spell.first, last=spell.last, spells=len(set(spells)))
    over = [(each, each.outages[: len(each.outages) - (each.state == "silent")]) for each in sensors]
    if days := {each.sensor: sum((spell.last - spell.first).days + 1 for spell in its) for each, its in over if its}:
        names = listed([f"{name} ({days[name]})" for name in sorted(days, key=lambda name: -days[name])])
        yield notice("sensor_outages", names=names)
