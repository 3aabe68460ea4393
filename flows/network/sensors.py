"""A workspace's own sensors: their files, and their archived reports."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.reports import ReportFile
from keraunic.pipelines.network.files import read_corrections, read_sensors
from keraunic.pipelines.network.location.locator import solution_id
from keraunic.pipelines.network.names import respelt_rows
from keraunic.pipelines.network.site_errors.dated import in_force, instant
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.climate.observed import SECOND_NS, period_span_ns
from keraunic.schemas.network.sensors import Correction, LocatorSettings, Sensor

UNCORRECTED = "uncorrected"
DAY_REPORTS, SENSOR_REPORTS = 3_000, 100  # enough to judge a day by: in all, and for each sensor of a large network


@dataclass(frozen=True)
class SensorNetwork:
    sensors: tuple[Sensor, ...]
    corrections: tuple[Correction, ...]
    locator: LocatorSettings
    _answers: dict[tuple[int, int], "SensorNetwork"] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, workspace: WorkspaceFolder) -> "SensorNetwork":
        settings = workspace.settings
        if settings.sensors is None:
            raise InputError(
                f"This workspace has no sensors. Give them with: keraunic init {workspace.folder} --sensors FILE"
            )
        corrections = read_corrections(workspace.corrections)[0] if workspace.corrections.exists() else ()
        sensors = read_sensors(workspace.folder / settings.sensors)[0]
        return cls(sensors, tuple(respelt_rows(corrections, sensors)), settings.locator)

    def during(self, start_ns: int, stop_ns: int) -> "SensorNetwork":
        span = instant(start_ns), instant(stop_ns + SECOND_NS - 1)
        return SensorNetwork(in_force(self.sensors, *span), in_force(self.corrections, *span), self.locator)

    def on(self, day: date) -> "SensorNetwork":
        """The rows in force on a UTC day. Days between the same two changes share one answer."""
        start_ns, stop_ns = period_span_ns(day, day, "UTC")
        between = bisect_right(self._changes, instant(start_ns)), bisect_left(self._changes, instant(stop_ns))
        if between not in self._answers:
            self._answers[between] = self.during(start_ns, stop_ns)
        return self._answers[between]

    @cached_property
    def _changes(self) -> list[datetime]:
        rows = (*self.sensors, *self.corrections)
        return sorted({moment for row in rows for moment in (row.valid_from, row.valid_to) if moment})

    @cached_property
    def solution(self) -> str:
        return solution_id(self.sensors, self.corrections, self.locator)

    def solution_on(self, day: date) -> str:
        """Changes only when that day's strokes would."""
        then = self.on(day)
        return then.solution if then.corrections else UNCORRECTED

    @property
    def day_sample(self) -> int:
        """The reports that it takes to judge the sensors' day."""
        return max(DAY_REPORTS, SENSOR_REPORTS * len(self.sensors))


def archived_reports(workspace: WorkspaceFolder, manifest: Manifest) -> list[ReportFile]:
    sources = (source for source in manifest.sources if source.holds == "reports")
    return [ReportFile(each.id, workspace.archive.folder / each.reports_path, each.report_days) for each in sources]


def outdated_days(manifest: Manifest, sensors: SensorNetwork) -> list[date]:
    """Days that were located with other sensors or corrections than those now on file for them."""
    return [day for day, solution in manifest.located.items() if solution != sensors.solution_on(day)]
