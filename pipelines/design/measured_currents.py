"""Curves of peak current from a network's own strokes."""


from keraunic.pipelines.climate.climate import Climate
from keraunic.pipelines.design.site import short
from keraunic.pipelines.design.site_fields import windows_at
from keraunic.schemas.arrays import Floats, Ints
from keraunic.schemas.currents import CurrentCurve, Exceedances
from keraunic.schemas.design import WINDOW_FLASHES
from keraunic.schemas.model import Notice, notice

CURVE_FLASHES = 2000  # flashovers hang on the strongest few strokes in a hundred, which 80 flashes cannot show
SHARES = (0.99, 0.98, *(step / 20 for step in range(19, 0, -1)), 0.03, 0.02, 0.01, 0.005, 0.002, 0.001)
FEWEST_ABOVE = 5  # strokes above a current, for it to stand in a table


def exceedances(currents_ka: Floats, count: int) -> Exceedances:
    """From the currents that each of SHARES exceeds, among so many strokes."""
    rows = zip(map(short, currents_ka), SHARES, strict=True)
    return tuple({current_ka: share for current_ka, share in rows if share * count >= FEWEST_ABOVE}.items())


def measured_curves(climate: Climate, positions: Ints) -> list[tuple[CurrentCurve, Notice] | None]:
    """The first strokes around each of those cells, with a word on them; None where they are too few."""
    curves: list[tuple[CurrentCurve, Notice] | None] = [None] * len(positions)
    for indices, windows in windows_at(climate, positions, CURVE_FLASHES, SHARES):
        for index, count, currents_ka in zip(indices, windows.counts["with_current"], windows.currents_ka, strict=True):
            if count >= WINDOW_FLASHES and len(table := exceedances(currents_ka, count)) > 1:
                curves[index] = CurrentCurve(name="measured", table=table), _measured(count, table[-1][0])
    return curves


def _measured(count: int, strongest_ka: float) -> Notice:
    return notice(
        "measured_currents",
        f"The currents are those of {count:,} first strokes around the site, extrapolated above {strongest_ka:.0f} kA. "
        "A network's currents are less sure than a tower's, and are mixed with cloud pulses.",
        f"Las corrientes son las de {count} primeras descargas en torno al sitio, extrapoladas sobre "
        f"{strongest_ka:.0f} kA. Las de una red son menos seguras que las de una torre, "
        "y se mezclan con pulsos de nube.",
    )
