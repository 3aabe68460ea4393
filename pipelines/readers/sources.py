"""The files inside a file: what each is, told by its first bytes, through any gzip, zip or tar around it."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from keraunic.schemas.base import limits
from keraunic.schemas.base.errors import InputError, LimitError

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

_HARMLESS_BYTES = 64 << 20
_SIGNATURES = {
    rb"\x1f\x8b": "gzip",
    rb"BZh\d": "bzip2",
    rb"\xfd7zXZ": "xz",
    rb"PK(\x03\x04|\x05\x06)": "zip",
    rb"(?s:.{257})ustar[\x00 ]": "tar",
    rb"PAR1": "Parquet",
    rb"SQLite format 3": "GeoPackage",
    rb"\x00\x00\x27\x0a": "shapefile",
}
NETCDF = "a NetCDF or HDF file"
FOREIGN = {
    rb"%PDF": "a PDF document",
    rb"II[*+]\x00|MM\x00[*+]": "a TIFF image or GeoTIFF raster",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected Office file; save it as plain .xlsx or CSV",
    rb"\x89HDF|CDF[\x01\x02\x05]": NETCDF,
    rb"Rar!|7z\xbc\xaf|\x28\xb5\x2f\xfd": "a RAR, 7z or Zstandard archive; unpack it first",
}
_DECOMPRESSORS: dict[str, Callable[[IO[bytes]], Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile, tarfile.TarError)
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_LITTER = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.][^/]*$|~\$|thumbs\.db$|desktop\.ini$)|\.(sbn|sbx|qix|qmd|shp\.xml)$", re.I
)
_DOCUMENT = re.compile(
    r"(^|/)(read_?me|l[eé][ea]me|llegeix|licen[cs]|copying|sha\d+sums)[^/]*$"
    r"|\.(md|pdf|docx?|rtf|html?|xml|xsl|png|jpe?g|gif|md5|sha\d+)$",
    re.I,
)


@dataclass(frozen=True)
class Source:
    """A file, or a member of one. It can be opened again and again, so that a doubt can be settled by a second look."""

    name: str
    opener: Opener
    path: Path | None = None  # where it lies unpacked, if it does
    member: str = ""  # its name in the zip or tar that holds it
    companions: dict[str, Opener] = field(default_factory=dict)  # a zipped shapefile's other parts, by suffix

    def chunks(self, size: int) -> Iterator[bytes]:
        with self._open() as stream:
            yield from iter(partial(stream.read, size), b"")

    def start(self, size: int) -> bytes:
        with self._open() as stream:
            return stream.read(size)

    @contextmanager
    def _open(self) -> Iterator[IO[bytes]]:
        with _damage_named(self.name), self.opener() as stream:
            yield stream

    @cached_property
    def kind(self) -> str:
        """A value of `_SIGNATURES` or `FOREIGN`, or "text"."""
        start = self.start(512)
        return next((kind for mark, kind in (_SIGNATURES | FOREIGN).items() if re.match(mark, start)), "text")

    @property
    def is_document(self) -> bool:
        """Whether it is the kind of thing that travels in a zip beside the data."""
        return bool(_DOCUMENT.search(self.member))

    @contextmanager
    def on_disk(self, suffix: str = "") -> Iterator[Path]:
        """A path, for the libraries that need one."""
        if self.path is not None and self.path.suffix.lower().endswith(suffix):
            yield self.path
            return
        with tempfile.TemporaryDirectory(prefix="keraunic-") as folder:
            for ending, opener in {suffix: self.opener, **self.companions}.items():
                with _damage_named(self.name), opener() as stream, Path(folder, f"data{ending}").open("wb") as copy:
                    shutil.copyfileobj(stream, copy)
            yield Path(folder, f"data{suffix}")

    def check_fits_in_memory(self) -> None:
        size = 0
        for chunk in self.chunks(1 << 22):
            size += len(chunk)
            check_document_size(self.name, size)


def check_document_size(name: str, size: int) -> None:
    limits.check_limit(f"{name}, in bytes to hold at once", size, limits.DOCUMENT_BYTES, "Split it, or use CSV.")


def sources(path: Path) -> Iterator[Source]:
    """The file itself, or each file packed in it. Use each before asking for the next."""
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    yield from _Unpacking(str(path), path.stat().st_size).unpack(
        Source(str(path), lambda: path.open("rb"), path), depth=0
    )


@contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (None, 22):  # the machine's fault, such as a full disk
            raise
        raise InputError(f"{name} is damaged or cut short ({error}). Copy or download it again.") from None


class _Unpacking:
    """Opens containers, and counts what comes out of them against the limit."""

    def __init__(self, name: str, packed_bytes: int) -> None:
        self.name, self.packed_bytes = name, packed_bytes
        self.unpacked_bytes = 0

    def count(self, size: int) -> None:
        self.unpacked_bytes += size
        what = f"{self.name}, in unpacked bytes"
        limits.check_limit(what, self.unpacked_bytes, limits.UNPACKED_BYTES, "Split it into smaller files.")
        if self.unpacked_bytes > max(limits.UNPACKING_RATIO * self.packed_bytes, _HARMLESS_BYTES):
            raise LimitError(
                f"{self.name} unpacks to over the limit of {limits.UNPACKING_RATIO} times its packed size, which "
                "no real data do. If you trust it, unpack it first."
            )

    def unpack(self, source: Source, depth: int) -> Iterator[Source]:
        if source.kind not in (*_DECOMPRESSORS, "zip", "tar"):
            yield source
            return
        if depth >= limits.ARCHIVE_NESTING:
            raise LimitError(
                f"{source.name} is packed deeper than the limit of {limits.ARCHIVE_NESTING} archives. Unpack it first."
            )
        if source.kind in _DECOMPRESSORS:
            yield from self.unpack(replace(source, opener=self._decompressor(source), path=None), depth + 1)
            return
        with source.on_disk() as path, _damage_named(source.name):
            if source.kind == "tar":
                with tarfile.open(path, "r:") as tar:
                    files = [entry for entry in tar if entry.isfile()]
                    self.count(sum(entry.size for entry in files))
                    members = {entry.name: partial(_tar_member, path, entry) for entry in files}
                yield from self._members(source, list(members.items()), depth)
            else:
                yield from self._zip_members(source, path, depth)

    def _zip_members(self, source: Source, path: Path, depth: int) -> Iterator[Source]:
        try:
            archive = zipfile.ZipFile(path)
        except (NotImplementedError, ValueError) as error:
            raise zipfile.BadZipFile(error) from None
        with archive:
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
            names, size = archive.namelist(), sum(entry.file_size for entry in entries)
            if "xl/workbook.xml" in names:
                check_document_size(source.name, size)
                self.count(size)
                yield _Workbook(source.name, lambda: path.open("rb"), path, source.member)
            elif "[Content_Types].xml" in names or "mimetype" in names:
                if not source.is_document:
                    raise InputError(f"{source.name} is an office document, not a table. Save it as .xlsx or CSV.")
            else:
                self.count(size)
                members = [(entry.filename, partial(_zip_member, source.name, archive, entry)) for entry in entries]
                yield from self._members(source, members, depth)

    def _members(self, source: Source, members: list[tuple[str, Any]], depth: int) -> Iterator[Source]:
        by_name = {name.lower(): opener for name, opener in members}
        for name, opener in sorted(members, key=lambda member: member[0]):
            suffix = PurePosixPath(name).suffix.lower()
            stem = name.lower().removesuffix(suffix)
            if _LITTER.search(name) or (suffix in _SHAPEFILE_PARTS and f"{stem}.shp" in by_name):
                continue
            parts = {end: by_name[stem + end] for end in _SHAPEFILE_PARTS if suffix == ".shp" and stem + end in by_name}
            yield from self.unpack(Source(f"{source.name}/{name}", opener, None, name, parts), depth + 1)

    def _decompressor(self, source: Source) -> Opener:
        counted = 0

        def reached(position: int) -> None:  # a second pass over the same bytes does not count again
            nonlocal counted
            self.count(max(position - counted, 0))
            counted = max(position, counted)

        @contextmanager
        def opener() -> Iterator[IO[bytes]]:
            with source.opener() as packed, _DECOMPRESSORS[source.kind](packed) as stream:
                yield io.BufferedReader(_Metered(stream, reached))

        return opener


class _Workbook(Source):
    """A zip that is one document."""

    kind = "Excel workbook"


class _Metered(io.RawIOBase):
    """A stream that tells how far it has been read."""

    def __init__(self, stream: io.BufferedIOBase, reached: Callable[[int], None]) -> None:
        self._stream, self._reached = stream, reached

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self._stream.readinto(buffer)
        self._reached(self._stream.tell())
        return size


def _zip_member(name: str, archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    try:
        return archive.open(entry)
    except (RuntimeError, ValueError):
        raise InputError(
            f"{name}/{entry.filename} needs a password, or is packed by an unusual method. Unpack it first."
        ) from None


@contextmanager
def _tar_member(path: Path, entry: tarfile.TarInfo) -> Iterator[IO[bytes]]:
    with tarfile.open(path, "r:") as tar:
        yield tar.extractfile(entry) or io.BytesIO()
