import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from keraunic.pipelines.export import write_strokes
from keraunic.pipelines.readers.strokes import read_strokes
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.archive.strokes import TIME, complete
from keraunic.schemas.base.errors import InputError

SUFFIXES = [".csv", ".parquet", ".ualf", ".gpkg"]
STROKES = complete(
    pa.table(
        {
            "time": pa.array(
                [1615734245000000051, 1615734300123456789, 1615766400000000000, 1615766500000000000], TIME
            ),
            "lat": [4.123456789012, 0.0, -1e-7, 6.5],
            "lon": [-74.1, -180.0, 179.99995, -73.0],
            "peak_current_ka": [-12.345, None, 0.0, 8.0],
            "cloud": [False, False, True, False],
            "semi_major_km": [0.4, None, 2.5, 30],
            "semi_minor_km": [0.3, None, 1.0, 1],
            "ellipse_angle_deg": [178.46, None, 0, 5],
            "sensors": [5, None, 3, 2],
            "chi2": [1.5, None, 0, 90],
            "multiplicity": [None, 3, None, None],
            "record": ["stroke", "flash", "stroke", "stroke"],
            "flag": ["ok", "ok", "ok", "ambiguous"],
            "solution": ["vendor", "=1+1", "007", 'run "2", mended'],
        }
    ),
    "RECMA ñ",
)


def read_back(path, network="other"):
    for_other_files = ReadOptions(timezone="America/Bogota", decimal=",", current_unit="A", records="flashes")
    batches = list(read_strokes(path, for_other_files))
    assert not any(len(batch.rejected) for batch in batches)
    return [row for batch in batches for row in complete(batch.strokes, network).to_pylist()]


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".gpkg"])
def test_an_export_reads_back_the_same(tmp_path, suffix):
    archived = STROKES.append_column("sources", pa.array([["a", "b"]] * 4))
    assert write_strokes([archived[:3], archived[:0], archived[3:]], tmp_path / f"out{suffix}") == 4
    assert read_back(tmp_path / f"out{suffix}") == STROKES.to_pylist()
    if suffix == ".csv":
        assert "'=1+1" in (tmp_path / "out.csv").read_text()
    if suffix == ".parquet":
        assert pq.read_table(tmp_path / "out.parquet")["sources"][0].as_py() == ["a", "b"]


def test_ualf_leaves_out_flagged_fixes_and_keeps_the_rest(tmp_path):
    path = tmp_path / "out.ualf"
    assert write_strokes([STROKES], path) == 3
    (batch,) = read_strokes(path)
    assert batch.strokes.to_pylist() == STROKES[:3].select(batch.strokes.column_names).to_pylist()
    assert path.read_text().startswith("0 2021 3 14 15 4 5 51 4.123456789012 -74.1 -12.345 0 5 0 178.46 0.4 0.3 1.5 ")


def test_csv_times_are_iso_to_the_nanosecond(tmp_path):
    write_strokes([STROKES.select(["time", "lat", "lon"])[:1]], tmp_path / "out.CSV")
    assert (tmp_path / "out.CSV").read_text() == "time,lat,lon\n2021-03-14T15:04:05.000000051Z,4.123456789012,-74.1\n"


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_strokes_far_north_and_very_strong_read_back(tmp_path, suffix):
    polar = STROKES[:1].set_column(1, "lat", pa.array([78.2])).set_column(2, "lon", pa.array([15.6]))
    write_strokes([polar.set_column(3, "peak_current_ka", pa.array([-438.0]))], tmp_path / f"out{suffix}")
    (row,) = read_back(tmp_path / f"out{suffix}")
    np.testing.assert_equal((row["lat"], row["peak_current_ka"]), (78.2, -438))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_no_strokes_make_a_file_with_none(tmp_path, suffix):
    assert write_strokes([], tmp_path / f"out{suffix}") == 0
    assert read_back(tmp_path / f"out{suffix}") == []


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, suffix):
    def failing():
        yield STROKES
        raise OSError("disk full")

    path = tmp_path / f"out{suffix}"
    path.write_text("old")
    with pytest.raises(OSError, match="disk full"):
        write_strokes(failing(), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_an_unknown_extension(tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.parquet, \.ualf, \.gpkg"):
        write_strokes([STROKES], tmp_path / "out.xls")
