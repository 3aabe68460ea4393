"""Troubles that someone must be told of, and where to tell them."""

from typing import Literal

from pydantic import SecretStr

from keraunic.schemas.base.model import Model

TroubleCode = Literal[
    "file_refused",
    "feed_down",
    "no_records",
    "days_missing",
    "sensor_silent",
    "sensor_drifted",
    "study_failed",
    "stage_failed",
    "night_crashed",
    "recalibration_failed",
]


class AlertSettings(Model):
    to: tuple[SecretStr, ...] = ()  # Apprise's URLs, in which ${NAME} comes from the environment


class Trouble(Model):
    """Two with the same code and subject are the same trouble, whatever their reasons."""

    code: TroubleCode
    subject: str = ""  # the file, feed, day, sensor, study or stage
    why: str = ""

    @property
    def key(self) -> tuple[str, str]:
        return self.code, self.subject


class Alerts(Model):
    """The troubles that were told, and have not ended."""

    open: tuple[Trouble, ...] = ()
