"""The names and units that an annex's pages and workbook share."""

from collections.abc import Iterable, Iterator
from string import ascii_lowercase

from keraunic.maps.atlas import wording
from keraunic.maps.legends import month_name
from keraunic.maps.style import Say
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.annex import Annex

WORKBOOK, INDEX, SITES, METHOD = "tables.xlsx", "index.html", "sites.html", "method.html"

DOUBTS = {  # the flags of an area, and the warnings of a site
    "not_watched": ("not watched", "sin observar"),
    "partly_watched": ("partly watched", "observado en parte"),
    "fringe": ("at the edge of the network's reach", "en el borde del alcance de la red"),
    "low_efficiency": ("the network misses over a fifth of the flashes", "la red pierde más de un quinto de los rayos"),
    "weak_events": ("many weak events that may be cloud pulses", "muchos eventos débiles, quizá pulsos de nube"),
    "few_flashes": ("few flashes", "pocos rayos"),
    "wide_window": ("the density is a mean over a wide area", "la densidad es la media de un área amplia"),
    "calmer_inside": ("calmer than the area that it is measured on", "más tranquilo que el área en que se mide"),
    "partial_square": ("too few thunderstorm days, by the edge", "días de tormenta subestimados, por el borde"),
}
_LETTERS = dict(zip(DOUBTS, ascii_lowercase, strict=False))


def doubts_in_words(codes: Iterable[str], say: Say) -> str:
    return "; ".join(say(*DOUBTS[code]) for code in codes if code in DOUBTS)


def doubts_in_letters(codes: Iterable[str]) -> str:
    return " ".join(sorted(_LETTERS[code] for code in codes if code in DOUBTS))


def key_to_letters(letters: str, say: Say) -> str:
    return " ".join(f"{letter}: {say(*DOUBTS[code])}." for code, letter in _LETTERS.items() if letter in letters)


def for_readers(notices: Iterable[Notice]) -> Iterator[Notice]:
    """Without the sentences that tell a document's maker what to type."""
    return (Notice(**wording.for_readers(dict(each))) for each in notices)


def span(annex: Annex, say: Say) -> str:
    return say("in the time observed", "en el tiempo observado") if annex.provisional else say("a year", "al año")


def density_unit(annex: Annex, say: Say) -> str:
    return say("Flashes per km² ", "Rayos por km² ") + span(annex, say)


def points_unit(annex: Annex, say: Say) -> str:
    return say("Strike points per km² ", "Puntos de impacto por km² ") + span(annex, say)


def days_unit(annex: Annex, say: Say) -> str:
    return say("Thunderstorm days ", "Días de tormenta ") + span(annex, say)


def short_months(say: Say) -> list[str]:
    return [month_name(month, say)[:3] for month in range(1, 13)]


def interval_text(ends: Iterable[float], say: Say) -> str:
    return "\u2060–\u2060".join(map(say.number, ends))  # joined, so as to stay on one line
