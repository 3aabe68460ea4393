"""What a result says of the record that it stands on."""

from keraunic.pipelines.climate.cautions import COARSE_TIMES, SIMULATED, has_coarse_times, provisional_notice
from keraunic.pipelines.climate.climate import Climate
from keraunic.schemas.base.model import Notice, notice
from keraunic.schemas.design.site import Record

SHORT_YEARS = 2.9  # three years, give or take a few weeks' outage

_CORRECTED = notice(
    "efficiency_corrected",
    "Densities are corrected for the network's estimated detection efficiency. Intervals do not allow for its error.",
    "Las densidades se corrigen por la eficiencia de detección estimada. Los intervalos no incluyen su error.",
)


def record_of(climate: Climate) -> Record:
    observed = climate.observed
    return Record(
        years=observed.years,
        provisional=observed.provisional,
        simulated=climate.settings.simulated,
        period=observed.period,
        network=climate.network,
        timezone=observed.timezone,
        flash_rules=climate.settings.flashes,
        build_id=climate.build_id,
        notices=record_notices(climate),
    )


def record_notices(climate: Climate) -> tuple[Notice, ...]:
    observed, notices = climate.observed, [SIMULATED] if climate.settings.simulated else []
    if observed.provisional:
        notices.append(provisional_notice(observed))
    elif observed.years < SHORT_YEARS:
        notices.append(_short_record(observed.years))
    if has_coarse_times(climate.totals):
        notices.append(COARSE_TIMES)
    if climate.coverage.efficiency is not None:
        notices.append(_CORRECTED)
    return tuple(notices)


def _short_record(years: float) -> Notice:
    length = f"{years:.1f}"
    return notice(
        "short_record",
        f"The record is short: {length} years, where IEC 62858 asks for ten. Another year may be far stormier or "
        "calmer, and the interval is less sure than its 90%.",
        f"El registro es corto: {length.replace('.', ',')} años, y la IEC 62858 pide diez. Otro año puede ser mucho "
        "más tormentoso o más tranquilo, y el intervalo es menos seguro que su 90%.",
    )
