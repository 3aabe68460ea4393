"""A file as people save it gives the same strokes as a clean one."""

import bz2
import datetime as dt
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import geopandas
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

ROWS = [("2021-03-14 15:04:05.25", 4.5, -74.125, -12.5), ("2021-03-04 00:04:05", -1.25, -72.5, 8.0)]
CLEAN = "time,lat,lon,peak_current_ka\n2021-03-14T15:04:05.25Z,4.5,-74.125,-12.5\n2021-03-04T00:04:05Z,-1.25,-72.5,8\n"
SPANISH = (
    "Fecha y Hora;LATITUD (°);Longitud (º);Corriente máxima [kA];Municipio\r\n"
    '14/03/2021 15:04:05,25;4,5;-74,125;-12,5;"Bogotá;\r\nD. C."\r\n04/03/2021 0:04:05;-1,25;-72,5;8;Chía\r\n'
)
RECORDS = [dict(zip(("time", "lat", "lon", "current"), row, strict=True)) for row in ROWS]


def table(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def tarred(content):
    packed, entry = io.BytesIO(), tarfile.TarInfo("./day/a.csv")
    entry.size = len(content)
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        tar.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


def workbook(*sheets, epoch=None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def lines(text):
    return text.splitlines(keepends=True)


TEXTS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "spaces, also between date and clock": CLEAN.replace(",", " ").replace("T", " "),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled carriage returns": CLEAN.replace("\n", "\r\r\n"),
    "titles": "Descargas por fecha y hora\nFecha:,2021-04-01\nLatitud:,4.5\n\n" + CLEAN,
    "Excel's sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "header as a comment": "# " + CLEAN,
    "units below the header": CLEAN.replace("\n", "\nUTC,deg,deg,kA\n", 1),
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separator on one row": CLEAN.replace("-12.5\n", "-12.5,\n"),
    "joined files": "\ufeff" + "".join(lines(CLEAN)[:2]) + "\ufeff" + "".join(lines(CLEAN)[::2]),
    "typographic minus": CLEAN.replace(",-", ",−"),
    "quoted decimal commas": CLEAN.replace("4.5,-74.125,-12.5", '"4,5","-74,125","-12,5"'),
    "unit in the cells": CLEAN.replace("-12.5", "-12.5 kA").replace(",8\n", ",+8kA\n"),
    "Spanish": SPANISH,
    **{name: SPANISH.encode(name) for name in ("cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-8-sig")},
    "JSON array": json.dumps(RECORDS, indent=2),
    "JSON in an envelope": json.dumps({"lat": 4, "time": "2021-04-01T00:00Z", "data": RECORDS}),
    "JSON in an indented envelope": json.dumps({"count": 2, "events": RECORDS}, indent=1),
    "JSON with a record to each line": '{"strokes": [\n' + ",\n".join(map(json.dumps, RECORDS)) + "\n]}\n",
    "JSON lines": "\n".join(map(json.dumps, RECORDS)).encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "tar": tarred(CLEAN.encode()),
    "zip from a Mac": zipped(
        {
            "__MACOSX/._a.csv": b"\0\5\26",
            ".DS_Store": b"\0",
            "LEEME.txt": "time lat lon",
            "a.csv": CLEAN,
            "b.pdf": "%PDF",
        }
    ),
    "zip of unlike parts": zipped(
        {"1.csv": "".join(lines(CLEAN)[:2]), "2.gz": gzip.compress(json.dumps(RECORDS[1:]).encode())}
    ),
    "zip with a list of sensors": zipped({"sensors.csv": "sensor,lat,lon\nA,4,-74\n", "z.csv": CLEAN}),
}


@pytest.mark.parametrize("form", TEXTS)
def test_texts_and_containers(read, form):
    found = read(TEXTS[form])
    assert (found.rows, found.rejected) == (ROWS, [])


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [
        ("time", "2021-03-14 10:04:05.25-05:00", "2021-03-04T01:04:05+0100"),
        ("time", "2021-03-14 15:04:05.25 UTC", "2021-03-03 19:04:05 GMT-5"),
        ("time", "3/14/2021 3:04:05.25 PM", "3/4/2021 12:04:05 AM"),
        ("Fecha", "14/03/2021 3:04:05,25 p. m.", "4/03/2021 12:04:05 a.\xa0m."),
        ("Fecha", "14.03.2021 15:04:05.250", "04.03.2021 00:04:05"),
        ("Fecha", "14-MAR-21 15:04:05.25", "04-MAR-21 00:04:05"),
        ("Fecha", "domingo, 14 de marzo de 2021 15:04:05.25", "4 mar. 2021 00:04:05"),
        ("when", "Mar 14, 2021 15:04:05.25", "Thu, 4 Mar 2021 00:04:05 GMT"),
        ("Date (dd/mm/yy)", "14/03/21 15:04:05.25", "04/03/21 00:04:05"),
        ("time", "2021/03/14 15:04:05.25", "2021/3/4 0:04:05"),
        ("time", "20210314T150405.25Z", "20210304000405"),
        ("Hora (UTC-5)", "2021-03-14 10:04:05.25", "2021-03-03 19:04:05"),
        ("momento", "2021-03-14 15:04:05.25", "2021-03-04 00:04:05"),
        ("time", "1615734245.25", "1614816245"),
        ("time", "1615734245250", "1614816245000"),
        ("time", "1615734245250000", "1614816245000000"),
        ("time", "1615734245250000000", "1614816245000000000"),
        ("time", "1.61573424525e+9", "1.614816245e+9"),
        ("time", "44269.6278385417", "44259.0028356481"),
        ("Hora;Fecha", "15:04:05,25;14/03/2021", "00:04:05;04/03/2021"),
        ("Fecha;Hora", "14/03/2021 0:00;3:04:05.25 PM", "04/03/2021 0:00;12:04:05 AM"),
        ("Fecha;Hora", "44269;0,6278385417", "44259;0,0028356481"),
        ("date;time", "20210314;150405.25", "20210304;405"),
        ("date;time;nanoseconds", "2021-03-14;15:04:05;250000000", "2021-03-04;00:04:05;0"),
        ("Fecha;Segundos", "14/03/2021 15:04;5,25", "04/03/2021 0:04;5"),
        ("time_utc;hora_local", "2021-03-14 15:04:05.25;10:04:05", "2021-03-04 00:04:05;19:04:05"),
        ("date;time;AM/PM", "2021-03-14;3:04:05.25;p. m.", "2021-03-04;12:04:05;AM"),
        ("time;ms", "2021-03-14 15:04:05.25;250", "2021-03-04 00:04:05;0"),
        ("Año;Mes;Día;Hora;Minuto;Segundo", "2021;3;14;15;4;5,250", "21;marzo;4;0;4;5"),
        ("year;month;day;time", "2021;3;14;15:04:05.25", "2021;3;4;00:04:05"),
        ("fecha;hora;min;seg;ms", "2021-03-14;15;4;5;250", "2021-03-04;0;4;5;0"),
        ("time;utc_offset", "2021-03-14 16:04:05.25;+01:00", "2021-03-03 19:04:05;-5"),
        (
            "Hora local;Hora UTC",
            "2021-03-14 10:04:05;2021-03-14 15:04:05.25",
            "2021-03-03 19:04:05;2021-03-04 00:04:05",
        ),
        (
            "fecha;hora;fecha_utc;hora_utc",
            "2021-03-14;10:04:05.25;2021-03-14;15:04:05.25",
            "2021-03-03;19:04:05;2021-03-04;00:04:05",
        ),
        ("received_time;time", "2021-03-15 01:00:00;2021-03-14 15:04:05.25", "2021-03-15 01:00:00;2021-03-04 00:04:05"),
    ],
)
def test_times(read, header, one, other):
    found = read(table(f"{header};lat;lon;current", f"{one};4.5;-74.125;-12.5", f"{other};-1.25;-72.5;8"))
    assert (found.rows, found.rejected) == (ROWS, [])


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [
        ("stroke_lat;Longitud descarga", "4.5;-74.125", "-1.25;-72.5"),
        ("lat;lon", "4.5;285.875", "-1.25;287.5"),
        ("lat;lon", "4°30'00\"N;74°07'30\"W", "1°15'00\"S;72°30'00\"W"),
        ("lat;lon", "4º 30′ N;74º 7,5′ O", "-1º 15′;-72º 30′"),
        ("lat;lon", "N 4 30;W 74 07 30", "1:15:00 s;72d30m Oeste"),
        ("lat;lon", "4.5N;74.125W", "1.25 S;72.5°O"),
        ("lat;N/S;lon;E/W", "4.5;N;74.125;W", "1.25;S;72.5;W"),
        ("Latitud (N);Longitud (W)", "4.5;74.125", "-1.25;72.5"),
        ("Latitud Norte;Longitud Oeste", "4.5;-74.125", "-1.25;-72.5"),
        ("lat_deg;lat_min;lat_sec;lon_deg;lon_min;lon_sec", "4;30;0;-74;7;30", "-1;15;0;-72;30;0"),
    ],
)
def test_places(read, header, one, other):
    found = read(table(f"time;{header};current", f"{ROWS[0][0]};{one};-12.5", f"{ROWS[1][0]};{other};8"))
    assert (found.rows, found.rejected) == (ROWS, [])


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [
        ("current", "-12500", "8000"),
        ("Corriente (A)", "-12.500,0", "8.000,0"),
        ("peak_current_a", "-12,500.0", "8 000"),
        ("Valor estimado (kA)", "-12.5", "8"),
        ("current", "(12.5)", "8"),
        ("Magnitud;Polaridad", "12.5;-1", "8;1"),
        ("Intensidad;Polaridad", "12.5;Negativa", "8;POSITIVO"),
        ("amplitude;sign", "12500;-", "8000;+"),
        ("current;polarity", "12.5;N", "8;P"),
        ("current;polarity", "-12.5;1", "8;0"),
        ("current;type", "12.5;CG-", "8;+CG"),
        ("current;tipo", "12.5;negativo", "8;positivo"),
    ],
)
def test_currents(read, header, one, other):
    found = read(
        table(f"time;lat;lon;{header}", f"{ROWS[0][0]};4.5;-74.125;{one}", f"{ROWS[1][0]};-1.25;-72.5;{other}")
    )
    assert (found.rows, found.rejected) == (ROWS, [])


def test_minus_zero_degrees_is_south(read):
    assert read("time;lat;lon\n2021-03-14 15:04;-0°30';-74°\n")["lat"] == [-0.5]


def test_a_leap_second_runs_on_into_the_next_day(read):
    assert read("time,lat,lon\n2016-12-31T23:59:60.5Z,4,-74\n")["time"] == ["2017-01-01 00:00:00.5"]


def test_unix_nanoseconds_keep_every_digit(read):
    for content in (
        "time,lat,lon\n1478131205740870602,4,-74\n",
        '{"time": 1478131205.740870602, "lat": 4, "lon": -74}',
    ):
        assert read(content)["time"] == ["2016-11-03 00:00:05.740870602"]


def test_the_date_line_and_the_equator(read):
    found = read(table("time,lat,lon", *(f"2021-03-14 15:04,0,{lon}" for lon in (180, -180, 179.9999, 359.9))))
    assert found["lon"] == [-180, -180, 179.9999, -0.1]


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_workbooks_with_a_cover_and_a_sheet_for_each_day(read, epoch):
    times = [dt.datetime.fromisoformat(row[0]) for row in ROWS]
    first = [["Informe"], [], [None, "Fecha", "Latitud", "Longitud", "kA"], [None, times[0], *ROWS[0][1:]]]
    second = [["Fecha", "Hora", "lat", "lon", "kA"], [times[1].date(), times[1].time(), "-1,25", -72.5, 8]]
    content = workbook([["Red", "RECMA"]], first, second, epoch=epoch)
    for packed in (content, gzip.compress(content), zipped({"a.xlsx": content})):
        assert read(packed).rows == ROWS
    assert read(content, sheet="sheet3").rows == ROWS[1:]


def test_serial_dates_follow_the_workbooks_own_epoch(read):
    content = workbook([["time", "lat", "lon"], [44269.5 - 1462, 4, -74]], epoch=CALENDAR_MAC_1904)
    assert read(content)["time"] == ["2021-03-14 12:00:00"]


@pytest.mark.parametrize("unit", ["ms", "ns"])
def test_parquet(read, unit):
    frame = pd.DataFrame(RECORDS)
    frame["time"] = (
        pd.to_datetime(frame["time"], format="ISO8601", utc=True).dt.tz_convert("America/Bogota").dt.as_unit(unit)
    )
    assert (
        read(frame.to_parquet(), timezone="Europe/Madrid").rows == read(gzip.compress(frame.to_parquet())).rows == ROWS
    )


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp", ".shp.zip", ".parquet"])
def test_point_layers_in_another_crs(read, tmp_path, suffix):
    frame = pd.DataFrame(RECORDS)
    points = geopandas.points_from_xy(frame.pop("lon"), frame.pop("lat"), crs=4326)
    layer, path = geopandas.GeoDataFrame(frame, geometry=points).to_crs(9377), tmp_path / f"strokes{suffix}"
    (layer.to_parquet if suffix == ".parquet" else layer.to_file)(path)
    assert [(time, round(lat, 7), round(lon, 7), ka) for time, lat, lon, ka in read(path).rows] == ROWS


def test_geojson_keeps_nanoseconds(read):
    point = {"type": "Point", "coordinates": [-74, 4, 2600]}
    feature = {"type": "Feature", "geometry": point, "properties": {"time": "2021-03-14T15:04:05.123456789Z"}}
    for content in (
        json.dumps({"type": "FeatureCollection", "features": [feature] * 2}),
        f"{json.dumps(feature)}\n" * 2,
    ):
        assert read(content)["time"] == ["2021-03-14 15:04:05.123456789"] * 2


def test_columns_can_be_named_or_numbered(read):
    columns = {"time": "t0", "lat": "phi", "lon": "lambda", "current": "I max"}
    assert read(CLEAN.replace("time,lat,lon,peak_current_ka", "t0,phi,lambda,I max"), columns=columns).rows == ROWS
    assert read("".join(lines(CLEAN)[1:]), columns=dict(zip(columns, "1234", strict=True))).rows == ROWS
