"""What a result says of the record that it stands on."""

from keraunic.pipelines.climate.cautions import SIMULATED, coarse_times, provisional_notice
from keraunic.pipelines.climate.climate import Climate
from keraunic.schemas.base.model import Notice
from keraunic.schemas.design.site import Record
from keraunic.schemas.notices import notice

SHORT_YEARS = 2.9  # three years, give or take a few weeks' outage

_CORRECTED = notice("efficiency_corrected:site")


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
        notices.append(notice("short_record", years=observed.years))
    totals = climate.totals
    notices += coarse_times(totals.strokes, totals.whole_seconds, totals.whole_minutes)
    if climate.ground.efficiency is not None:
        notices.append(_CORRECTED)
    return tuple(notices)
