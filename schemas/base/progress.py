"""Progress on long work. Calculations tell it here; only the command line shows it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

Advance = Callable[[float], None]
Display = Callable[[str, float | None], AbstractContextManager[Advance]]

displays: list[Display] = []


@contextmanager
def progress(doing: str, total: float | None = None) -> Iterator[Advance]:
    """`with progress("Counting flashes", len(months)) as advance:`, then `advance(1)` as each is done."""
    if displays and threading.current_thread() is threading.main_thread():  # a task's own steps would be noise
        with displays[-1](doing, total) as advance:
            yield advance
    else:
        yield lambda _: None
