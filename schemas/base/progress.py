"""Progress on long work. Calculations tell it here; only the command line shows it."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from keraunic.schemas.base.model import Notice

Advance = Callable[[float], None]
Display = Callable[[str, float | None], AbstractContextManager[Advance]]

displays: list[Display] = []
log = logging.getLogger("keraunic")


@contextmanager
def progress(doing: str, total: float | None = None) -> Iterator[Advance]:
    """`with progress("Counting flashes", len(months)) as advance:`, then `advance(1)` as each is done."""
    if displays and threading.current_thread() is threading.main_thread():  # a task's own steps would be noise
        with displays[-1](doing, total) as advance:
            yield advance
    else:
        yield lambda _: None


def tell(*lines: str | Notice) -> None:
    """What a stage has done, for the log of an unattended run."""
    for line in lines:
        log.info(line if isinstance(line, str) else f"Note: {line.message}")
