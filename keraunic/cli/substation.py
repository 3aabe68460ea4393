"""The `substation` command."""

from typing import TYPE_CHECKING

import typer

from keraunic.cli.console import number, print_facts, print_table
from keraunic.cli.options import Example, Json, ReportFolder, ReportLanguage, StudyFile
from keraunic.cli.study_command import study_command

if TYPE_CHECKING:
    from keraunic.schemas.studies.substation.results import SearchResult, SubstationResult

app = typer.Typer()


@app.command(rich_help_panel="Studies")
def substation(
    study: StudyFile = None,
    out: ReportFolder = None,
    language: ReportLanguage = "en",
    example: Example = False,
    as_json: Json = False,
) -> None:
    """How often lightning gets past a substation's wires and masts, and how high they must stand.

    Counts failures with the three-dimensional electrogeometric model, for yards of any outline. The report adds a plan
    of where strokes get in. To start: `keraunic substation --example > station.yaml`.
    """
    study_command("substation", study, _show, out=out, language=language, example=example, as_json=as_json)


def _show(result: "SubstationResult") -> None:
    print_facts(result.name, _summary(result))
    print_table(
        "What each element collects",
        ["element", "kind", "strokes a year"],
        [(each.name, each.kind, each.strokes_per_year) for each in result.elements],
    )
    if result.search:
        _show_search(result.search)
    if result.linck:
        print_table(
            "Linck's first guess",
            ["element", "protects, m", "above equipment, m", "years promised", "years in 3D"],
            [(each.kind, each.protected_distance_m, each.height_m, each.years, each.years_3d) for each in result.linck],
        )
    if result.mousa:
        print_table(
            "Mousa's first guess",
            ["case", "critical kA", "above equipment, m", "widest apart, m", "side reach, m"],
            [
                (each.kind, each.critical_current_ka, each.height_m, each.widest_m, each.reach_m)
                for each in result.mousa
            ],
        )
    years = result.swept_years()
    print_table(
        "Years between failures, by curve of currents and striking distance",
        ["", *years[result.lightning.currents.name]],
        [(curve, *(period or "∞" for period in row.values())) for curve, row in years.items()],
    )


def _summary(result: "SubstationResult") -> list[tuple[str, object]]:
    unbounded = " or more" if result.max_current_ka >= result.shielding.max_current_ka else ""
    rows: list[tuple[str, object]] = [
        ("Flashes per km² and year", result.lightning.flash_density),
        ("Failures a year", result.failures_per_year),
        ("Years between failures", result.years_between_failures or "∞"),
        ("Failures a year with no shield", result.unshielded_failures_per_year),
        ("Effectiveness, %", number(result.effectiveness_percent, 4)),
        ("Largest current that gets in, kA", number(result.max_current_ka) + unbounded),
    ]
    if standard := result.standard_currents:
        rows.append((f"Failures a year with {standard.currents}'s currents", standard.failures_per_year))
    if drawn := result.monte_carlo:
        low, high = map(number, drawn.failures_per_year_interval)
        rows.append(("Failures a year by Monte Carlo", f"{number(drawn.failures_per_year)} (90%: {low} to {high})"))
    return rows


def _show_search(search: "SearchResult") -> None:
    heights_m = {z for wire in search.wires for z in wire.heights_m} | {mast.height_m for mast in search.masts}
    print_facts(
        f"Heights for {number(search.target_years)} years" + ("" if search.met else ": out of reach"),
        [
            ("Change to every wire and mast, m", f"{search.rise_m:+g}"),
            ("Their heights then, m", ", ".join(f"{height_m:g}" for height_m in sorted(heights_m))),
            ("Years between failures then", search.years_between_failures or "∞"),
        ],
    )
