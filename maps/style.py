"""One look, and two languages, for everything drawn."""

from dataclasses import dataclass

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from keraunic.schemas.base.model import Language

INK, MUTED, RULE, PAPER = "#17212b", "#5b6875", "#d5dbe1", "#f4f6f8"
BLUE, AMBER, RED, GREEN, VIOLET, TEAL = COLOURS = ("#1d5c9b", "#e09100", "#c2352b", "#2e8555", "#74519c", "#1597a5")

STYLE = {
    "axes.edgecolor": MUTED,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.labelcolor": INK,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "font.size": 9,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "savefig.dpi": 150,
    "svg.hashsalt": "keraunic",  # the same picture gives the same file
    "text.color": INK,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
}
styled = mpl.rc_context(STYLE)  # type: ignore[arg-type]
"""Decorates a function that draws, and leaves the caller's own matplotlib settings alone."""


def new_figure(width_in: float = 7.0, height_in: float = 4.0) -> Figure:
    """A figure that needs no screen and no pyplot."""
    return Figure(figsize=(width_in, height_in), layout="constrained")


def literal(text: object) -> str:
    """A user's text, for a label: matplotlib would set whatever stands between dollar signs as mathematics."""
    return str(text).replace("$", r"\$")


@dataclass(frozen=True)
class Say:
    """Picks the reader's language: `say("Year", "Año")`, and writes numbers as that reader does."""

    language: Language = "en"

    def __call__(self, english: str, spanish: str) -> str:
        return spanish if self.language == "es" else english

    def number(self, value: float | None, digits: int = 3) -> str:
        """To `digits` significant figures, but never rounding a whole part. Thin spaces group the thousands."""
        if value is None or value != value:
            return "–"
        if isinstance(value, int) or abs(value) >= 10 ** (digits - 1):
            text = f"{value:,.0f}".replace(",", "\u202f")
        else:
            text = f"{value:#.{digits}g}".rstrip(".") if value else "0"
        return text.replace(".", self(".", ","))
