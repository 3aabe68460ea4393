"""What has been fetched so far, as lines of JSON that are only ever added to. A lost line costs one more download."""

import json
from contextlib import suppress
from pathlib import Path


class Ledger:
    """For each file, its version and the hash of its content. For each dated feed, the first and last day fetched."""

    def __init__(self, path: Path) -> None:
        self._path, self._entries = path, dict[str, tuple[str | None, str | None]]()
        for line in path.read_bytes().splitlines() if path.exists() else ():
            with suppress(ValueError, TypeError):  # cut short by a crash
                key, first, second = json.loads(line)
                self._entries[key] = first, second

    def get(self, key: str) -> tuple[str | None, str | None]:
        return self._entries.get(key, (None, None))

    def put(self, key: str, first: str | None, second: str | None) -> None:
        if self.get(key) != (first, second):
            self._entries[key] = first, second
            with self._path.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps([key, first, second]))
