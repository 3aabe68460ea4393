"""Ingesting from URLs: their files are copied to a temporary folder, and reported under their addresses."""

import json
import os
import tempfile
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path

from keraunic.flows.archive.inbox import free_name
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.archive.remote import URL, Remote, TransferError
from keraunic.pipelines.secrets import Secrets
from keraunic.schemas.archive.feeds import Feed
from keraunic.schemas.archive.manifest import Ingested
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import validated
from keraunic.schemas.base.progress import progress


def with_urls_fetched(
    workspace: WorkspaceFolder, places: Sequence[Path | str], ingest: Callable[[list[Path]], Ingested]
) -> Ingested:
    """A `str` is a URL. Nothing is ingested unless every file came."""
    with tempfile.TemporaryDirectory() as name:
        paths = [each if isinstance(each, Path) else Path(name, str(number)) for number, each in enumerate(places)]
        shown = {
            path: _download(workspace, url, path)
            for url, path in zip(places, paths, strict=True)
            if isinstance(url, str)
        }
        report = ingest(paths).model_dump_json()
    for folder, address in shown.items():
        local, remote = (json.dumps(text, ensure_ascii=False)[1:-1] for text in (f"{folder}{os.sep}", address))
        report = report.replace(local, remote)
    return Ingested.model_validate_json(report)


def _download(workspace: WorkspaceFolder, url: str, folder: Path) -> str:
    """Returns the address that the folder stands for. A feed on the same server lends its host key and options."""
    secrets, today = Secrets(), datetime.now(UTC).date()
    lender = next((feed for feed in workspace.settings.feeds if _server(feed.url) == _server(url)), None)
    lent = {"host_key": lender.host_key, "options": lender.options} if lender else {}
    try:
        with Remote(validated(Feed, {"url": url, **lent}, "The URL"), Path(), secrets) as remote:
            if not (files := remote.listing(today, today)):
                raise InputError("there are no such files.")
            with progress("Fetching", len(files)) as advance:
                for file in files:
                    (folder / file.name).parent.mkdir(parents=True, exist_ok=True)
                    remote.copy(file, free_name(folder / file.name))
                    advance(1)
    except (InputError, TransferError) as error:
        raise InputError(secrets.hide(f"{url.partition('?')[0]}: {error}")) from None
    return remote.root_url


def _server(url: str) -> tuple[str, ...] | None:
    return parts.group("protocol", "host") if (parts := URL.fullmatch(url)) else None
