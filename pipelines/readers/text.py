"""Text in any encoding and with any line ends, as pieces of UTF-8 whose lines end in a line feed."""

import codecs
import re
from collections.abc import Iterator

import numpy as np

from keraunic.pipelines.readers.sources import Source
from keraunic.schemas.base import limits
from keraunic.schemas.base.errors import InputError

HEAD_BYTES = 1 << 17
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Text:
    """What is valid UTF-8 is taken as such. The rest is in the encoding that the user names, or else in Windows'."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        self.source = source
        self._fallback = encoding or "cp1252"
        self._wide = _wide_encoding(source.start(1024))
        self.encoding = self._wide or "utf-8"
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
            if not _is_utf8(piece):
                piece = b"".join(map(self._recoded, piece.splitlines(keepends=True)))
        if b"\r" in piece:
            doubled = b"\r\r\n" in piece[:4096]  # what Python's csv module writes on Windows
            piece = piece.replace(b"\r", b"") if doubled else piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return piece.removesuffix(b"\x1a")  # DOS's end of file

    def _recoded(self, line: bytes) -> bytes:
        if line.isascii() or _is_utf8(line):
            return line
        self.encoding = self._fallback
        return line.decode(self._fallback, "replace").encode(errors="replace")


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _between_characters(chunk: bytes) -> int:
    """The last place where a cut splits neither a character nor a line's end."""
    return len(chunk.rstrip(bytes([13, *range(128, 256)]))) or len(chunk)


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
