"""The parts of a line study's report that are about nearby strokes and trees."""

from matplotlib.figure import Figure

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.style import AMBER, BLUE, INK, RED, Say, new_figure, styled
from keraunic.schemas.studies.line.distribution import InducedResult
from keraunic.schemas.studies.line.results import LineResult
from keraunic.schemas.studies.line.study import LineStudy

Bilingual = tuple[str, str]

TERMS: dict[str, Bilingual] = {
    "neutral": ("Neutral", "Neutro"),
    "grounded_every": ("Poles from one ground to the next", "Postes de una puesta a tierra a la siguiente"),
    "wood": ("Wood in series", "Madera en serie"),
    "crossarm_m": ("Crossarm", "Cruceta"),
    "pole_m": ("Pole", "Poste"),
    "crossarm_kv_m": ("Strength of the crossarm", "Rigidez de la cruceta"),
    "pole_kv_m": ("Strength of the pole", "Rigidez del poste"),
    "trees": ("Rows of trees or buildings", "Filas de árboles o edificios"),
    "induced": ("Induced surges", "Sobretensiones inducidas"),
    "induced.model": ("Model", "Modelo"),
    "induced.model=coupling": ("field-to-line coupling", "acoplamiento campo-línea"),
    "induced.model=rusck": ("Rusck's formula", "fórmula de Rusck"),
    "permittivity": ("Relative permittivity of the soil", "Permitividad relativa del suelo"),
    "stroke_speed": ("Speed of the return stroke, as a share of light's", "Velocidad de retorno, respecto a la luz"),
    "strength_factor": ("Strength, in times the CFO", "Rigidez, en veces el CFO"),
    "max_distance_m": ("Farthest stroke counted", "Rayo más lejano considerado"),
    "distance_m": ("Distance from the line", "Distancia a la línea"),
}
METHODS: dict[str, Bilingual] = {
    "coupling": (
        "Induced surges come from the field of a vertical channel, coupled to an endless line (Agrawal's model), with "
        "Cooray and Rubinstein's term for lossy ground. Each ground and arrester sends its own waves along the wires.",
        "Las sobretensiones inducidas resultan del campo de un canal vertical, acoplado a una línea infinita (modelo "
        "de Agrawal), con el término de Cooray y Rubinstein para el suelo con pérdidas. Cada puesta a tierra y cada "
        "descargador envía sus propias ondas por los conductores.",
    ),
    "rusck": (
        "Induced surges come from Rusck's formula for a step of current, with Paulino's correction over lossy ground. "
        "Each ground and arrester sends its own waves along the wires.",
        "Las sobretensiones inducidas resultan de la fórmula de Rusck para un escalón de corriente, con la corrección "
        "de Paulino en suelo con pérdidas. Cada puesta a tierra y cada descargador envía sus propias ondas.",
    ),
}
REFERENCE: Bilingual = (
    "IEEE Std 1410, guide to the lightning performance of overhead distribution lines (2004 and 2010).",
    "Norma IEEE 1410, guía sobre el desempeño ante rayos de líneas aéreas de distribución (2004 y 2010).",
)
LEFT_OUT: Bilingual = (
    "Of induced surges: those of subsequent and positive strokes, the service voltage, and the line's ends, branches "
    "and transformers.",
    "De las sobretensiones inducidas: las de descargas subsiguientes y positivas, la tensión de servicio, y los "
    "extremos, ramales y transformadores de la línea.",
)


def add_distribution(page: Page, study: LineStudy, result: LineResult) -> None:
    """`study` is that of the reference tower."""
    say = page.say
    if result.trees is not None:
        page.heading(say("Trees and buildings", "Árboles y edificios"))
        page.facts(
            [
                (say("Direct strokes in the open", "Rayos directos a campo abierto"), result.trees.strokes_in_the_open),
                (say("Share that they take, %", "Parte que interceptan, %"), 100 * result.trees.shielding_factor),
            ]
        )
    if result.induced is not None:
        of = say(" of the reference pole", " del poste de referencia") if result.route else ""
        page.heading(say("Induced flashovers", "Flameos inducidos") + of)
        _add_induced(page, result.induced, study)


def _add_induced(page: Page, induced: InducedResult, study: LineStudy) -> None:
    say, factor = page.say, study.induced.strength_factor if study.induced else 1
    own = min(induced.by_cfo, key=lambda each: abs(each.cfo_kv * factor - induced.strength_kv))
    rows: list[tuple[str, Cell]] = [
        (say("Flashover rate", "Tasa de flameos"), own.rate),
        (say("… with no arresters", "… sin descargadores"), induced.rate_without_arresters),
        (say("… over perfect ground", "… sobre suelo perfecto"), induced.perfect_ground_rate),
        (say("Soil resistivity, Ω·m", "Resistividad del suelo, Ω·m"), round(induced.soil_ohm_m)),
        (say("Crest that flashes over, kV", "Cresta que causa flameo, kV"), induced.strength_kv),
    ]
    page.facts((name, value) for name, value in rows if value is not None)
    page.figure(
        lambda: induced_figure(induced, own.cfo_kv, say),
        say(
            "Left: how near a stroke must land to flash the line over. Right: what other insulation would give.",
            "Izquierda: a qué distancia un rayo flamea la línea. Derecha: lo que daría otro aislamiento.",
        ),
    )


@styled
def induced_figure(induced: InducedResult, cfo_kv: float, say: Say) -> Figure:
    figure = new_figure(7.6, 3.2)
    near, stronger = figure.subplots(1, 2)
    currents_ka, direct_m = [each.current_ka for each in induced.reach], [each.direct_m for each in induced.reach]
    flashover_m = [max(each.flashover_m, each.direct_m) for each in induced.reach]
    near.fill_between(currents_ka, direct_m, flashover_m, color=AMBER, lw=0, label=say("induced", "inducido"))
    near.fill_between(currents_ka, direct_m, color=RED, lw=0, label=say("direct", "directo"))
    near.set(xlabel=say("Peak current (kA)", "Corriente pico (kA)"), xlim=(0, currents_ka[-1]), ylim=(0, None))
    near.set(ylabel=say("Distance from the line (m)", "Distancia a la línea (m)"))
    near.legend(loc="upper left")

    rates = {each.cfo_kv: each.rate for each in induced.by_cfo}
    stronger.plot(list(rates), list(rates.values()), color=BLUE)
    stronger.plot(cfo_kv, rates[cfo_kv], "o", color=INK, clip_on=False, label=say("as drawn", "diseño evaluado"))
    stronger.set(xlabel="CFO (kV)", ylabel=say("Per 100 km and year", "Por 100 km y año"))
    stronger.set_yscale("symlog", linthresh=0.01, linscale=0.3)
    stronger.set_ylim(0, 2 * max(*rates.values(), 0.01))
    stronger.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace(".", say(".", ",")))
    stronger.legend(loc="upper right")
    return figure
