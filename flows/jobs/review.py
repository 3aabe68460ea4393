"""The steps of a night that are its own: emptying the inbox, and saying how the night went."""

import re
import time
from collections.abc import Iterator
from pathlib import Path

from keraunic.flows.archive import inbox
from keraunic.flows.archive.ingest import ingest
from keraunic.flows.jobs.main_job import run_of
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.schemas.archive.manifest import Ingested
from keraunic.schemas.climate.observed import DAY_NS, SECOND_NS
from keraunic.schemas.lightning.source import StudyOutcome
from keraunic.schemas.products.summary import Night, Summary


class NightFailed(Exception):
    """All that could be done was done, but someone must look."""

    def __init__(self, night: Night) -> None:
        super().__init__(night)
        self.night = night

    def __str__(self) -> str:
        return " ".join(self.night.failures)


def take_inbox(workspace: WorkspaceFolder) -> tuple[Ingested, list[Path]]:
    """Files leave the inbox only after the archive has them; if the run dies between, they are mere duplicates."""
    ready, waiting = inbox.ready_and_waiting(workspace)
    ingested = ingest(workspace, ready)
    return ingested, waiting + inbox.put_away(workspace, ready, ingested)


def review(
    workspace: WorkspaceFolder, ingested: Ingested, waiting: list[Path], products: Summary, studies: list[StudyOutcome]
) -> Night:
    refused = [file for file in ingested.refused if not file.still_changing]
    failures = [
        *(f"A file was set aside in {workspace.inbox / inbox.REFUSED}: {file.refused}" for file in refused),
        *(f"The study {study.study} did not run: {study.failed}" for study in studies if study.failed),
        *_silence(workspace, ingested),
    ]
    return Night(
        **dict(run_of(ingested, products)),
        ingested=ingested,
        waiting=tuple(map(str, waiting)),
        studies=tuple(studies),
        failures=tuple(failures),
    )


def _silence(workspace: WorkspaceFolder, ingested: Ingested) -> Iterator[str]:
    """A feed is heard from when a file adds strokes. Under an open period, which says that the network still runs,
    those strokes must be recent too. Under a closed one, nothing more is expected."""
    settings, manifest = workspace.settings, workspace.archive.manifest()
    days = manifest.days(workspace.network(manifest))
    if ingested.added or not days or not settings.nightly.silence_days or (settings.period and settings.period.last):
        return
    heard_ns = max(day.last_ns for day in days.values())
    if settings.period is None:
        sources = [each for each in manifest.sources if each.added] or manifest.sources
        heard_ns = max(int(each.ingested_at.timestamp()) * SECOND_NS for each in sources)
    if (silent_days := (time.time_ns() - heard_ns) / DAY_NS) > settings.nightly.silence_days:
        yield (
            f"The feed has been silent for {silent_days:.0f} days, more than the {settings.nightly.silence_days:g} "
            f"that nightly.silence_days allows. The last record is of {max(days)}."
        )


def as_markdown(night: Night) -> str:
    counts = (night.read, night.added, night.duplicates, night.rejected, night.strokes, night.flashes)
    lists = {
        "Needs attention": night.failures,
        "Still being copied": night.waiting,
        "Studies": [f"{each.study}: {each.results or 'failed'}" for each in night.studies],
        "Notices": [each.message for each in night.notices],
    }
    lines = [
        f"# {plain(night.name or 'Keraunic')}: build {night.build_id}",
        "",
        "| read | added | duplicates | rejected | ground strokes in all | flashes in all |",
        "|" + "--:|" * len(counts),
        "| " + " | ".join(f"{count:,}" for count in counts) + " |",
    ]
    for title, items in lists.items():
        lines += ["", f"## {title}", *(f"- {plain(item)}" for item in items)] if items else []
    return "\n".join(lines)


def plain(text: str) -> str:
    """Names of files and sensors must not turn into markup."""
    return re.sub(r"([\\`*_\[\]<>|#&!~])", r"\\\1", " ".join(text.split()))
