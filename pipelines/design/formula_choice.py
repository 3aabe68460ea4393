"""Which published formula for the flash density suits a latitude."""

from keraunic.pipelines.design.formulas import FORMULAS
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice

TROPIC_DEG = 23.5


def suited_formula(lat: float) -> tuple[str, Notice]:
    """The formula's name, and why. A latitude does not tell the country, so the reason says where it holds."""
    for name, law in FORMULAS.items():
        if law.latitudes and law.latitudes[0] <= lat <= law.latitudes[1]:
            return name, notice(f"suited_formula:{name}", south=law.latitudes[0], north=law.latitudes[1])
    name = "torres" if abs(lat) <= TROPIC_DEG else "cigre"
    return name, notice(f"suited_formula:{name}")
