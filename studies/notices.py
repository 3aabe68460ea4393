"""What the studies' notices have in common."""

from collections.abc import Iterator

from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import Words, notice

FAR_APART = 2.0  # a ratio of rates


def currents_far_apart(english: str, spanish: str, measured: float, standard: float) -> Iterator[Notice]:
    """If a rate, named in each language, differs much between the measured currents and Anderson's."""
    if max(measured, standard) > FAR_APART * min(measured, standard):
        yield notice("currents_far_apart", words=Words(english, spanish), measured=measured, standard=standard)
