"""The annex's three pages: the maps and the record's patterns; each site's own figures; and the method."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from keraunic.maps.annex import plots, words
from keraunic.maps.annex.method import add_method
from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.style import Say
from keraunic.schemas.climate.annex import Annex, Trend
from keraunic.schemas.design.site import Site

MOST_ROWS = 60  # of areas or towns, which the workbook has whole
GRAVE = (  # the notices that stand on the first page. The method's has them all
    "simulated",
    "provisional",
    "low_efficiency",
    "weak_events",
    "efficiency_corrected",
    "missing_data",
    "short_record",
    "under_iec_years",
    "coarse_times",
    "fringe",
)


def write_pages(
    annex: Annex, maps: Mapping[str, Figure], cells_km: tuple[int, int, int], folder: Path, say: Say
) -> None:
    """`maps` are by their files' stems."""

    def page(english: str, spanish: str) -> Page:
        title = annex.name or say("Lightning climate", "Clima de rayos")
        return Page(say("Annex: " + english, "Anexo: " + spanish), title, say, annex.build_id)

    index, sites, method = page("lightning maps", "mapas de rayos"), page("sites", "sitios"), page("method", "método")
    _add_overview(index, annex, maps)
    _add_sites(sites, annex)
    add_method(method, annex, cells_km)
    for each, name in ((index, words.INDEX), (sites, words.SITES), (method, words.METHOD)):
        each.save(folder / name)


def _add_overview(page: Page, annex: Annex, maps: Mapping[str, Figure]) -> None:
    say = page.say
    page.headlines(
        (say("Mean density", "Densidad media"), annex.flash_density, words.density_unit(annex, say).lower()),
        (say("Thunderstorm days", "Días de tormenta"), annex.thunderstorm_days, words.span(annex, say)),
        (say("Area watched", "Área observada"), annex.area_km2, "km²"),
        (
            say("Years observed", "Años observados"),
            annex.years,
            "–".join(dict.fromkeys(day[:4] for day in annex.period.split("/"))),
        ),
    )
    grave = [each for code in GRAVE for each in annex.notices if each.code == code]
    page.notices(words.for_readers(grave))
    page.paragraph(
        say(
            "These maps show what one network recorded. Read the record's faults, on the page of the method, before "
            "taking a figure from them.",
            "Estos mapas muestran lo que registró una red. Lea los defectos del registro, en la página del método, "
            "antes de tomar una cifra de ellos.",
        )
    )
    page.links(
        {
            words.METHOD: say("The method, and the record's faults", "El método, y los defectos del registro"),
            words.SITES: say("Each site's curves", "Las curvas de cada sitio"),
            words.WORKBOOK: say("The tables (XLSX)", "Las tablas (XLSX)"),
        }
    )
    page.heading(say("Maps", "Mapas"))
    for stem, figure in maps.items():
        page.figure(figure, "", whole_page=True)
        page.links({f"maps/{stem}.{kind}": kind.upper() for kind in ("pdf", "svg", "png")})
    page.heading(say("The daily and yearly cycles", "Los ciclos diario y anual"))
    page.figure(plots.cycles_figure(annex, say), say("Over all the watched ground.", "En toda el área observada."))
    if annex.by_elevation:
        _add_elevation(page, annex)
    _add_trends(page, annex)
    _add_places(page, annex)


def _add_elevation(page: Page, annex: Annex) -> None:
    say = page.say
    page.heading(say("Density by elevation", "Densidad por altitud"))
    page.figure(
        plots.elevation_figure(annex, say),
        say(
            "On land, away from the network's edge. Lines run from the lowest full year to the highest. Regions differ "
            "in more than height, so this is no law for one slope.",
            "En tierra, lejos del borde de la red. Las líneas van del año completo más bajo al más alto. Las regiones "
            "difieren en más que la altura: esto no es una ley para una ladera.",
        ),
    )
    page.table(
        [say("Elevation, m", "Altitud, m"), say("Area, km²", "Área, km²"), words.density_unit(annex, say)],
        [(f"{band.from_m:g}–{band.to_m:g}", band.area_km2, band.flash_density) for band in annex.by_elevation],
    )


def _add_trends(page: Page, annex: Annex) -> None:
    say, years = page.say, len(annex.trends[0].years) if annex.trends else 0
    page.heading(say("From year to year", "De un año a otro"))
    if years > 1:
        caption = say(
            "Each full year's mean over the watched ground. The shade is the 90% interval of the line's slope.",
            "Media de cada año completo en el área observada. La sombra es el intervalo del 90 % de la pendiente.",
        )
        page.figure(plots.trends_figure(annex, say), caption)
    if years < 3:
        too_few = (
            "A trend takes three full years, and the record has {}.",
            "Una tendencia requiere tres años completos, y hay {}.",
        )
        page.paragraph(say(*too_few).format(years))
        return
    headers = "", say("Trend, % a year", "Tendencia, % al año"), say("90% interval", "Intervalo del 90 %"), ""
    page.table(headers, [(plots.trend_name(each, annex, say), *_trend_cells(each, say)) for each in annex.trends])


def _trend_cells(trend: Trend, say: Say) -> tuple[Cell, ...]:
    low, high = trend.interval or (0, 0)
    finding = say("no trend can be told", "no se distingue tendencia")
    if low > 0 or high < 0:
        finding = say("rising", "en aumento") if low > 0 else say("falling", "en descenso")
    return trend.percent_a_year, say(" to ", " a ").join(say.number(end, 2) for end in (low, high)), finding


def _add_places(page: Page, annex: Annex) -> None:
    say, rows = page.say, [_site_cells(town, page.say) for town in annex.towns]
    for area in sorted(annex.areas, key=lambda each: (each.code or "", each.name)):
        if area.year == "all":
            ends = [end for end in (area.flash_density_low, area.flash_density_high) if end is not None]
            figures = area.flash_density, words.interval_text(ends, say), area.strike_point_density
            rows.append((area.name, *figures, area.thunderstorm_days, words.doubts_in_letters(area.flags)))
    if rows:
        page.heading(say("By area", "Por área") if annex.areas else say("By town", "Por población"))
        _add_table(page, annex, rows[:MOST_ROWS])
    if more := len(rows[MOST_ROWS:]):
        page.paragraph(say("{} more are in {}.", "Hay {} más en {}.").format(say.number(more), words.WORKBOOK))


def _add_table(page: Page, annex: Annex, rows: Sequence[Sequence[Cell]]) -> None:
    say = page.say
    units = words.density_unit(annex, say), say("90% interval", "Intervalo del 90 %"), words.points_unit(annex, say)
    page.table([say("Name", "Nombre"), *units, words.days_unit(annex, say), say("Remarks", "Notas")], rows)
    page.paragraph(words.key_to_letters("".join(str(row[-1]) for row in rows), say))


def _site_cells(site: Site, say: Say) -> tuple[Cell, ...]:
    figures = site.flash_density, words.interval_text(site.flash_density_interval, say), site.strike_point_density
    return site.name, *figures, site.thunderstorm_days, words.doubts_in_letters(each.code for each in site.notices)


def _add_sites(page: Page, annex: Annex) -> None:
    say = page.say
    page.notices(each for each in annex.notices if each.code in ("simulated", "provisional", "annex_sites_unwatched"))
    page.links({words.INDEX: say("The maps", "Los mapas"), words.METHOD: say("The method", "El método")})
    _add_table(page, annex, [_site_cells(each.site, say) for each in annex.sites])
    page.paragraph(
        say(
            "Each site's first two curves have a point for each full year. The i-th of n years stands at i/(n + 1), so "
            "a short record says nothing of rare years. The dotted curve of currents is IEEE 1243's.",
            "Las dos primeras curvas de cada sitio tienen un punto por año completo. El i-ésimo de n años queda en "
            "i/(n + 1): un registro corto nada dice de los años raros. La curva punteada es la de la IEEE 1243.",
        )
    )
    for each in annex.sites:
        site, first = each.site, each.curves.currents["first"]
        caption = say(
            "At {}, {}. The density is measured within {} km. The currents are those of {} first strokes.",
            "En {}, {}. La densidad se mide en un radio de {} km. Las corrientes son de {} primeras descargas.",
        ).format(f"{site.lat:.3f}", f"{site.lon:.3f}", say.number(site.window.radius_km, 2), say.number(first.count))
        page.heading(site.name)
        page.figure(partial(plots.site_figure, each, say), caption)
