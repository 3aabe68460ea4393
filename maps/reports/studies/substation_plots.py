"""The pictures of a substation study."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from keraunic.maps.style import AMBER, BLUE, INK, MUTED, RED, Say, literal, new_figure, styled
from keraunic.schemas.studies.substation.ieee998 import SphereSection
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
    axes.plot(currents_ka, exposed_m2, color=RED, label=say("As drawn", "Diseño evaluado"))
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


@styled
def section_figure(section: SphereSection, say: Say) -> Figure:
    yard, figure = section.yard, new_figure(7.5, 3.5)
    start, end = ("; ".join(f"{value:.0f}" for value in np.round(place) + 0) for place in section.ends_m)
    axes = figure.add_subplot(aspect="equal", ylabel=say("Height (m)", "Altura (m)"))
    axes.set_xlabel(say(f"Metres from ({start}) towards ({end})", f"Metros desde ({start}) hacia ({end})"))
    label = say("Out of the sphere's reach", "Fuera del alcance de la esfera")
    axes.fill_between(section.along_m, section.untouched_m, color=BLUE, alpha=0.15, lw=0, label=label)
    for blocks, label, style in (
        (section.equipment, say("Equipment", "Equipos"), {"facecolor": (MUTED, 0.3), "edgecolor": INK}),
        (section.structures, say("Structure", "Estructura"), {"fill": False, "edgecolor": MUTED, "hatch": "////"}),
    ):
        for from_m, to_m, height_m in blocks:
            axes.add_patch(Rectangle((from_m, 0), to_m - from_m, height_m, label=label)).set(**style)
    for from_m, to_m, height_m in section.equipment if not yard.shielded else ():
        reached = (section.along_m >= from_m) & (section.along_m <= to_m) & (section.untouched_m < height_m)
        label = say("Reached", "Alcanzado")
        axes.fill_between(
            section.along_m, section.untouched_m, height_m, reached.tolist(), color=RED, lw=0, label=label
        )
    radius = say.number(yard.wire_sphere_m)
    label = say(f"Sphere of {radius} m", f"Esfera de {radius} m")
    axes.add_patch(Circle(section.centre_m, yard.wire_sphere_m, fill=False, edgecolor=AMBER, lw=1.6, label=label))
    for at_m, height_m in section.wires:
        axes.plot(at_m, height_m, "o", color=BLUE, label=say("Shield wire", "Cable de guarda"))
    for points in section.wires_beside:
        axes.plot(
            *np.transpose(points), "--", color=BLUE, lw=1, label=say("Wire beside the cut", "Cable junto al corte")
        )
    label = say("Mast in or beside the cut", "Mástil en el corte o junto a él")
    for at_m, height_m in section.masts:
        axes.plot([at_m, at_m], [0, height_m], "^-", markevery=[1], color=BLUE, label=label)
    top_m = max(1.5 * section.untouched_m.max(), 1.1 * section.centre_m[1], *(block[2] for block in section.equipment))
    axes.set(xlim=section.along_m[[0, -1]], ylim=(0, top_m), title=say("Yard: ", "Patio: ") + literal(yard.name))
    handles = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=3)
    return figure
