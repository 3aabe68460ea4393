"""Bytes as text: small things whole, and large files as pieces of UTF-8 whose lines end in a line feed."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from charset_normalizer import from_bytes

from keraunic.pipelines.readers.sources import Source
from keraunic.schemas.base import limits
from keraunic.schemas.base.errors import InputError

HEAD_BYTES = 1 << 17


def decoded(content: bytes, named: str | None = None) -> tuple[str, str]:
    """The text and its encoding: Unicode if it is that, or else the one that the user names, or else Windows'."""
    # Offered cp1252 as well, the library takes a short UTF-8 text such as "−5" for it.
    found = from_bytes(content, cp_isolation=["utf_8", "utf_16", "utf_32"], threshold=np.inf).best()
    encoding = found.encoding.replace("_", "-") if found else named or "cp1252"
    return content.decode(encoding, "replace").removeprefix("\ufeff"), encoding


def read_typed_text(path: Path) -> str:
    """A small file that a person typed, in whichever encoding the editor saved it."""
    try:
        limits.check_limit(f"{path}, in bytes", path.stat().st_size, limits.STUDY_BYTES, "Is it the right file?")
        return decoded(path.read_bytes())[0]
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


class Text:
    """A file of any size, in any encoding and with any line ends."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self.source, self._named = source, encoding
        self._wide = _wide_encoding(source.start(1024))
        self.encoding = self._wide or "utf-8"
        self.unended = ""  # the last line, once it has been read, if it has no line end
        self.head = next(self.pieces(HEAD_BYTES), b"").decode()
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", self.head[:4096])) > len(self.head[:4096]) / 20:
            raise InputError(f"{source.name} is a binary file of an unknown kind. Save it as CSV, xlsx or Parquet.")

    def pieces(self, size: int) -> Iterator[bytes]:
        """About `size` bytes at a time, cut after a line where there is one."""
        rest = b""
        for chunk in self._narrow_chunks(size):
            if len(chunk) < size // 4:  # the end of the file
                rest += chunk
                continue
            end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -2) + 1 or _between_characters(chunk)
            yield self._plain(b"".join([rest, memoryview(chunk)[:end]]))
            rest = chunk[end:]
        if rest:
            yield self._plain(rest)

    def blocks(self, size: int) -> Iterator[tuple[int, int, bytes]]:
        """Whole lines: the number of the first, how many there are, and their text."""
        first, rest = 1, b""
        for piece in self.pieces(size):
            block = rest + piece if rest else piece
            self._check_line_lengths(first, block)
            end = block.rfind(b"\n") + 1
            block, rest = block[:end], block[end:]
            if count := int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))):  # thrice bytes.count
                yield first, count, block
                first += count
        if rest:
            self.unended = rest.decode()
            yield first, 1, rest + b"\n"

    def _check_line_lengths(self, first: int, block: bytes) -> None:
        start = 0
        while len(block) - start > limits.LINE_BYTES:
            end = block.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
            if end < 0:
                line = first + block.count(b"\n", 0, start)
                length = len(block[start:].partition(b"\n")[0])
                what = f"{self.source.name}, line {line}, in bytes"
                limits.check_limit(what, length, limits.LINE_BYTES, "Is it a table, with one row on each line?")
            start = end + 1

    def _narrow_chunks(self, size: int) -> Iterator[bytes]:
        chunks = self.source.chunks(size)
        return (text.encode() for text in codecs.iterdecode(chunks, self._wide, "replace")) if self._wide else chunks

    def _plain(self, piece: bytes) -> bytes:
        if not piece.isascii():
            piece = piece.replace(codecs.BOM_UTF8, b"")  # also amid files that were joined
            if (encoding := decoded(piece, self._named)[1]) != "utf-8":
                self.encoding = encoding
                piece = b"".join(_recoded(line, encoding) for line in piece.splitlines(keepends=True))
        if b"\r" in piece:
            doubled = b"\r\r\n" in piece[:4096]  # what Python's csv module writes on Windows
            piece = piece.replace(b"\r", b"") if doubled else piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return piece.removesuffix(b"\x1a")  # DOS's end of file


def _recoded(line: bytes, encoding: str) -> bytes:
    """Only because release 1 read them: files joined from several, in which some lines are UTF-8 and some are not."""
    return line if line.decode(errors="ignore").encode() == line else line.decode(encoding, "replace").encode()


def _between_characters(chunk: bytes) -> int:
    """The last place where a cut splits neither a character nor a line's end."""
    return len(chunk.rstrip(bytes([13, *range(128, 256)]))) or len(chunk)


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32 by its mark. The zeros are counted only because release 1 read UTF-16 that has no mark."""
    if (marked := decoded(start[:4])[1]) in ("utf-16", "utf-32"):
        return marked
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
