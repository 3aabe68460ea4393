"""Saying how a night went."""

import re
import time
from collections.abc import Sequence

from keraunic.flows.archive.inbox import Arrived
from keraunic.flows.jobs.main_job import run_of
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.flows.workspace.published import published_summary
from keraunic.schemas.archive.manifest import Ingested
from keraunic.schemas.base.model import Notice
from keraunic.schemas.base.progress import tell
from keraunic.schemas.climate.observed import DAY_NS, SECOND_NS
from keraunic.schemas.lightning.source import StudyOutcome
from keraunic.schemas.products.summary import Fault, Night, Summary


class NightFailed(Exception):
    """All that could be done was done, but someone must look."""

    def __init__(self, night: Night) -> None:
        super().__init__(" ".join(night.failures))
        self.night = night

    def __reduce__(self) -> tuple[type, tuple[Night]]:
        return NightFailed, (self.night,)


def review(
    workspace: WorkspaceFolder,
    arrived: Arrived | None,
    notices: Sequence[Notice],
    studies: Sequence[StudyOutcome | None],
    faults: Sequence[Fault],
) -> Night:
    """Its figures are those of the published products, which are an earlier night's if this one's build failed."""
    ingested, waiting, _ = arrived or Arrived(Ingested(), (), ())
    products = published_summary(workspace) or Summary(build_id="", version="", network="", settings=workspace.settings)
    return Night(
        **dict(run_of(ingested.and_then(*notices), products)),
        ingested=ingested.and_then(*notices),
        waiting=tuple(map(str, waiting)),
        studies=tuple(filter(None, studies)),
        failures=tuple(fault.message for fault in faults),
        faults=tuple(faults),
    )


def listen_for_silence(workspace: WorkspaceFolder, arrived: Arrived | None) -> None:
    """A feed is heard from when a file adds strokes. Under an open period, which says that the network still runs,
    those strokes must be recent too. Under a closed one, nothing more is expected."""
    settings, manifest = workspace.settings, workspace.archive.manifest()
    days = manifest.days(workspace.network(manifest))
    expected = days and settings.nightly.silence_days and not (settings.period and settings.period.last)
    if not expected or (arrived and arrived.ingested.added):
        tell("No record is overdue.")
        return
    heard_ns = max(day.last_ns for day in days.values())
    if settings.period is None:
        sources = [each for each in manifest.sources if each.added] or manifest.sources
        heard_ns = max(int(each.ingested_at.timestamp()) * SECOND_NS for each in sources)
    if (silent_days := (time.time_ns() - heard_ns) / DAY_NS) > settings.nightly.silence_days:
        raise TimeoutError(
            f"The feed has been silent for {silent_days:.0f} days, more than the {settings.nightly.silence_days:g} "
            f"that nightly.silence_days allows. The last record is of {max(days)}."
        )
    tell(f"The last record is of {max(days)}.")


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
