"""A workspace's own sensors: their files, and their archived reports."""

from dataclasses import dataclass
from datetime import date

from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.reports import (
    ReportFile,
)
from keraunic.pipelines.network.files import read_corrections, read_sensors
from keraunic.pipelines.network.location.locator import solution_id
from keraunic.pipelines.network.site_errors.dated import in_force, instant
from keraunic.schemas.archive.manifest import Manifest
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.climate.observed import SECOND_NS, period_span_ns
from keraunic.schemas.network.sensors import Correction, LocatorSettings, Sensor

UNCORRECTED = "uncorrected"


@dataclass(frozen=True)
class SensorNetwork:
    sensors: tuple[Sensor, ...]
    corrections: tuple[Correction, ...]
    locator: LocatorSettings

    @classmethod
    def of(cls, workspace: WorkspaceFolder) -> "SensorNetwork":
        settings = workspace.settings
        if settings.sensors is None:
            raise InputError(
                f"This workspace has no sensors. Give them with: keraunic init {workspace.folder} --sensors FILE"
            )
        corrections = read_corrections(workspace.corrections)[0] if workspace.corrections.exists() else ()
        return cls(read_sensors(workspace.folder / settings.sensors)[0], corrections, settings.locator)

    def during(self, start_ns: int, stop_ns: int) -> "SensorNetwork":
        span = instant(start_ns), instant(stop_ns + SECOND_NS - 1)
        return SensorNetwork(in_force(self.sensors, *span), in_force(self.corrections, *span), self.locator)

    def solution_on(self, day: date) -> str:
        """Changes only when that day's strokes would."""
        then = self.during(*period_span_ns(day, day, "UTC"))
        return solution_id(then.sensors, then.corrections, then.locator) if then.corrections else UNCORRECTED


def archived_reports(workspace: WorkspaceFolder, manifest: Manifest) -> list[ReportFile]:
    sources = (source for source in manifest.sources if source.holds == "reports")
    return [ReportFile(each.id, workspace.archive.folder / each.reports_path, each.report_days) for each in sources]


def outdated_days(manifest: Manifest, sensors: SensorNetwork) -> list[date]:
    """Days that were located with other sensors or corrections than those now on file for them."""
    return [day for day, solution in manifest.located.items() if solution != sensors.solution_on(day)]
