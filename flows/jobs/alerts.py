"""Telling someone when a trouble starts and when it ends, and not every night between."""

import logging
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from textwrap import shorten

from filelock import FileLock
from pydantic import ValidationError

from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.files import write_text
from keraunic.pipelines.secrets import Secrets
from keraunic.schemas.alerts import Alerts, Trouble, TroubleCode
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.base.progress import tell
from keraunic.schemas.notices import notice

TOLD, UNDER_WAY = ".alerts.json", ".night"  # in the workspace
MOST_SUBJECTS, MOST_CHARACTERS = 12, 300  # in one line of a message, and in its reason


def alert(
    workspace: WorkspaceFolder,
    troubles: Iterable[Trouble],
    judged: Collection[TroubleCode] = (),
    news: Sequence[Notice] = (),
) -> None:
    """One message, if anything has changed. An open trouble ends if its code was `judged`, and it is not among these.

    `news` are told as they are. What could not be sent is sent the next time.
    """
    from keraunic.flows.orchestration import announce

    with FileLock(workspace.folder / f"{TOLD}.lock"):
        before, now = {each.key: each for each in open_troubles(workspace)}, {each.key: each for each in troubles}
        now |= {key: each for key, each in before.items() if each.code not in judged}
        started = [*_lines(each for key, each in now.items() if key not in before), *news]
        ended = list(_lines((each for key, each in before.items() if key not in now), ":over"))
        if not started and not ended:
            tell(f"Nothing new to tell. {len(now)} trouble(s) stay open.")
            return
        for kind, lines in (("trouble", started), ("recovery", ended)):
            for line in lines:
                announce(f"keraunic.{kind}.{line.code}", str(workspace.folder), line.text(workspace.settings.language))
        tell(*started, *ended)
        send(workspace, "alert_title" if started else "alert_title:over", [*started, *ended])
        write_text(workspace.folder / TOLD, Alerts(open=tuple(now.values())).model_dump_json(indent=2))


def open_troubles(workspace: WorkspaceFolder) -> tuple[Trouble, ...]:
    try:
        return Alerts.model_validate_json((workspace.folder / TOLD).read_bytes()).open
    except (FileNotFoundError, ValidationError):  # at worst, a trouble is told twice
        return ()


def _lines(troubles: Iterable[Trouble], variant: str = "") -> Iterator[Notice]:
    by_code: dict[str, list[Trouble]] = {}
    for each in troubles:
        by_code.setdefault(each.code, []).append(each)
    for code, alike in by_code.items():
        subjects = ", ".join(each.subject for each in alike[:MOST_SUBJECTS])
        more = f" (+{len(alike) - MOST_SUBJECTS})" if alike[MOST_SUBJECTS:] else ""
        yield notice(code + variant, subjects=subjects + more, why=shorten(alike[0].why, MOST_CHARACTERS))


def send(workspace: WorkspaceFolder, title: str, lines: Sequence[Notice]) -> None:
    """To every channel. One that fails does not stop the others, and is named in an InputError without its secrets."""
    from apprise import Apprise, NotifyFormat, NotifyType

    settings, faults = workspace.settings, []
    heading = notice(title, name=settings.name or workspace.folder.name).text(settings.language)
    body = "\n".join(line.text(settings.language).strip() for line in lines)
    kind = NotifyType.WARNING if title == "alert_title" else NotifyType.SUCCESS
    logging.getLogger("apprise").propagate = False  # its lines may quote a URL
    for number, url in enumerate(settings.alerts.to, 1):
        channel = Apprise()
        try:
            if not channel.add(Secrets().expand(url.get_secret_value())):
                raise InputError("It is no URL that Apprise knows, such as mailtos://USER:${PASSWORD}@HOST.")
            if not channel.notify(body, heading, kind, NotifyFormat.TEXT):
                raise InputError("Its server did not answer, or refused the message.")
        except InputError as error:
            faults.append(f"Channel {number} of alerts.to in keraunic.toml failed. {error}")
    if faults:
        raise InputError("\n".join(faults))


def alert_of_crash(workspace: WorkspaceFolder, why: str = "") -> None:
    with suppress(InputError):  # the next night will fail on the same channel, and say so
        alert(workspace, [Trouble(code="night_crashed", why=why)])


@contextmanager
def watching_for_a_crash(workspace: WorkspaceFolder) -> Iterator[None]:
    """A night that is killed can tell no one. It leaves its mark, and the next one finds it."""
    if (mark := workspace.folder / UNDER_WAY).exists():
        alert_of_crash(workspace)
    mark.touch()
    try:
        yield
    except BaseException as error:
        alert_of_crash(workspace, str(error))
        raise
    mark.unlink()
