"""Headers, compared without regard to case, accents, spaces or a unit in brackets."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

LATITUDE = ("lat", "latitude", "latitud", "lati", "纬度")
LONGITUDE = ("lon", "longitude", "longitud", "long", "lng", "经度")
EASTING = ("x", "easting", "east", "este", "est", "coord_x", "x_coord", "coordenada_x", "utm_x", "x_utm", "point_x")
NORTHING = (
    "y",
    "northing",
    "north",
    "norte",
    "nord",
    "coord_y",
    "y_coord",
    "coordenada_y",
    "utm_y",
    "y_utm",
    "point_y",
)

_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNITS = {
    "m": "m metres meters metros", "km": "km", "cm": "cm", "mm": "mm", "ft": "ft feet pies", "mi": "mi miles nm",
    "ka": "ka kamp kamps kiloamps kiloamperes kiloamperios", "a": "a amp amps ampere amperes amperios",
    "kv": "kv", "v": "v", "pu": "pu", "ohm": "ohm ohms ohmios", "kohm": "kohm", "ohmm": "ohmm", "ohmcm": "ohmcm",
    "s": "s", "ms": "ms", "us": "us", "ns": "ns", "rad": "rad radians radianes",
    "deg": "deg degrees grados graus dd decimal wgs84",
}  # fmt: skip
UNITS = {spelling: unit for unit, spellings in _UNITS.items() for spelling in spellings.split()}
_SYMBOLS = str.maketrans({"μ": "u", "Ω": "ohm", "χ": "chi"})


def plain(text: str) -> str:
    """Without accents, and with the usual letters for µ, Ω and χ."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°")).translate(_SYMBOLS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """`peakCurrent (kA)` is peak, current, ka."""
    parted = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z])", " ", re.sub(r"(?<=[a-z])kA\b", " kA", plain(header))
    )
    return tuple(re.findall(r"[^\W_]+", parted.casefold()))


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    return "".join(words(header))


def unit(header: str) -> str | None:
    """The unit that a header states, in brackets or as its last word."""
    stated = [key(inside) for inside in _BRACKETS.findall(header)] + list(words(header)[1:][-1:])
    return next((UNITS[word] for word in stated if word in UNITS), None)


@lru_cache(maxsize=4096)
def spellings(header: str) -> tuple[str, ...]:
    """The keys that a header answers to, the fullest first: as it is, without its unit, without its JSON parents."""
    found = []
    for name in (header, header.rpartition("›")[2]):
        bare = words(_BRACKETS.sub(" ", name))
        found += [key(name), "".join(bare), "".join(bare[:-1]) if bare and bare[-1] in UNITS else ""]
    return tuple(found)


def matching(headers: Sequence[str], names: Iterable[str]) -> list[int]:
    """The positions of the headers that answer to any of `names`, those of earlier names first."""
    return list(_matching(tuple(headers), tuple(names)))


@lru_cache(maxsize=512)  # a feed's files all have the same headers
def _matching(headers: tuple[str, ...], names: tuple[str, ...]) -> list[int]:
    keys = [key(name) for name in names if key(name)]
    ranks = {}
    for position, header in enumerate(headers):
        fits = [(at // 3, keys.index(found), at) for at, found in enumerate(spellings(header)) if found in keys]
        if fits:
            ranks[position] = min(fits)
    nearest = min((rank[0] for rank in ranks.values()), default=0)
    return sorted((position for position in ranks if ranks[position][0] == nearest), key=ranks.__getitem__)
