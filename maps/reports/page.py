"""A report: one HTML file with its pictures inside, that prints well. Every text put in it stays text."""

import base64
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, Template
from matplotlib.figure import Figure

from keraunic.maps.style import Say, styled
from keraunic.schemas.base.build_id import keraunic_version
from keraunic.schemas.base.model import Notice
from keraunic.schemas.lightning.source import Lightning

Cell = str | float | None


@cache
def _template() -> Template:
    return Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True).get_template("page.html")


@styled
def _png(figure: Figure) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None})
    return base64.b64encode(picture.getvalue()).decode()


@dataclass
class Page:
    """Add the parts in reading order, then `save`."""

    kind: str  # the small line over the title, such as "Line study"
    title: str
    say: Say
    build_id: str = ""
    parts: list[dict[str, Any]] = field(default_factory=list)

    def heading(self, text: str) -> None:
        self.parts.append({"is": "heading", "text": text})

    def paragraph(self, text: str) -> None:
        self.parts.append({"is": "paragraph", "text": text})

    def notices(self, notices: Iterable[Notice]) -> None:
        self.parts += [{"is": "notice", "text": each.text(self.say.language)} for each in dict.fromkeys(notices)]

    def headlines(self, *figures: tuple[str, Cell, str]) -> None:
        """The few figures that the reader came for, each as (name, value, unit)."""
        self.parts.append({"is": "headlines", "rows": [(name, self._text(v), unit) for name, v, unit in figures]})

    def facts(self, rows: Iterable[tuple[str, Cell]]) -> None:
        """Names and values, such as inputs and assumptions."""
        self.parts.append({"is": "facts", "rows": [(name, self._text(value)) for name, value in rows]})

    def table(
        self, headers: Sequence[str], rows: Iterable[Sequence[Cell]], marked: Iterable[tuple[int, int]] = ()
    ) -> None:
        """`marked` lists the (row, column) of cells that stand out."""
        cells = [[(self._text(cell), not isinstance(cell, str)) for cell in row] for row in rows]
        numeric = [any(row[column][1] for row in cells) for column in range(len(headers))]
        self.parts.append({"is": "table", "headers": headers, "rows": cells, "numeric": numeric, "marked": set(marked)})

    def figure(self, figure: Figure, caption: str) -> None:
        self.parts.append({"is": "figure", "figure": figure, "text": caption})

    def lightning(self, lightning: Lightning) -> None:
        """The section that says what lightning a study used, and where it came from."""
        say = self.say
        origin = {
            "given": say("given in the study", "dada en el estudio"),
            "formula": say("formula", "fórmula") + f" {lightning.formula}",
            "workspace": say("simulated network", "red simulada") if lightning.simulated else say("measured", "medida"),
        }[lightning.source]
        own = {"measured": say("measured", "medida"), "table": say("the study's table", "tabla del estudio")}
        curve = own.get(lightning.currents.name, lightning.currents.name)
        interval = lightning.flash_density_interval
        placed = lightning.lat is not None and lightning.lon is not None
        rows: list[tuple[str, Cell]] = [
            (
                say("Ground flash density, per km² and year", "Densidad de rayos a tierra (DDT), por km² y año"),
                lightning.flash_density,
            ),
            (say("Its 90% interval", "Su intervalo del 90 %"), interval and " – ".join(map(say.number, interval))),
            (say("Origin", "Origen"), origin),
            (say("Thunderstorm days a year", "Días de tormenta al año"), lightning.thunderstorm_days),
            (say("Curve of peak currents", "Curva de corrientes pico"), curve),
            (
                say("Latitude, longitude", "Latitud, longitud"),
                f"{lightning.lat:.4f}, {lightning.lon:.4f}" if placed else None,
            ),
            (say("Years observed", "Años observados"), lightning.years),
            (say("Build of the maps", "Versión de los mapas"), lightning.build_id),
        ]
        self.heading(say("Lightning used", "Parámetros del rayo"))
        self.facts((name, value) for name, value in rows if value is not None)

    def save(self, path: Path) -> Path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(_template().render(page=self, png=_png, version=keraunic_version()), encoding="utf-8")
        return path

    def _text(self, cell: Cell) -> str:
        return cell if isinstance(cell, str) else self.say.number(cell)
