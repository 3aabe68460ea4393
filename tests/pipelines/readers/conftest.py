from dataclasses import dataclass

import pyarrow as pa
import pytest

from keraunic.pipelines.readers import delimited
from keraunic.pipelines.readers.strokes import read_strokes
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.archive.strokes import REJECTED


@dataclass
class Read:
    strokes: pa.Table
    rejected: list[dict]
    notices: list[str]
    readings: list

    def __getitem__(self, name):
        if name == "time":
            return [
                text.rstrip("0").rstrip(".")
                for text in self.strokes["time"].cast(pa.timestamp("ns")).cast(pa.string()).to_pylist()
            ]
        return self.strokes[name].to_pylist()

    @property
    def rows(self):
        return list(zip(self["time"], self["lat"], self["lon"], self["peak_current_ka"], strict=True))

    @property
    def decisions(self):
        return {each.about: (each.choice, each.evidence) for each in self.readings[0].decisions}


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Saves text or bytes under a name that says nothing of the format."""

    def save(content, name="file.dat"):
        path = tmp_path_factory.mktemp("saved") / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def read(saved):
    """All the strokes of a path, or of a file with this content."""

    def read_all(content, **options):
        file = read_strokes(saved(content) if isinstance(content, str | bytes) else content, ReadOptions(**options))
        batches = list(file)
        strokes = pa.concat_tables([each.strokes for each in batches] or [pa.table({})], promote_options="default")
        rejected = pa.concat_tables([REJECTED.empty_table(), *(each.rejected for each in batches)])
        return Read(strokes, rejected.to_pylist(), [each.code for each in file.notices], file.readings)

    return read_all


@pytest.fixture
def small_blocks(monkeypatch):
    """Makes a few thousand rows behave like a file of many blocks."""
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 1 << 13)
