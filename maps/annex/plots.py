"""The annex's plots."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from keraunic.maps.annex import words
from keraunic.maps.legends import plain
from keraunic.maps.style import AMBER, BLUE, INK, MUTED, Say, new_figure, styled
from keraunic.schemas.climate.annex import Annex, AnnexSite, Trend
from keraunic.schemas.design.site import Cumulative
from keraunic.schemas.lightning.currents import anderson


def _localised(figure: Figure, say: Say) -> Figure:
    """Axes that have their own labels keep them."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_locator(), MaxNLocator):
            axis.set_major_formatter(lambda value, _: plain(value, say))
    return figure


def _monthly(axes: Axes, values: Sequence[float | None], say: Say, times: float = 1) -> None:
    axes.bar(range(12), times * np.array(values, float), color=BLUE)
    axes.set_xticks(range(12), [name[0].upper() for name in words.short_months(say)])
    axes.set(xlim=(-0.7, 11.7), ylim=(0, None))
    axes.grid(False, axis="x")
    for month in (month for month, value in enumerate(values) if value is None):
        axes.text(month, 0, say(" no data", " sin datos"), rotation=90, ha="center", va="bottom", color=MUTED, size=7)


@styled
def cycles_figure(annex: Annex, say: Say) -> Figure:
    figure, cycles = new_figure(8, 2.7), annex.cycles
    hours, months, days = figure.subplots(1, 3)
    hours.bar(np.arange(24) + 0.5, 100 * np.array(cycles.share_by_hour), 0.85, color=AMBER)
    hours.set(xticks=range(0, 25, 6), xlim=(0, 24), xlabel=say("Hour, ", "Hora, ") + annex.timezone)
    _monthly(months, cycles.share_by_month, say, 100)
    _monthly(days, cycles.thunderstorm_days_by_month, say)
    for axes in (hours, months):
        axes.set_ylabel(say("Flashes, %", "Rayos, %"))
    days.set_ylabel(say("Thunderstorm days", "Días de tormenta"))
    return _localised(figure, say)


@styled
def elevation_figure(annex: Annex, say: Say) -> Figure:
    figure, bands = new_figure(7, 3), annex.by_elevation
    axes, middles_m = figure.subplots(), [(band.from_m + band.to_m) / 2 for band in bands]
    axes.bar(middles_m, [band.flash_density for band in bands], 0.9 * (bands[0].to_m - bands[0].from_m), color=AMBER)
    for middle_m, band in zip(middles_m, bands, strict=True):
        if band.yearly_range:
            axes.vlines(middle_m, *band.yearly_range, color=INK)
    axes.set(xlabel=say("Elevation, m", "Altitud, m"), ylabel=words.density_unit(annex, say))
    return _localised(figure, say)


def trend_name(trend: Trend, annex: Annex, say: Say) -> str:
    strong = say("Flashes of {} kA or more per km²", "Rayos de {} kA o más por km²")
    return {
        "flash_density": say("Flashes per km²", "Rayos por km²"),
        "strong_flash_density": strong.format(plain(annex.flash_rules.strong_ka, say)),
        "thunderstorm_days": say("Thunderstorm days", "Días de tormenta"),
    }[trend.quantity]


@styled
def trends_figure(annex: Annex, say: Say) -> Figure:
    figure = new_figure(8, 2.8)
    for axes, trend in zip(figure.subplots(1, len(annex.trends), squeeze=False)[0], annex.trends, strict=True):
        years, mean = np.array(trend.years), np.mean(trend.values)
        axes.plot(years, trend.values, "o", color=BLUE, zorder=3)
        if trend.percent_a_year is not None and trend.interval is not None:
            ends = np.array([years[0], years.mean(), years[-1]])
            fitted, *limits = mean * (1 + np.outer((trend.percent_a_year, *trend.interval), ends - years.mean()) / 100)
            axes.fill_between(ends, *limits, color=BLUE, alpha=0.15, linewidth=0)
            axes.plot(ends, fitted, color=INK, linewidth=1)
        axes.set(ylabel=trend_name(trend, annex, say), ylim=(0, 1.4 * max(trend.values)))
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    return _localised(figure, say)


@styled
def site_figure(each: AnnexSite, say: Say) -> Figure:
    figure, first = new_figure(9, 2.35), each.curves.currents["first"]
    density, days, currents, months = figure.subplots(1, 4)
    _cumulative(density, each.curves.flash_density, say)
    _cumulative(days, each.curves.thunderstorm_days, say)
    density.set(xlabel=say("A year's flashes per km²", "Rayos por km² de un año"))
    density.set(ylabel=say("Not exceeded, %", "No superado, %"))
    days.set(xlabel=say("A year's thunderstorm days", "Días de tormenta de un año"))
    currents_ka = np.geomspace(2, 200, 60)
    currents.plot(currents_ka, 100 * (1 - anderson(currents_ka)), ":", color=MUTED)
    if first.exceedances:
        measured_ka, above = np.array(first.exceedances).T
        currents.plot(measured_ka, 100 * (1 - above), color=BLUE)
    currents.set(xscale="log", xlim=(2, 200), ylim=(0, 100), xlabel=say("First strokes, kA", "Primeras descargas, kA"))
    currents.set_xticks((3, 10, 30, 100), ("3", "10", "30", "100"))
    currents.xaxis.set_minor_locator(NullLocator())
    _monthly(months, each.thunderstorm_days_by_month, say)
    months.set(xlabel=say("Thunderstorm days by month", "Días de tormenta por mes"))
    return _localised(figure, say)


def _cumulative(axes: Axes, curve: Cumulative, say: Say) -> None:
    axes.plot(curve.values, 100 * np.array(curve.probabilities), "o-", color=BLUE, markersize=4, clip_on=False)
    axes.set(ylim=(0, 100), xlim=(0, 1.15 * max(curve.values, default=0) or 1))
    if not curve.values:
        axes.text(0.5, 50, say("No full year", "Ningún año completo"), ha="center", color=MUTED)
        axes.set_xticks([])
