"""A report: one HTML file with its pictures inside, that prints well. Every text put in it stays text."""

import base64
import datetime
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, Template
from matplotlib.figure import Figure

from keraunic.maps.style import Say, styled
from keraunic.schemas.base.build_id import keraunic_version
from keraunic.schemas.base.model import Notice
from keraunic.schemas.lightning.source import Document

Cell = str | float | None
Part = dict[str, Any]
Drawing = Figure | Callable[[], Figure]  # a function is called only if the page is saved

TITLE_BLOCK = {
    "project": ("Project", "Proyecto"),
    "client": ("Client", "Cliente"),
    "author": ("Prepared by", "Elaboró"),
    "reviewer": ("Reviewed by", "Revisó"),
    "revision": ("Revision", "Revisión"),
}


@cache
def _template() -> Template:
    environment = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    environment.filters["png"] = _png
    environment.filters["css_text"] = lambda text: "".join(f"\\{ord(letter):06x}" for letter in text)
    return environment.get_template("page.html")


@styled
def _png(drawing: Drawing) -> str:
    picture = io.BytesIO()
    (drawing if isinstance(drawing, Figure) else drawing()).savefig(picture, format="png", metadata={"Software": None})
    return base64.b64encode(picture.getvalue()).decode()


@dataclass
class Page:
    """Add the parts in reading order, then `save`."""

    kind: str  # the small line over the title, such as "Line study"
    title: str
    say: Say
    build_id: str = ""
    document: Document = field(default_factory=Document)
    _parts: list[Part] = field(default_factory=list)

    @property
    def parts(self) -> list[Part]:
        return self._parts

    @property
    def summary(self) -> list[Part]:
        """The parts that a terminal shows."""
        return [part for part in self.parts if part["is"] != "paragraph"]

    @property
    def title_block(self) -> list[tuple[str, str]]:
        say = self.say
        rows = [(say(*words), getattr(self.document, key)) for key, words in TITLE_BLOCK.items()]
        rows += [
            (say("Date", "Fecha"), (self.document.date or datetime.date.today()).isoformat()),
            (say("Program", "Programa"), f"Keraunic {keraunic_version()}"),
            (say("Build", "Identificador del cálculo"), self.build_id),
        ]
        return [(name, value) for name, value in rows if value]

    def heading(self, text: str) -> None:
        self._add("heading", text=text)

    def paragraph(self, text: str) -> None:
        self._add("paragraph", text=text)

    def bullets(self, texts: Iterable[str], numbered: bool = False) -> None:
        self._add("list", texts=list(texts), numbered=numbered)

    def notices(self, notices: Iterable[Notice]) -> None:
        for each in dict.fromkeys(notices):
            self._add("notice", text=each.text(self.say.language))

    def headlines(self, *figures: tuple[str, Cell, str]) -> None:
        """The few figures that the reader came for, each as (name, value, unit)."""
        self._add("headlines", rows=[(name, self._text(value), unit) for name, value, unit in figures])

    def facts(self, rows: Iterable[tuple[str, Cell]]) -> None:
        self._add("facts", rows=[(name, self._text(value)) for name, value in rows])

    def table(
        self,
        headers: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        marked: Iterable[tuple[int, int]] = (),
        mark: str = "marked",
        shape: str = "",
    ) -> None:
        """`marked` lists the (row, column) of cells that stand out. They are never green: only a verdict is.

        `mark` and `shape` are the template's classes for those cells, and for the table.
        """
        cells = [[(self._text(cell), not isinstance(cell, str)) for cell in row] for row in rows]
        numeric = [any(row[column][1] for row in cells) for column in range(len(headers))]
        marks = dict.fromkeys(marked, mark)
        self._add("table", headers=headers, rows=cells, numeric=numeric, marks=marks, shape=shape)

    def figure(self, figure: Drawing, caption: str, whole_page: bool = False) -> None:
        self._add("figure", figure=figure, text=caption, whole_page=whole_page)

    def links(self, targets: Mapping[str, str]) -> None:
        """To other files, each with its text. They are left out of print."""
        self._add("links", targets=dict(targets))

    def save(self, path: Path) -> Path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(_template().render(page=self), encoding="utf-8")
        return path

    def _add(self, kind: str, **content: object) -> None:
        self._parts.append({"is": kind, **content})

    def _text(self, cell: Cell) -> str:
        return cell if isinstance(cell, str) else self.say.number(cell)
