"""The commands that look after the archive."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from keraunic.cli.console import out, print_facts, print_json, print_notices, print_table
from keraunic.cli.options import Json, WorkspaceOption, period_of
from keraunic.schemas.base.errors import InputError

if TYPE_CHECKING:
    from keraunic.schemas.products.summary import Status

app = typer.Typer()

_PANEL = "Archive"


@app.command(rich_help_panel=_PANEL)
def status(
    folder: WorkspaceOption = Path(),
    files: Annotated[bool, typer.Option("--files", help="List every ingested file, with its id.")] = False,
    as_json: Json = False,
) -> None:
    """What is in the archive, its gaps, and the rows and files that were refused."""
    from keraunic.flows.archive import upkeep
    from keraunic.flows.workspace.folder import WorkspaceFolder

    result = upkeep.status(WorkspaceFolder.open(folder))
    if as_json:
        print_json(result)
    else:
        _show_status(result, files)
    print_notices(result.notices)


def _show_status(result: "Status", files: bool) -> None:
    observed = f"{result.observed.period}, {result.years:.2f} years" + (" (provisional)" if result.provisional else "")
    products = "up to date" if result.up_to_date else "out of date" if result.build_id else "not built"
    rows: list[tuple[str, object]] = [
        ("records", result.strokes),
        *((f"  of the network {name}", count) for name, count in result.networks.items() if len(result.networks) > 1),
        ("files ingested", len(result.sources)),
        ("first record", result.first),
        ("last record", result.last),
        ("observed", observed if result.observed.intervals else None),
        *(("  but not", f"{first}/{last}") for first, last in result.gaps),
        ("rows rejected", result.rejected),
        *(("  listed in", path) for path in result.rejected_rows[-5:]),
        ("files in the inbox", len(result.inbox)),
        ("products", products),
    ]
    print_facts("Archive", rows)
    for refused in result.refused:
        out.print(f"Refused, and kept as {refused.file}:\n  {refused.reason}")
    if files:
        print_table(
            "Files",
            ["id", "name", "ingested", "read", "added", "rejected"],
            [(f.id, f.name, f"{f.ingested_at:%Y-%m-%d}", f.read, f.added, f.rejected) for f in result.sources],
        )


@app.command(rich_help_panel=_PANEL)
def export(
    to: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .csv, .parquet, .ualf or .gpkg.")],
    folder: WorkspaceOption = Path(),
    period: Annotated[str | None, typer.Option(metavar="FIRST/LAST", help="Only these local days.")] = None,
    network: Annotated[str | None, typer.Option(metavar="NAME", help="Only this network.")] = None,
    as_json: Json = False,
) -> None:
    """Write the archive's strokes to one file."""
    from keraunic.flows.archive import upkeep
    from keraunic.flows.workspace.folder import WorkspaceFolder

    strokes = upkeep.export(WorkspaceFolder.open(folder), to, period_of(period), network)
    if as_json:
        print_json({"strokes": strokes, "file": to})
    else:
        out.print(f"Wrote {strokes:,} records to {to}.")


@app.command(rich_help_panel=_PANEL)
def withdraw(
    files: Annotated[list[str], typer.Argument(metavar="FILE…", help="Each file, or its name or id in the archive.")],
    folder: WorkspaceOption = Path(),
    as_json: Json = False,
) -> None:
    """Take a wrongly ingested file back out. Strokes that another file also brought stay."""
    from keraunic.flows.archive import upkeep
    from keraunic.flows.workspace.folder import WorkspaceFolder

    result = upkeep.withdraw(WorkspaceFolder.open(folder), files)
    if as_json:
        print_json(result)
    else:
        out.print(f"Withdrew {', '.join(result.files)}: {result.removed:,} records removed, {result.strokes:,} left.")
        if result.restored:
            out.print(f"Those left include {result.restored:,} older strokes that had been replaced.")
        out.print("Run `keraunic build` to bring the products up to date.")


@app.command(rich_help_panel=_PANEL)
def verify(folder: WorkspaceOption = Path(), as_json: Json = False) -> None:
    """Check every file of the archive against its checksum. Exits with 2, naming them, if any is damaged."""
    from keraunic.flows.workspace.folder import WorkspaceFolder

    archive = WorkspaceFolder.open(folder).archive
    damage = archive.damage()
    files = len(archive.manifest().checksums)
    if as_json:
        print_json({"ok": not damage, "files": files, "damaged": damage})
    elif not damage:
        out.print(f"All {files:,} files of the archive are whole.")
    if damage:
        lines = [
            f"{archive.folder / each.file} {each.fault}."
            + (f" Its rows came from: {', '.join(each.brought_by)}." if each.brought_by else "")
            for each in damage
        ]
        advice = (
            "Restore a damaged file from a backup, or ingest again, in one command, the files that it came from. If "
            "one of those is gone, withdraw them all and ingest the rest. Move foreign files out."
        )
        raise InputError("\n".join([*lines, advice]))
