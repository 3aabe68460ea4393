"""What the reader of a build must be told about its counts."""

import calendar
from collections.abc import Iterator, Mapping
from itertools import groupby

from keraunic.pipelines.climate.tally import Totals
from keraunic.schemas.base.model import Notice, notice
from keraunic.schemas.climate.observed import Month, Observed
from keraunic.schemas.settings import Settings

COARSE_SHARE = 0.2  # of times with no fraction of a second; at a millisecond, one in a thousand has none

SIMULATED = notice(
    "simulated",
    "These data are simulated. They show how Keraunic works, and are not for design.",
    "Estos datos son simulados. Muestran cómo funciona Keraunic y no sirven para diseño.",
)
COARSE_TIMES = notice(
    "coarse_times",
    "Times are given to the second or worse, too coarse to group strokes well: a flash that crosses a second is "
    "counted twice, so flash density is probably too high and multiplicity too low. Stroke density is not affected.",
    "Los tiempos vienen al segundo o peor, lo que no basta para agrupar bien las descargas: un rayo que cruza un "
    "segundo se cuenta dos veces, así que la densidad de rayos es probablemente alta y la multiplicidad baja. "
    "La densidad de descargas no se ve afectada.",
)


def has_coarse_times(totals: Totals) -> bool:
    return totals.whole_seconds > COARSE_SHARE * totals.strokes


def provisional_notice(observed: Observed) -> Notice:
    months = [month for month, times in enumerate(observed.times_observed(), 1) if times < 0.5]
    named = "any month" if len(months) == 12 else ", ".join(calendar.month_abbr[month] for month in months)
    return notice(
        "provisional",
        f"Provisional: the record lacks even half of {named}. Values are totals for {observed.period}, "
        "not yearly means; nothing is scaled up.",
        f"Provisional: en {len(months)} de los 12 meses no se ha observado ni la mitad. Los valores son totales de "
        f"{observed.period}, no promedios anuales; nada se extrapola.",
    )


def cautions(totals: Totals, unobserved: int, on_maps: int, observed: Observed, settings: Settings) -> Iterator[Notice]:
    if settings.simulated:
        yield SIMULATED
    if not totals.strokes:
        left_out = {"unobserved": unobserved, **totals.left_out}
        why = "; ".join(f"{reason.replace('_', ' ')}: {count:,}" for reason, count in left_out.items() if count)
        yield notice(
            "no_strokes",
            f"There are no ground strokes in the region and period ({why or 'the archive is empty'}), so there is "
            "nothing to map. That does not mean that the weather was calm.",
            "No hay descargas a tierra en la región y el periodo: no hay nada que cartografiar. "
            "Eso no significa que no hubiera rayos.",
        )
        return
    if observed.provisional:
        yield provisional_notice(observed)
    if has_coarse_times(totals):
        yield COARSE_TIMES
    if unobserved:
        yield notice(
            "outside_period",
            f"{unobserved:,} records lie outside the observed time. They are archived, but not counted.",
            f"{unobserved} registros quedan fuera del tiempo observado. Se archivan, pero no se cuentan.",
        )
    if on_maps < totals.strokes:
        yield notice(
            "strokes_off_maps",
            f"{totals.strokes - on_maps:,} of the {totals.strokes:,} strokes fell on cells that the maps leave blank.",
            f"{totals.strokes - on_maps} de las {totals.strokes} descargas cayeron en celdas en blanco.",
        )


def months_elsewhere(totals: Mapping[Month, Totals]) -> Iterator[Notice]:
    """Records make a month observed wherever they lie, and a run of them all outside the region may be a wrong file."""
    for elsewhere, run in groupby(
        totals, lambda month: bool(totals[month].outside_region and not totals[month].strokes)
    ):
        months = [f"{year}-{month:02}" for year, month in run]
        if elsewhere and 3 <= len(months) < len(totals):
            yield notice(
                "months_elsewhere",
                f"From {months[0]} to {months[-1]} every stroke lies outside the region, and that counts as calm "
                "weather in it. If those files are wrong or cover another area, withdraw them or declare an outage.",
                f"De {months[0]} a {months[-1]} todas las descargas caen fuera de la región, y eso cuenta como tiempo "
                "sin rayos en ella. Si esos archivos son erróneos o de otra zona, retírelos o declare un corte.",
            )
