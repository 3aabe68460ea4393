"""Bad rows are set aside with their lines; bad files, and files past a limit, are refused with the cause."""

import contextlib
import gzip
import io
import json
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from keraunic.pipelines.readers import delimited
from keraunic.schemas.base import limits
from keraunic.schemas.base.errors import InputError, LimitError

HEADER = "time,lat,lon,current,note\n"
GOOD = "2021-03-14T12:00:00Z,4.5,-74.1,-10.5,a\n"
BAD = {
    "2021-03-14T12:00:00Z,4.5,-74.1\n": "3 cells where 5",
    "2021-03-14T12:00:00Z,4,5,-74.1,-10.5,a\n": "6 cells where 5",
    '2021-03-14T12:00:00Z,"4.5,-74.1,-10.5,a\n': "2 cells where 5",
    "2021-02-30T12:00:00Z,4.5,-74.1,-10.5,a\n": "time is '2021-02-30T12:00:00Z'",
    "2021-03-14T25:00:00Z,4.5,-74.1,-10.5,a\n": "not a valid date or time",
    "2021-03-14,4.5,-74.1,-10.5,a\n": "not a valid date or time",
    "9999-12-31T23:59:59Z,4.5,-74.1,-10.5,a\n": "not a valid date or time",
    "1970-01-01T00:00:01Z,4.5,-74.1,-10.5,a\n": "before any lightning network",
    "2021-03-14T12:00:00Z,,-74.1,-10.5,a\n": "lat is empty",
    "2021-03-14T12:00:00Z,91,-74.1,-10.5,a\n": "from -90 to 90",
    "2021-03-14T12:00:00Z,4.5,-999,-10.5,a\n": "from -180 to 360",
    "2021-03-14T12:00:00Z,4.5W,-74.1,-10.5,a\n": "not a latitude",
    "2021-03-14T12:00:00Z,4.5,inf,-10.5,a\n": "not a longitude",
    "2021-03-14T12:00:00Z,0,0,-10.5,a\n": "stands for no place",
    "2021-03-14T12:00:00Z,4.5,-74.1,-9999,a\n": "no stroke reaches",
    "2021-03-14T12:00:00Z,4.5,-74.1,#DIV/0!,a\n": "not a number",
    "Total,,,-31.5,\n": "",
}
NOT_ROWS = ["\n", ",,,,\n", "   \n", "# paused\n", HEADER]
ODD_BUT_GOOD = [GOOD.replace("a\n", '"two\nlines"\n'), GOOD.replace("a\n", "a,,\n"), GOOD.replace("a\n", '5" nail\n')]


def zipped(content, name="a"):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize("row", BAD)
def test_a_bad_row_deep_in_a_file(read, small_blocks, row):
    found = read("Title\n\n" + HEADER + GOOD * 1200 + row + GOOD.replace("T12", "T00") * 10)
    (rejected,) = found.rejected
    assert (len(found.strokes), rejected["row"], rejected["text"]) == (1210, 1204, row.strip())
    assert BAD[row] in rejected["reason"]


@given(st.lists(st.sampled_from([*BAD, *NOT_ROWS, *ODD_BUT_GOOD, *[GOOD] * 12]), max_size=60), st.integers(64, 2000))
@settings(max_examples=60)
def test_every_row_comes_out_once_wherever_the_blocks_are_cut(read, rows, block_bytes):
    rows = [HEADER, *[GOOD] * 20, *rows]
    starts = [1 + "".join(rows[:at]).count("\n") for at in range(len(rows))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "BLOCK_BYTES", block_bytes)
        found = read("".join(rows))
    assert [each["row"] for each in found.rejected] == [
        line for line, row in zip(starts, rows, strict=True) if row in BAD
    ]
    assert found.rows == [("2021-03-14 12:00:00", 4.5, -74.1, -10.5)] * sum(
        row in (GOOD, *ODD_BUT_GOOD) for row in rows
    )


@given(
    st.lists(
        st.tuples(
            st.integers(10**18, 17 * 10**17),
            st.integers(1, 590_000),
            st.integers(-1_799_999, 1_799_999),
            st.integers(-3000, 3000),
        ),
        min_size=1,
        max_size=20,
    ),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")]),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S{}", "%d/%m/%Y %H:%M:%S{}", "%d %b %Y %I:%M:%S{} %p"]),
    st.sampled_from(["utf-8", "cp1252", "utf-16"]),
    st.permutations(range(4)),
)
def test_any_strokes_in_any_dialect_come_back_exactly(read, strokes, marks, form, encoding, order):
    separator, decimal = marks
    rows = [["Fecha", "Latitud (°)", "Longitud", "Corriente (kA)"]]
    for ns, lat, lon, current in strokes:
        time = pd.Timestamp(ns).strftime(form).format(f"{decimal}{ns % 10**9:09}")
        rows.append([time, *(str(value).replace(".", decimal) for value in (lat / 1e4, lon / 1e4, current / 10))])
    text = "\r\n".join(separator.join(row[at] for at in order) for row in rows)
    found = read(text.encode(encoding), date_order="dmy")
    assert found.strokes["time"].cast("int64").to_pylist() == [stroke[0] for stroke in strokes]
    assert [row[1:] for row in found.rows] == [(lat / 1e4, lon / 1e4, ka / 10) for _, lat, lon, ka in strokes]


def samples():
    frame = pd.read_csv(io.StringIO(HEADER + GOOD * 3))
    book = io.BytesIO()
    frame.to_excel(book)
    texts = [
        HEADER + GOOD * 3,
        "Fecha;Hora;Latitud;Longitud;Magnitud;Polaridad;Tipo\n"
        + "14/03/2021;3:04:05 p. m.;4°30'N;-74,1;10,5;neg;CG\n" * 2,
        "0 2023 06 18 14 25 39 51 60.4415 5.3766 -10 0 3 3 178.46 0.40 0.30 3.72 8.1 16.2 1.5 0 1 0 1\n" * 2,
        frame.to_json(orient="records"),
        frame.assign(time=1615723200123).to_json(orient="records", lines=True),
    ]
    packed = [gzip.compress(texts[0].encode(), mtime=0), zipped(texts[0]), frame.to_parquet(), book.getvalue()]
    return [text.encode() for text in texts] + packed


@given(
    st.sampled_from(samples()),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 9),
            st.binary(max_size=3) | st.text('",;\n:.-09e{}[] ', max_size=4).map(str.encode),
        ),
        min_size=1,
        max_size=3,
    ),
)
@settings(max_examples=200)
def test_a_damaged_file_gives_possible_strokes_or_an_input_error(read, content, edits):
    for where, length, new in edits:
        at = int(where * len(content))
        content = content[:at] + new + content[at + length :]
    with contextlib.suppress(InputError):
        for stroke in read(content).strokes.to_pylist():
            assert stroke["time"].year >= 1970 and abs(stroke["lat"]) <= 90 and -180 <= stroke["lon"] < 180


@pytest.mark.parametrize(
    "content", ["", "\n \n", HEADER, "[]", "\ufeff", gzip.compress(b""), zipped("[]"), '{"data": []}']
)
def test_a_file_with_no_rows_gives_a_notice(read, content):
    found = read(content)
    assert (len(found.strokes), found.rejected, found.notices) == (0, [], ["no_rows"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7\n", "a PDF"),
        (b"II*\x00\x08\x00", "GeoTIFF"),
        (b"\xd0\xcf\x11\xe0", r"\.xls"),
        (bytes(range(256)) * 9, "binary"),
        (bytes(5000), "binary"),
        ("<!DOCTYPE html><p>404", "web page"),
        ('{"error": "bad key"}', "no column for time, lat, lon"),
        ("Dear colleague,\nthe strokes follow.\n", "no column for time, lat, lon"),
        ("sensor,lat,lon\nA,4,-74\n", "no column for time. Its headers are: sensor, lat, lon"),
        (HEADER + "2021-03-14T12:00:00Z,x,-74.1,-10.5,a\n", "row 2: lat is 'x'.*No row can be read"),
        (HEADER + GOOD + "time,lon,lat,current,note\n" + GOOD, "line 3 is a new header"),
        (gzip.compress((HEADER + GOOD * 9000).encode())[:-20], "cut short"),
        (zipped(HEADER + GOOD)[:-30], "cut short"),
        ("\n" * 300 + HEADER + GOOD, "lines are blank"),
        ('"time,lat,lon"\n"2021-03-14 12:00,4,-74"\n', "each row in a single cell"),
        (pd.DataFrame({"time": [1.6e9], "lat": 4, "lon": -74}).astype("float32").to_parquet(), "too coarse"),
        (GOOD + HEADER + GOOD, "row 1 holds data"),
        (b"PAR1" + bytes(50), "damaged or unfinished Parquet"),
        (zipped("Hello", "README.md"), "holds no table"),
        (json.dumps([{"time": 1615723200, "lat": 4, "lon": -74}] * 2)[:-1], "cut short"),
        (json.dumps([{"time": 1615723200, "lat": 4, "lon": -74}] * 2)[:-9], "cut short"),
    ],
)
def test_an_unreadable_file_is_refused_with_the_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_missing_file(read, tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv cannot be read"):
        read(tmp_path / "gone.csv")


def test_a_cut_json_line_is_rejected_under_its_members_name(read):
    line = json.dumps({"time": 1615723200, "lat": 4, "lon": -74}) + "\n"
    found = read(zipped(line + "\n" + line[:20], "feed.jsonl"))
    assert (len(found.strokes), found.rejected[0]["row"]) == (1, 3)
    assert found.rejected[0]["file"].endswith("file.dat/feed.jsonl")


def test_a_key_that_comes_late_in_json_is_not_passed_over(read):
    records = [{"time": 1615723200, "lat": 4, "lon": -74}] * 1500
    with pytest.raises(InputError, match="the key cloud is in later records"):
        read(json.dumps([*records, records[0] | {"cloud": True}]))


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (HEADER + GOOD + "x" * (limits.LINE_BYTES + 1) + "\n" + GOOD, "line 3, in bytes"),
        (gzip.compress(b"1" * (3 << 20)), "line 1, in bytes"),
        (zipped(zipped(zipped(zipped(HEADER + GOOD)))), "limit of 3 archives"),
        (HEADER.replace("\n", "," * 20_000), "in columns"),
        ("[" * 100_000, "limit of 32 brackets"),
        ('{"a":' * 40 + "1" + "}" * 40, "limit of 32 brackets"),
        ('{"a":' * 100_000, "limit of 32 brackets"),
        ('{"time": 1615723200, "lat": 4, "lon": -74, "a":' + "[" * 40 + "]" * 40 + "}", "limit of 32 brackets"),
    ],
)
def test_limits(read, content, limit):
    with pytest.raises(LimitError, match=limit):
        read(content)


@pytest.mark.parametrize("pack", [gzip.compress, zipped])
def test_the_limit_on_unpacked_size_counts_each_byte_once(read, monkeypatch, pack):
    content = (HEADER + GOOD * 5000).encode()
    monkeypatch.setattr(limits, "UNPACKED_BYTES", len(content))
    assert len(read(pack(content)).strokes) == 5000
    with pytest.raises(LimitError, match="unpacked bytes"):
        read(pack(content + b"\n"))


def test_a_bomb_is_refused_long_before_it_is_unpacked(read):
    with pytest.raises(LimitError, match=r"times its packed size|bytes a row"):
        read(gzip.compress(gzip.compress(HEADER.encode()) + gzip.compress(GOOD.encode() * 100_000) * 2000, 1))
