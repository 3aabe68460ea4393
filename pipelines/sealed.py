"""Files of the cache. Each ends in a seal of its name and content, so that a damaged one reads as missing.

Whatever is missing can be made again from the archive. So these files are not forced onto the disk, either.
"""

import io
import mmap
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray

SEAL_BYTES = 12

Bytes = NDArray[np.uint8]
Array = TypeVar("Array", bound=NDArray[Any])


def write_sealed(path: Path, data: bytes | NDArray[Any]) -> None:
    content = data if isinstance(data, bytes) else data.view(np.uint8).data
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid4().hex}.tmp")
    try:
        with temporary.open("wb") as file:
            file.writelines([content, _seal(path, content)])
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def read_sealed(path: Path) -> Bytes | None:
    """None if the file is missing, or is not as it was written."""
    data = mapped(path)
    content, seal = data[:-SEAL_BYTES], data[-SEAL_BYTES:]
    return content if seal.tobytes() == _seal(path, content.data) else None


def mapped(path: Path) -> Bytes:
    """The whole file, unchecked; empty if there is none. Only the parts used come into memory, while they are kept."""
    try:
        with path.open("rb") as file:
            return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
    except (FileNotFoundError, PermissionError, ValueError):  # an empty file cannot be mapped
        return np.empty(0, np.uint8)


def save_arrays(path: Path, **arrays: NDArray[Any]) -> None:
    with io.BytesIO() as file:
        np.savez(file, allow_pickle=False, **arrays)
        write_sealed(path, file.getvalue())


def load_arrays(path: Path) -> dict[str, NDArray[Any]] | None:
    content = read_sealed(path)
    return None if content is None else dict(np.load(io.BytesIO(content.data)))


def remembered(path: Path, key: str, work: Callable[[], Array]) -> Array:
    """What `work` gives: from the file if it was made with the same `key`, and otherwise into it."""
    heading = f"{key}\n".encode()
    if (kept := read_sealed(path)) is not None and kept[: len(heading)].tobytes() == heading:
        return cast(Array, np.load(io.BytesIO(kept[len(heading) :].data)))
    result = work()
    with io.BytesIO() as file, suppress(OSError):  # one who may only read the workspace works it out each time
        np.save(file, result, allow_pickle=False)
        write_sealed(path, heading + file.getvalue())
    return result


def _seal(path: Path, content: bytes | memoryview) -> bytes:
    """A guard against accidents, not against forgery."""
    return len(content).to_bytes(8) + zlib.crc32(content, zlib.crc32(path.name.encode())).to_bytes(4)
