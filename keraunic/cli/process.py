"""Settings of the whole process, which a command may choose and a library should not."""

import atexit
import ctypes
import gc
import os
import platform

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # glibc's names for them


def tune_memory() -> None:
    """Keep freed memory for the next partition. Handing it back and faulting it in again takes a sixth of a run."""
    gc.set_threshold(50_000)  # imports make many objects and little garbage
    atexit.register(gc.freeze)  # nor need it be looked for on the way out
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")  # or its idle threads spin for a tenth of a second
    if platform.libc_ver()[0] == "glibc":
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
        libc = ctypes.CDLL(None)
        libc.mallopt(_TRIM_THRESHOLD, 128 << 20)
        libc.mallopt(_MMAP_THRESHOLD, 32 << 20)
        libc.mallopt(_ARENA_MAX, 1)  # a thread's own heap would be handed back regardless
