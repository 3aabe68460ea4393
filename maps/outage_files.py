"""Lines coloured by their outage rates, for Google Earth and QGIS, and tables for Excel. Users' text stays text."""

import html
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, Self
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from keraunic.maps.style import Say
from keraunic.schemas.base.arrays import Floats, Ints
from keraunic.schemas.base.model import Model
from keraunic.schemas.studies.line.route import Trace

Row = dict[str, Any]
COLOURS = ("#4f93c9", "#f2d16b", "#e09100", "#c2352b", "#5c0f14")  # from the lowest rates to the highest
UNRATED = "#8794a1"
QUANTILES = (0.4, 0.7, 0.9, 0.98)  # of the towers: the darkest colour is for the worst few
MOST_MARKERS = 1000  # of towers in a KMZ, beside those of the plan
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # which XML cannot hold


def rows_of(items: Sequence[Model], without: Sequence[str] = ()) -> list[Row]:
    """With each list in one cell."""
    return [
        {
            key: "; ".join(map(str, value)) if isinstance(value, tuple) else value
            for key, value in vars(item).items()
            if key not in without
        }
        for item in items
    ]


@dataclass(frozen=True)
class RateScale:
    """Classes of outage rate, each with its colour."""

    breaks: tuple[float, ...]

    @classmethod
    def of(cls, traces: Sequence[Trace]) -> Self:
        rates = np.concatenate([trace.rates for trace in traces])
        rounded = {float(f"{rate:.2g}") for rate in np.nanquantile(rates, QUANTILES)}
        return cls(tuple(sorted(rate for rate in rounded if 1.05 * np.nanmin(rates) < rate <= np.nanmax(rates))))

    @property
    def colours(self) -> list[str]:
        """The last is for lines that have no rate."""
        spread = np.linspace(0, len(COLOURS) - 1, len(self.breaks) + 1).round()
        return [*(COLOURS[int(at)] for at in spread), UNRATED]

    def classes(self, rates: Floats) -> Ints:
        return np.where(np.isnan(rates), len(self.breaks) + 1, np.searchsorted(self.breaks, rates, "right"))

    def labels(self, say: Say) -> list[str]:
        edges = [f"{edge:g}".replace(".", say(".", ",")) for edge in (0, *self.breaks)]
        return [*(f"{low} – {high}" for low, high in pairwise(edges)), f"≥ {edges[-1]}", say("No rate", "Sin tasa")]

    def runs(self, trace: Trace) -> Iterator[tuple[int, Floats]]:
        """The parts of a line that have one colour: each class, with its rows of longitude and latitude."""
        stretches = trace.stretches
        for own, places in groupby(enumerate(self.classes(trace.rates).tolist()), lambda pair: pair[1]):
            run = stretches[[place for place, _ in places]]
            yield own, np.concatenate([run[:1, 0], run[:, 1], run[-1:, 2]])


def rate_title(say: Say) -> str:
    return say("Outages per 100 km and year", "Salidas por 100 km y año")


def write_workbook(path: Path, tables: Mapping[str, Sequence[Row]]) -> None:
    """A sheet for each table that has rows."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, _UNPRINTABLE.sub("", text))
        cell.data_type = "s"  # or =1+1 would be a formula, and #N/A an error
        return cell

    book = Workbook(write_only=True)
    for name, rows in ((name, rows) for name, rows in tables.items() if rows):
        sheet, headers = book.create_sheet(name), list(rows[0])
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", f"A1:{get_column_letter(len(headers))}{len(rows) + 1}"
        for at, header in enumerate(headers, 1):
            texts = [cell for row in rows[:50] if isinstance(cell := row[header], str)]
            sheet.column_dimensions[get_column_letter(at)].width = min(max(map(len, [header, *texts])) + 4, 50)
        titles = [text_cell(header) for header in headers]
        for cell in titles:
            cell.font = Font(bold=True)
        sheet.append(titles)
        for row in rows:
            sheet.append([text_cell(cell) if isinstance(cell, str) else cell for cell in row.values()])
    book.save(path)


def _add(parent: Element, path: str, text: object = None, **attributes: str) -> Element:
    """Nested elements, as in `Point/coordinates`. Gives the outermost."""
    first, *inner = path.split("/")
    element = last = SubElement(parent, first, attributes)
    for tag in inner:
        last = SubElement(last, tag)
    last.text = None if text is None else _UNPRINTABLE.sub("", str(text))
    return element


def write_kmz(
    path: Path, title: str, traces: Sequence[Trace], towers: Sequence[Row], plan: Sequence[Row], say: Say
) -> None:
    """Folders of lines by their class of rate, of the worst towers, and of the plan."""
    scale, root = RateScale.of(traces), Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document/name", title)
    for at, colour in enumerate(scale.colours):
        style, abgr = _add(document, "Style", id=f"class{at}"), "ff" + colour[5:] + colour[3:5] + colour[1:3]
        _add(_add(style, "IconStyle/color", abgr), "scale", 0.7)
        _add(style, "LabelStyle/scale", 0.7)
        _add(_add(style, "LineStyle/color", abgr), "width", 4)
        _add(style, "BalloonStyle/text", "$[description]")  # the usual one would take a name for HTML

    def mark(folder: Element, name: str, own: int, facts: Row, shape: str, places: Any) -> None:
        placemark = _add(folder, "Placemark/name", name)
        cells = ((key, say.number(cell) if isinstance(cell, float) else cell) for key, cell in facts.items())
        said = (f"{key}: {cell}" for key, cell in cells if cell not in (None, "") and key not in ("lat", "lon"))
        _add(placemark, "description", "<br>".join(map(html.escape, said)))
        _add(placemark, "styleUrl", f"#class{own}")
        drawn = _add(placemark, f"{shape}/tessellate", 1) if shape == "LineString" else _add(placemark, shape)
        _add(drawn, "coordinates", " ".join(f"{(lon + 180) % 360 - 180:.6f},{lat:.6f}" for lon, lat in places))

    lines, labels = _add(document, "Folder/name", rate_title(say)), scale.labels(say)
    folders = [_add(lines, "Folder/name", label) for label in labels]
    for trace in traces:
        for own, places in scale.runs(trace):
            facts = {say("Line", "Línea"): trace.line, rate_title(say): labels[own]}
            mark(folders[own], trace.line, own, facts, "LineString", places)
    worst = sorted(towers, key=lambda row: -row["outages_per_year"])[:MOST_MARKERS]
    for name, rows in ((say("Towers, the worst first", "Torres, de peor a mejor"), worst), ("Plan", plan)):
        folder = _add(document, "Folder/name", name) if rows else document
        for row, own in zip(
            rows, scale.classes(np.array([row.get("outage_rate", np.inf) for row in rows])), strict=True
        ):
            mark(folder, row["tower"], own, row, "Point", [(row["lon"], row["lat"])])
    with zipfile.ZipFile(path, "w") as archive:
        content = ElementTree.tostring(root, "utf-8", xml_declaration=True)
        archive.writestr(zipfile.ZipInfo("doc.kml"), content, zipfile.ZIP_DEFLATED)


def write_geopackage(path: Path, layers: Mapping[str, tuple[Sequence[Row], Any]], scale: RateScale, say: Say) -> None:
    """Each layer is its rows and their shapes. QGIS finds their styles in the table `layer_styles`."""
    import geopandas
    import pandas as pd
    import pyogrio
    import shapely

    path.unlink(missing_ok=True)
    styles = []
    for name, (rows, shapes) in layers.items():
        if rows:
            table = pd.DataFrame(rows)
            table = table.astype(dict.fromkeys(table.columns[table.isna().all()].difference(["type", "line"]), float))
            geopandas.GeoDataFrame(table, geometry=list(shapes), crs="EPSG:4326").to_file(path, layer=name)
            qml = _qml(scale if "outage_rate" in table else None, shapely.get_dimensions(shapes[0]) > 0, say)
            where = {"f_table_catalog": "", "f_table_schema": "", "f_table_name": name, "f_geometry_column": "geom"}
            unused = dict.fromkeys(("styleSLD", "description", "owner", "ui", "update_time"), "")
            styles.append(where | {"styleName": name, "styleQML": qml, "useAsDefault": True} | unused)
    pyogrio.write_dataframe(pd.DataFrame(styles), path, layer="layer_styles")


def _qml(scale: RateScale | None, is_line: bool, say: Say) -> str:
    """Graduated by outage rate; or with no scale, a ring around each point."""
    root = Element("qgis", version="3.28.0", styleCategories="Symbology")
    kind = {"type": "graduatedSymbol", "attr": "outage_rate", "graduatedMethod": "GraduatedColor"}
    renderer = SubElement(root, "renderer-v2", kind if scale else {"type": "singleSymbol"})
    looks = [{"color": "0,0,0,0", "outline_color": "#17212b", "outline_width": "0.5", "size": "4"}]
    if scale:
        keys = ("line_color", "line_width") if is_line else ("color", "size")
        looks = [dict(zip(keys, (colour, "1" if is_line else "1.8"), strict=True)) for colour in scale.colours[:-1]]
        ranges = SubElement(renderer, "ranges")
        for at, (ends, label) in enumerate(zip(pairwise((0, *scale.breaks, 1e9)), scale.labels(say), strict=False)):
            _add(ranges, "range", lower=str(ends[0]), upper=str(ends[1]), symbol=str(at), label=label, render="true")
    symbols = SubElement(renderer, "symbols")
    for at, look in enumerate(looks):
        symbol = _add(symbols, "symbol", name=str(at), type="line" if is_line else "marker", alpha="1")
        layer = SubElement(symbol, "layer", {"class": "SimpleLine" if is_line else "SimpleMarker", "enabled": "1"})
        options = SubElement(layer, "Option", type="Map")
        for name, value in look.items():
            _add(options, "Option", name=name, value=value, type="QString")
    return ElementTree.tostring(root, "unicode")
