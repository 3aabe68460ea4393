"""A feed's files: listing those that its URL stands for, and copying one whole, with further tries if that breaks."""

import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from urllib.parse import unquote

from keraunic.pipelines.archive.file_systems import Server, connected
from keraunic.pipelines.secrets import Secrets
from keraunic.schemas.archive.feeds import VARIABLE, Feed, on_days
from keraunic.schemas.base.errors import InputError

R = TypeVar("R")

PAUSES_S = (1.0, 4.0)  # before each further try
PARTIAL = (".part", ".partial", ".filepart", ".crdownload", ".download", ".tmp")  # as programs name a copy in progress
URL = re.compile(
    r"(?P<protocol>[a-zA-Z]\w+)://(?:(?P<user>[^/:]*)(?::(?P<password>[^/]*))?@)?(?P<host>[^/]*)(?P<path>.*)"
)
_STAMPS = ("ETag", "mtime", "Last-Modified", "LastModified", "modify", "updated", "created")  # the surest first
_SECRET_OPTIONS = re.compile("pass|secret|token|key$|auth", re.IGNORECASE)


class RemoteFile(NamedTuple):
    path: str  # may hold a secret
    name: str  # safe to write under a local folder, with the folders that the pattern matched
    size: int | None
    version: str | None  # changes when the file does; None if the server tells nothing of the kind


class TransferError(Exception):
    """Says what went wrong with a server, with no secret in it."""

    may_pass = False


class Remote(ExitStack):
    """Connects when first needed, and again after a failure. Leaving `with` hangs up."""

    def __init__(self, feed: Feed, folder: Path, secrets: Secrets) -> None:
        """A path that is not a URL starts from `folder`."""
        super().__init__()
        self.feed, self.secrets = feed, secrets
        self._files: Any = None
        self._listings: dict[str, list[dict[str, Any]]] = {}
        whole = secrets.expand(feed.url)
        if url := URL.fullmatch(feed.url) or URL.fullmatch(whole):  # split first: a password may hold any character
            protocol, host, path = url["protocol"].lower(), secrets.expand(url["host"]), secrets.expand(url["path"])
            user, password = (secrets.expand(unquote(part or "")) for part in url.group("user", "password"))
        else:
            protocol, host, user, password = "file", "", "", ""
            local = (folder / Path(whole).expanduser()).resolve()
            path = local.as_posix() + "/" * local.is_dir()
        host_key = secrets.expand(feed.host_key or "")
        self.server = Server(protocol, host, user, secrets.keep(password), host_key, self._expanded(feed.options))
        self.is_web = protocol in ("http", "https")
        # What fsspec takes as a path: a web server's whole URL, a bucket and its key, or a path on a host.
        start = f"{protocol}://{host}" if self.is_web else "" if protocol in ("sftp", "ssh", "ftp") else host
        self.pattern = start + path
        self.root = start + (folders := re.split(r"[*{?]", path)[0].rpartition("/")[0])
        self.root_url = secrets.hide(f"{protocol}://{host}{folders}/")

    def _expanded(self, option: Any, key: str = "") -> Any:
        if isinstance(option, dict):
            return {name: self._expanded(value, name) for name, value in option.items()}
        if isinstance(option, str) and _SECRET_OPTIONS.search(key) and not VARIABLE.search(option):
            return self.secrets.keep(option)
        return self.secrets.expand(option) if isinstance(option, str) else option

    def address(self, file: RemoteFile) -> str:
        """The same whatever the password."""
        return self.secrets.hide(f"{self.server.protocol} {self.server.host} {file.path}")

    def listing(self, first: date, last: date) -> list[RemoteFile]:
        """In order of name. The days are for the pattern's date fields; a day with no folder has no files."""
        entries = (entry for each in on_days(self.pattern, first, last) for entry in self._trying(self._entries, each))
        files = sorted(file for file in set(map(self._file, entries)) if self._wanted(file.name.rpartition("/")[2]))
        if not files and self.feed.is_dated and not self.is_web:
            self._trying(self._list, self.root)  # which fails if the very bucket or folder is wrong
        if self.is_web:  # a page of links tells no sizes or dates
            with ThreadPoolExecutor(8) as pool:
                files = list(pool.map(self._stamped, files))
        return files

    def copy(self, file: RemoteFile, target: Path) -> RemoteFile:
        """Returns the version copied, which may be later than the one listed."""
        return self._trying(self._copy, file, target, iter([file]))

    def _copy(self, file: RemoteFile, target: Path, as_listed: Iterator[RemoteFile]) -> RemoteFile:
        file = next(as_listed, None) or self._stamped(file)  # it may have failed because it grew
        self._connection().get_file(file.path, str(target))
        if file.size not in (None, size := target.stat().st_size):
            raise EOFError(f"{size:,} of its {file.size:,} bytes came")
        return file

    def _wanted(self, name: str) -> bool:
        return self.feed.takes(name) and not name.lower().endswith(PARTIAL)

    def _connection(self) -> Any:
        self._files = self._files or self.enter_context(connected(self.server))
        return self._files

    def _trying(self, work: Callable[..., R], *arguments: object) -> R:
        for pause_s in (*PAUSES_S, None):
            try:
                return work(*arguments)
            except Exception as error:  # each library has errors of its own
                words, may_pass = _explained(_cause(error))
            if pause_s is None or not may_pass:
                break
            self.close()
            self._files = None
            time.sleep(pause_s)
        failure = TransferError(self.secrets.hide(words))
        failure.may_pass = may_pass
        raise failure

    def _list(self, folder: str) -> list[dict[str, Any]]:
        if folder not in self._listings:
            self._listings[folder] = self._connection().ls(f"{folder}/", detail=True)
        return self._listings[folder]

    def _entries(self, pattern: str) -> list[dict[str, Any]]:
        """fsspec's own glob takes a folder that cannot be listed for an empty one, so a feed could be down unseen."""
        start, star, rest = pattern.partition("*")
        try:
            if star:
                folder, _, name = start.rpartition("/")
                return list(self._matching(folder, f"{name}*{rest}".split("/")))
            entry = {"type": "directory"} if pattern.endswith("/") else self._connection().info(pattern)
            return list(self._matching(pattern.rstrip("/"), ["**"])) if entry["type"] == "directory" else [entry]
        except FileNotFoundError as error:
            if self.feed.is_dated and isinstance(_cause(error), FileNotFoundError):
                return []
            raise

    def _matching(self, folder: str, steps: list[str]) -> Iterator[dict[str, Any]]:
        """Each step is the pattern of one folder's name, or of the file's. `**` stands for any number of them."""
        step, *rest = steps
        if step == "**" and rest:
            yield from self._matching(folder, rest)
        pattern, below = re.compile(".*".join(map(re.escape, step.split("*")))), steps if step == "**" else rest
        for listed in self._list(folder):
            path = listed["name"].rstrip("/")
            parent, _, name = path.rpartition("/")
            if parent == folder and name[0] not in ".?#" and pattern.fullmatch(unquote(name) if self.is_web else name):
                entry = self._connection().info(path) if listed["type"] == "link" else listed
                if entry["type"] == "directory" and below:
                    yield from self._matching(path, below)
                elif entry["type"] == "file" and not rest:
                    yield entry

    def _stamped(self, file: RemoteFile) -> RemoteFile:
        try:
            return self._file(self._connection().info(file.path) | {"name": file.path})
        except FileNotFoundError:  # copying it will say why
            return file

    def _file(self, entry: dict[str, Any]) -> RemoteFile:
        name = self.secrets.hide(entry["name"].removeprefix(self.root))
        name = unquote(name.partition("?")[0]) if self.is_web else name
        parts = (re.sub(r'[\\:*?"<>|\x00-\x1f]', "_", part).strip(". ") for part in name.split("/"))
        stamp = next((entry[key] for key in _STAMPS if entry.get(key)), None)
        version = stamp and f"{entry.get('size')} {stamp}"
        return RemoteFile(entry["name"], "/".join(filter(None, parts)) or "file", entry.get("size"), version)


def _cause(error: Exception) -> BaseException:
    """fsspec calls every failure to reach a web file "not found"."""
    cause = error.__cause__
    masked = isinstance(error, FileNotFoundError) and type(cause).__module__.startswith(("aiohttp", "asyncio"))
    return (
        cause if cause and (masked or isinstance(cause, TimeoutError)) and getattr(cause, "status", 0) != 404 else error
    )


def _explained(error: BaseException) -> tuple[str, bool]:
    """In words; and whether to try again, which with a wrong password could lock the account."""
    if isinstance(error, InputError):
        return str(error), False
    if isinstance(status := getattr(error, "status", None), int):
        refused = " Check the user's name and password." if status in (401, 403) else ""
        return (
            f"the server answered {status}, {getattr(error, 'message', '')}.{refused}",
            status >= 500 or status == 429,
        )
    if isinstance(error, FileNotFoundError):
        return f"not found: {str(error.filename or error).partition('?')[0]}", False
    if isinstance(error, PermissionError):
        return f"access was denied: {error.strerror or error}.", False
    return f"{str(error).rstrip('.') or type(error).__name__}.", not isinstance(error, TypeError)
