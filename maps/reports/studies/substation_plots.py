"""The pictures of a substation study."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from keraunic.maps.style import BLUE, INK, MUTED, RED, Say, literal, new_figure, styled
from keraunic.schemas.studies.substation.results import FailurePlan, SubstationResult
from keraunic.schemas.studies.substation.study import Block, Station

MOST_LABELS = 30


def _plain(say: Say) -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{value:.10g}".replace(".", say(".", ",")))


def _label(axes: Axes, text: str, x_m: float, y_m: float, colour: str, up_pt: float) -> None:
    halo = [withStroke(linewidth=2.5, foreground="white")]
    axes.annotate(
        literal(text), (x_m, y_m), (0, up_pt), textcoords="offset points", ha="center", va="center", size=7.5,
        color=colour, path_effects=halo, zorder=6,
    )  # fmt: skip


def _inside(block: Block) -> tuple[float, float]:
    """A point well within the outline, which the centroid of a concave one may not be."""
    outline = shapely.Polygon(block.outline_m)
    point = outline.centroid if outline.contains(outline.centroid) else outline.point_on_surface()
    return point.x, point.y


def _draw_station(axes: Axes, station: Station, say: Say) -> None:
    labels = []
    for yard in station.yards:
        axes.add_patch(Polygon(yard.outline_m, color=MUTED, alpha=0.12, zorder=1))
        axes.add_patch(Polygon(yard.outline_m, fill=False, edgecolor=INK, zorder=3, label=say("Yard", "Patio")))
        labels.append((yard.name, [yard.height_m], *_inside(yard), INK, -10))
    for block in station.structures:
        label = say("Structure", "Estructura")
        axes.add_patch(Polygon(block.outline_m, fill=False, edgecolor=MUTED, hatch="////", zorder=3, label=label))
        labels.append((block.name, [block.height_m], *_inside(block), MUTED, 0))
    for wire in station.wires:
        x_m, y_m, heights_m = np.transpose([wire.from_m, wire.to_m])
        axes.plot(x_m, y_m, "o-", color=BLUE, markersize=4, zorder=4, label=say("Shield wire", "Cable de guarda"))
        labels.append((wire.name, heights_m.tolist(), x_m.mean(), y_m.mean(), BLUE, 7))
    for mast in station.masts:
        axes.plot(
            mast.x_m, mast.y_m, "^", color=BLUE, markeredgecolor="white", ms=9, zorder=5, label=say("Mast", "Mástil")
        )
        labels.append((mast.name, [mast.height_m], mast.x_m, mast.y_m, BLUE, 10))
    for name, heights, east_m, north_m, colour, up_pt in labels if len(labels) <= MOST_LABELS else ():
        height = "–".join(f"{height_m:g}" for height_m in dict.fromkeys(heights)).replace(".", say(".", ","))
        _label(axes, f"{name[:30]} · {height} m" if name else f"{height} m", east_m, north_m, colour, up_pt)


@styled
def plan_figure(station: Station, plan: FailurePlan, say: Say) -> Figure:
    """The station from above, over the ground points whose leaders get in."""
    figure = new_figure(7.5, 6)
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    _draw_station(axes, station, say)
    if (highest := 100 * plan.chance.max()) > 0:
        percent = np.ma.masked_less(100 * plan.chance, highest / 1000)
        places_m = np.argwhere(~percent.mask)[:, ::-1] * plan.side_m / len(percent) + (plan.west_m, plan.south_m)
        axes.update_datalim([places_m.min(axis=0), places_m.max(axis=0)])
        axes.autoscale_view()
        axes.set_autoscale_on(False)
        image = axes.imshow(
            percent,
            cmap="YlOrRd",
            norm=LogNorm(highest / 1000, highest),
            origin="lower",
            extent=(plan.west_m, plan.west_m + plan.side_m, plan.south_m, plan.south_m + plan.side_m),
            zorder=2,
        )
        label = say("Strokes that get in (%)", "Rayos que entran (%)")
        figure.colorbar(image, label=label, shrink=0.8, format=_plain(say))
    else:
        axes.autoscale_view()
    figure.set_figheight(np.clip(1.2 + 5.5 * np.ptp(axes.get_ylim()) / np.ptp(axes.get_xlim()), 3, 6.5))
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=7)
    handles = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=4)
    figure.set_layout_engine("compressed")
    return figure


@styled
def exposure_figure(result: SubstationResult, say: Say) -> Figure:
    figure = new_figure(7.5, 3.2)
    axes = figure.add_subplot(xscale="log")
    currents_ka = [each.current_ka for each in result.exposure]
    bare_m2, exposed_m2 = np.transpose([(each.unshielded_area_m2, each.exposed_area_m2) for each in result.exposure])
    axes.plot(currents_ka, bare_m2, "--", color=MUTED, label=say("With no shield", "Sin apantallamiento"))
    axes.plot(currents_ka, exposed_m2, color=RED, label=say("As drawn", "Según el diseño"))
    axes.set_yscale("symlog", linthresh=1, linscale=0.3)
    axes.set_ylim(0, 3 * max(bare_m2.max(), 1))
    axes.set(
        xlabel=say("Peak current (kA)", "Corriente pico (kA)"), ylabel=say("Exposed area (m²)", "Área expuesta (m²)")
    )
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_formatter(_plain(say))
    axes.yaxis.set_major_formatter(_plain(say))
    axes.legend()
    return figure
