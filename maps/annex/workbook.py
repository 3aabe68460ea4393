"""The annex's tables, as one workbook. Numbers stay numbers, and users' names and codes stay text."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill

from keraunic.maps.annex import words
from keraunic.maps.annex.method import record_facts
from keraunic.maps.style import Say
from keraunic.schemas.climate.annex import Annex
from keraunic.schemas.climate.map_products import AreaYear
from keraunic.schemas.design.site import Site

Row = dict[str, object]  # by heading
WIDEST_COLUMN = 60


def write_workbook(annex: Annex, path: Path, say: Say) -> None:
    of_years = [row for row in annex.areas if row.year != "all"]
    sheets: dict[str, Iterable[Row]] = {
        say("Areas", "Áreas"): (_area(row, annex, say) for row in annex.areas if row.year == "all"),
        say("Towns", "Poblaciones"): (_place(town, annex, say) for town in annex.towns),
        say("Areas by year", "Áreas por año"): (
            {say("Year", "Año"): row.year} | _area(row, annex, say) for row in of_years
        ),
        say("Sites", "Sitios"): (_place(each.site, annex, say) for each in annex.sites),
        say("Monthly storm days", "Días de tormenta por mes"): _storm_days(annex, say),
        say("Sites' curves", "Curvas de los sitios"): _curves(annex, say),
        say("Notes", "Notas"): _notes(annex, say),
    }
    marks = [say("SIMULATED DATA", "DATOS SIMULADOS")] * annex.simulated + ["PROVISIONAL"] * annex.provisional
    mark: Row = {say("Caution", "Advertencia"): ", ".join(marks)} if marks else {}  # a sheet travels without the rest
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        if table := [row | mark for row in rows]:
            _fill(book, title, table)
    book.save(path)


def _area(row: AreaYear, annex: Annex, say: Say) -> Row:
    remarks = [words.doubts_in_words(row.flags, say)]
    if row.provisional and not annex.provisional:
        remarks.append(say("part of a year: totals, not yearly values", "año incompleto: totales, no valores anuales"))
    if row.odd_year:
        remarks.append(say("a year unlike the others", "un año distinto de los demás"))
    return {
        say("Code", "Código"): row.code,
        say("Name", "Nombre"): row.name,
        words.density_unit(annex, say): row.flash_density,
        **_interval(row.flash_density_low, row.flash_density_high, say),
        words.points_unit(annex, say): row.strike_point_density,
        words.days_unit(annex, say): row.thunderstorm_days,
        say("Flashes counted", "Rayos contados"): row.flashes,
        say("Area, km²", "Área, km²"): row.area_km2,
        say("Watched, km²", "Observada, km²"): row.watched_km2,
        say("Remarks", "Observaciones"): "; ".join(filter(None, remarks)),
    }


def _place(site: Site, annex: Annex, say: Say) -> Row:
    return {
        say("Name", "Nombre"): site.name,
        say("Latitude", "Latitud"): site.lat,
        say("Longitude", "Longitud"): site.lon,
        words.density_unit(annex, say): site.flash_density,
        **_interval(*site.flash_density_interval, say),
        words.points_unit(annex, say): site.strike_point_density,
        words.days_unit(annex, say): site.thunderstorm_days,
        say("Median current, kA", "Corriente mediana, kA"): site.median_current_ka,
        say("Relative efficiency", "Eficiencia relativa"): site.relative_efficiency,
        say("Radius measured, km", "Radio medido, km"): site.window.radius_km,
        say("Remarks", "Observaciones"): words.doubts_in_words((each.code for each in site.notices), say),
    }


def _interval(low: float | None, high: float | None, say: Say) -> Row:
    return {
        say("90% interval: from", "Intervalo del 90 %: desde"): low,
        say("90% interval: to", "Intervalo del 90 %: hasta"): high,
    }


def _storm_days(annex: Annex, say: Say) -> Iterator[Row]:
    named = [(each.site.name, each.thunderstorm_days_by_month) for each in annex.sites]
    for name, days in [(say("Mean of the area", "Media del área"), annex.cycles.thunderstorm_days_by_month), *named]:
        yield {say("Site", "Sitio"): name, **dict(zip(words.short_months(say), days, strict=True))}


def _curves(annex: Annex, say: Say) -> Iterator[Row]:
    for each in annex.sites:
        density, days, first = each.curves.flash_density, each.curves.thunderstorm_days, each.curves.currents["first"]
        curves = {
            say("A year's flashes per km²", "Rayos por km² de un año"): zip(
                density.values, density.probabilities, strict=True
            ),
            say("A year's thunderstorm days", "Días de tormenta de un año"): zip(
                days.values, days.probabilities, strict=True
            ),
            say("First strokes, kA", "Primeras descargas, kA"): ((ka, 1 - above) for ka, above in first.exceedances),
        }
        for name, points in curves.items():
            for value, chance in points:
                yield {
                    say("Site", "Sitio"): each.site.name,
                    say("Curve", "Curva"): name,
                    say("Value", "Valor"): value,
                    say("Chance of not exceeding it", "Probabilidad de no superarlo"): chance,
                }


def _notes(annex: Annex, say: Say) -> Iterator[Row]:
    faults = [(say("Caution", "Advertencia"), each.text(say.language)) for each in words.for_readers(annex.notices)]
    blank = say("An empty cell is no data, not nought.", "Una celda vacía es falta de datos, no cero.")
    for subject, text in [*record_facts(annex, say), (say("Note", "Nota"), blank), *faults]:
        yield {say("Subject", "Tema"): subject, say("Text", "Texto"): text}


def _fill(book: Workbook, title: str, rows: Sequence[Row]) -> None:
    sheet = book.create_sheet(title)
    for number, values in enumerate([list(rows[0]), *(row.values() for row in rows)], 1):
        for column, value in enumerate(values, 1):
            cell = sheet.cell(number, column)
            if isinstance(value, str) and value:
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
                cell.data_type, cell.number_format = "s", "@"  # or a name such as =1+1 would be run
                cell.alignment = Alignment(wrap_text=number == 1 or len(value) > WIDEST_COLUMN, vertical="top")
            elif isinstance(value, int | float):
                cell.value = value if isinstance(value, int) else float(f"{value:.7g}")
                cell.number_format = (
                    "0" if isinstance(value, int) or value >= 100 else "0.000" if abs(value) < 1 else "0.00"
                )
    for heading, *cells in sheet.columns:
        heading.font, heading.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1D5C9B")
        longest = max((len(cell.value) for cell in cells if cell.data_type == "s"), default=0)
        sheet.column_dimensions[heading.column_letter].width = min(max(longest + 2, 15), WIDEST_COLUMN)
    sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows = "A2", sheet.dimensions, "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
