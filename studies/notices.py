"""What the studies' notices have in common."""

import re
from collections.abc import Iterator

from keraunic.schemas.base.model import Notice, notice

FAR_APART = 2.0  # a ratio of rates


def notice_of_figures(code: str, english: str, spanish: str) -> Notice:
    """With decimal commas in Spanish, as in the report around it. Not for a text that holds a user's names."""
    return notice(code, english, re.sub(r"(?<=\d)\.(?=\d)", ",", spanish))


def currents_far_apart(english: str, spanish: str, measured: float, standard: float) -> Iterator[Notice]:
    """If a rate, named in each language, differs much between the measured currents and Anderson's."""
    if max(measured, standard) > FAR_APART * min(measured, standard):
        yield notice_of_figures(
            "currents_far_apart",
            f"The {english} is {measured:.3g} with the measured currents, and {standard:.3g} with the curve anderson. "
            "Do not design on the lower figure without checking the network's currents.",
            f"La {spanish} es {measured:.3g} con las corrientes medidas, y {standard:.3g} con la curva anderson. "
            "No diseñe con la cifra menor sin verificar las corrientes de la red.",
        )
