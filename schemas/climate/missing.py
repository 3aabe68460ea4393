"""What `keraunic missing` reports."""

from typing import Literal

from keraunic.schemas.base.model import Model, Notice
from keraunic.schemas.settings import Period

Declared = Literal["outages", "calm"]


class Missing(Model):
    missing_days: tuple[Period, ...]  # that are still unexplained
    declared: tuple[Period, ...]  # just now
    outages: tuple[Period, ...]  # as the settings now have them
    calm: tuple[Period, ...]
    notices: tuple[Notice, ...] = ()
