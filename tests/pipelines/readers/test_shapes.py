"""The same three strokes, in the shapes that services and vendors give them."""

import gzip
import io
import json

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

from keraunic.pipelines.readers.tables import Column, read_table
from keraunic.schemas.base.errors import InputError, LimitError

ROWS = [
    ("2022-05-17 18:02:46.582", 6.125, -74.875, -13.8),
    ("2022-05-17 18:05:05.94", 6.25, -74.625, 6.1),
    ("2022-05-17 19:07:29.375", 6.375, -75.125, -52.1),
]
RECORDS = [dict(zip(("time", "lat", "lon", "current"), row, strict=True)) for row in ROWS]
TO_COLOMBIA = pyproj.Transformer.from_crs(4326, 9377, always_xy=True).transform


def with_places(header, cell, rows=ROWS):
    return f"time\t{header}\tcurrent\n" + "".join(f"{t}\t{cell(lat, lon)}\t{ka}\n" for t, lat, lon, ka in rows)


def as_wkb(lat, lon):
    return shapely.to_wkb(shapely.set_srid(shapely.Point(lon, lat), 4326), hex=True, include_srid=True)


PLACES = {
    "geometry": lambda lat, lon: f"POINT ({lon} {lat})",
    "shape": lambda lat, lon: f"SRID=4326;Point Z({lon} {lat} 0)",
    "projected": lambda lat, lon: "SRID=9377;POINT({} {})".format(*TO_COLOMBIA(lon, lat)),
    "geom": as_wkb,
    "geo": lambda lat, lon: json.dumps({"type": "Point", "coordinates": [lon, lat]}),
    "Location": lambda lat, lon: f"({lat}, {lon})",
    "coordinates": lambda lat, lon: f"[{lon},{lat}]",
    "Ubicación": lambda lat, lon: f"{lat}; {lon}".replace(".", ","),
    "where": lambda lat, lon: f"{int(lat)}°{lat % 1 * 60}'N {int(-lon)}°{-lon % 1 * 60}'W",
}


@pytest.mark.parametrize("header", PLACES)
def test_a_place_in_one_cell(read, header):
    found = read(with_places(header, PLACES[header]))
    assert found["lat"] + found["lon"] == pytest.approx([row[at] for at in (1, 2) for row in ROWS], abs=1e-8)


def test_a_pair_that_fits_either_way_needs_its_order(read):
    galicia = [(time, 42.5, -8.25, ka) for time, _, _, ka in ROWS]
    content = with_places("coordinates", lambda lat, lon: f"{lon}, {lat}", galicia)
    with pytest.raises(InputError, match='"lon_lat=coordinates" if it comes second'):
        read(content)
    assert read(content, columns={"lon_lat": "coordinates"}).rows == galicia
    assert read(content.replace("coordinates", "Long/Lat")).rows == galicia
    points = [{"time": t, "at": {"type": "Point", "coordinates": [x, y]}, "current": ka} for t, y, x, ka in galicia]
    assert read(json.dumps(points)).rows == galicia


def test_points_written_backwards_or_projected_stop_the_file(read):
    backwards = with_places("wkt", lambda lat, lon: f"POINT({lat} {lon})")
    with pytest.raises(InputError, match="order is in doubt"):
        read(backwards)
    assert read(backwards, columns={"lat_lon": "wkt"}).rows == ROWS
    projected = with_places("wkt", lambda lat, lon: "POINT({} {})".format(*TO_COLOMBIA(lon, lat)))
    with pytest.raises(InputError, match="--crs"):
        read(projected)
    assert read(projected, crs="EPSG:9377")["lat"] == pytest.approx([6.125, 6.25, 6.375])


def test_a_bad_place_loses_only_its_row(read):
    found = read(with_places("geometry", PLACES["geometry"]).replace("(-74.625 6.25)", "EMPTY"))
    assert (found.rows, [each["row"] for each in found.rejected]) == (ROWS[::2], [3])


def test_other_tables_take_a_place_in_one_cell(saved):
    columns = [Column("name", "text"), Column("lat", "latitude"), Column("lon", "longitude")]
    rows = read_table(saved("name,WKT\nT1,POINT (-74.5 6.25)\n"), columns).rows
    assert rows.to_numpy().tolist() == [["T1", 6.25, -74.5]]


CLOCKS = [record | {"time": record["time"][11:]} for record in RECORDS]
NESTED = {
    "deep": {"status": "ok", "response": {"page": {"found": RECORDS}}},
    "groups, some empty": [
        {"zone": "south", "date": "2022-05-16", "slots": [{"start": "17:00", "hits": []}]},
        {"zone": "north", "slots": [{"start": "17:00", "hits": []}, {"start": "18:00", "hits": RECORDS}]},
    ],
    "groups in a named list": {"data": [{"hour": 18, "hits": RECORDS[:2]}, {"hour": 19, "hits": RECORDS[2:]}]},
    "a query's own place and time": {"lat": 6, "lon": -75, "time": "2022-05-20T00:00Z", "count": 3, "hits": RECORDS},
    "beside sensors": {"sensors": [{"lat": 4.5, "lon": -74}], "hits": RECORDS},
    "by id": {f"k{number}": record for number, record in enumerate(RECORDS)},
    "the date on the group": [{"day": "2022-05-17", "hits": CLOCKS}],
    "the date as the key": {"2022-05-16": [], "2022-05-17": CLOCKS},
    "by rows": pd.DataFrame(RECORDS).to_dict("split"),
    "a place in a member": {
        "strikes": [{"time": t, "at": {"lat": y, "lon": x}, "ka": ka, "by": [{"id": 1}]} for t, y, x, ka in ROWS]
    },
    "by columns": pd.DataFrame(RECORDS).to_dict("list"),
    "as pandas writes it": pd.DataFrame(RECORDS).to_dict(),
    "with lists of their own": [record | {"sig": [{"lat": 1.5, "lon": 2.5}], "tags": []} for record in RECORDS],
}


@pytest.mark.parametrize("shape", NESTED)
def test_records_nested_in_json(read, shape):
    found = read(json.dumps(NESTED[shape]))
    assert (found.rows, found.rejected, found.notices) == (ROWS, [], ["timezone_assumed"])


@pytest.mark.parametrize(
    "content",
    [
        {"ground": RECORDS[:2], "cloud": RECORDS[2:]},
        {"strokes": RECORDS[:2], "cloud_pulses": RECORDS[2:]},
        [{"kind": "CG", "hits": RECORDS[:2]}, {"kind": "IC", "hits": RECORDS[2:]}],
    ],
)
def test_a_group_s_type_goes_to_its_records(read, content):
    assert read(json.dumps(content))["cloud"] == [False, False, True]


def test_lists_that_may_hold_the_same_lightning_twice_are_named(read):
    assert "column_unused" in read(json.dumps({"flashes": RECORDS[:1], "pulses": RECORDS})).notices


def test_nulls_among_records_are_rejected(read):
    found = read(json.dumps({"feed": [None, *RECORDS, None]}))
    assert (found.rows, len(found.rejected)) == (ROWS, 2)


@pytest.mark.parametrize(
    "line",
    [
        "time={} lat={} lon={} current={}",
        "fecha: {}; latitud: {}; longitud: {}; corriente: {} kA",
        "7,{},lat={},lon={},Ip={}",
    ],
)
def test_labelled_cells(read, line):
    assert read("".join(line.format(*row) + "\n" for row in ROWS)).rows == ROWS


def test_labels_in_another_order_are_not_read_by_position(read):
    lines = ["{},lat={},lon={},ka={}\n".format(*row) for row in ROWS] + [
        "{0},lon={2},lat={1},ka={3}\n".format(*ROWS[0])
    ]
    found = read("".join(lines))
    assert (found.rows, len(found.rejected)) == (ROWS, 1)


def test_six_field_gld360(read):
    found = read("".join("{}  {}  {}  {:+} kA\n".format(*row) for row in ROWS), timezone="America/Bogota")
    assert (found.rows, found.notices) == (ROWS, ["timezone_not_used"])


def test_earth_networks_type_40_is_a_ground_stroke_of_unknown_current(read):
    found = read(
        "type,timestamp,latitude,longitude,peakcurrent,icheight,eeMajor,eeMinor\n"
        "40,2022-05-17T18:02:46,6.1,-74.9,0,0,0,0\n1,2022-05-17T18:02:47,6.1,-74.9,4300,9000,800,200\n"
    )
    assert (found["cloud"], found["peak_current_ka"]) == ([False, True], [None, 4.3])
    assert found["semi_major_km"][1] == pytest.approx(0.4)


def test_vaisala_s_ellipses_in_metres(read):
    found = read(
        "time,longitude,latitude,signalStrengthKA,cloud,ellSemiMajM,ellSemiMinM\n"
        "2022-05-17T18:02:46Z,-74.9,6.1,-13.8,false,1500,250\n"
    )
    assert (found["semi_major_km"], found["semi_minor_km"]) == ([1.5], [0.25])


@pytest.mark.parametrize("options", [{}, {"records": "flashes"}])
def test_ualf_2_flashes_among_cloud_rows(read, options):
    row = "2 0 2022 5 17 18 2 46 {} 6.1 -74.9 0 0 {} 0 {} 0 5 6 10.0 0.4 0.2 1.0 5.0 10.0 3.0 {} 1 1 1\n"
    found = read(row.format(1000, -20, 3, 0) + row.format(90_000_000, 4, 0, 1), **options)
    assert (found["cloud"], found["record"][0], found["multiplicity"][0]) == ([False, True], "flash", 3)
    assert "mixed_records" not in found.notices


def test_a_missing_part_of_the_time_is_asked_for(read):
    content = "ano,mes,dia,uur,min,seg,lat,lon\n2022,5,17,18,2,46.582,6.1,-74.9\n"
    with pytest.raises(InputError, match="--column hour=HEADER"):
        read(content)
    assert read(content, columns={"hour": "uur"})["time"] == [ROWS[0][0]]


@pytest.mark.parametrize("units", [",,min", "aaaa-mm-dd,hh:mm:ss,[horas]", ",,MWh"])
def test_rows_of_units(saved, units):
    assert (
        len(read_table(saved(f"date,time,lost\n{units}\n2019-03-04,16:10:00,12\n"), [Column("time", "time")]).rows) == 1
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0"/>', "WFS or GML"),
        ('<?xml version="1.0"?><ows:ExceptionReport/>', "report of an error"),
        ('<?xml version="1.0"?><strokes><s lat="6"/></strokes>', "it is XML. Convert"),
        ("<html><body>404</body></html>", "download fail"),
    ],
)
def test_markup_is_refused_as_what_it_is(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_rows_that_pack_into_nothing_are_refused_early(read):
    rows, file = 1_500_000, io.BytesIO()
    pq.write_table(pa.table({"time": pa.repeat(1652810531, rows), "lat": [6.1] * rows, "lon": [-74.9] * rows}), file)
    for content in file.getvalue(), gzip.compress(b"time,lat,lon\n" + b"2022-05-17T18:02Z,6.1,-74.9\n" * rows, 1):
        with pytest.raises(LimitError, match="2 bytes a row"):
            read(content)
