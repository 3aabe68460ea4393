import gzip
import io

import numpy as np
import pandas as pd
import pytest

from keraunic.pipelines.readers.tables import Column, headers, json_records, read_table, stream_table
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError

SITES = [
    Column("name", "text", ("nombre",)),
    Column("lat", "latitude"),
    Column("lon", "longitude"),
    Column("height_m", aliases=("height", "altura"), required=False),
    Column("circuits", "integer", required=False),
    Column("active", "boolean", required=False),
]
REPORTS = [Column("sensor", "text"), Column("time", "time"), Column("azimuth_deg", required=False)]


def test_a_table_as_excel_saves_it_in_colombia(saved):
    content = (
        "Sitios;;;;\n\nNombre;Latitud;Longitud;Altura (m);Nota\n007;4,6;-74,1;2.640,5;\n;;;;\nNA;6°15'N;75°30'O;;x\n"
    )
    table = read_table(saved(content.encode("cp1252")), SITES)
    expected = {"name": ["007", "NA"], "lat": [4.6, 6.25], "lon": [-74.1, -75.5], "height_m": [2640.5, np.nan]}
    np.testing.assert_equal(table.rows.to_dict("list"), expected)
    assert (list(table.rows.index), table.unused) == ([4, 6], ["Nota"])


def test_integers_and_booleans(saved):
    rows = read_table(saved("name,lat,lon,circuits,active\nA,4,-74,2.0,Sí\nB,4,-74,1,FALSE\n"), SITES).rows
    assert (list(rows["circuits"]), list(rows["active"])) == ([2, 1], [True, False])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,lat,lon\nA,4,-74\nB,abc,-74\n", r"file\.dat, row 3: lat is 'abc'"),
        ("name,lat,lon\n,4,-74\n", "row 2: name is empty"),
        ("name,lat,lon\nA,4,-74\nB,4,5,-74\n", "row 3: the row has 4 cells"),
        ("name,lat,lon\nA,4,-74\n# 2,abc,-74\n", "row 3: lat is 'abc'"),
        ("name,lat,lon,circuits\nA,4,-74,1.5\n", "not a whole number"),
        ("name,lat,lon,active\nA,4,-74,maybe\n", "not yes or no"),
        ("name,lat,lon,height (ft)\nA,4,-74,100\n", "is in ft, but height_m is needed"),
        ("name,lat,lon,height,Height\nA,4,-74,10,20\n", "could each be height_m"),
        ("name;lat;lon;height\nA;4;-74;2.640\n", "--decimal"),
        ("name,lat\nA,4\n", "no column for lon"),
        ("name,lat,lon\n", "has no rows"),
        ("", "has no rows"),
    ],
)
def test_a_fault_names_file_row_column_and_value(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(content), SITES)


def test_thousands_follow_the_decimal_mark_of_the_other_columns(saved):
    assert list(read_table(saved("name;lat;lon;height\nA;4,6;-74,1;2.640\n"), SITES).rows["height_m"]) == [2640]
    assert list(read_table(saved("name;lat;lon;height\nA;4.6;-74.1;2.640\n"), SITES).rows["height_m"]) == [2.64]


@pytest.mark.parametrize("last", ["Total,,30", "TOTAL:,3,30", ",Suma,30"])
def test_a_row_of_totals_is_left_out_with_a_notice(saved, last):
    table = read_table(
        saved(f"tower,a,rho\nT1,1,10\nT2,2,20\n{last}\n"), [Column("tower", "text"), Column("a"), Column("rho")]
    )
    assert (list(table.rows["rho"]), [each.code for each in table.notices]) == ([10, 20], ["total_row"])


@pytest.mark.parametrize(
    "content",
    [
        "812.5\n790\n1001.25\n",
        "812,5\n790\n1001,25\n",
        "Peak (kV)\n812,5\n\n790\n1001,25",
        "Run 7\npeak kV\n812.5\n790\n1001.25\n",
    ],
)
def test_a_single_column_with_or_without_a_header(saved, content):
    assert list(read_table(saved(content), [Column("peak_kv", aliases=("peak",))]).rows["peak_kv"]) == [
        812.5,
        790,
        1001.25,
    ]


@pytest.mark.parametrize(
    "content",
    [
        "Fecha Salida\n25/04/2018 02:47\n",
        "Fecha Salida,Año,Hora Salida,Causa\n2018-04-25 02:47:00,2018,02:47:00,Recierre\n",
        "Fecha de salida;Hora de salida;Fecha de entrada;Hora de entrada\n25/04/2018;2:47 a. m.;26/04/2018;03:00\n",
        "Trip time,Restored time,Duration\n2018-04-25 02:47,2018-04-25 03:00,00:13\n",
    ],
)
def test_outage_logs_in_local_time(saved, content):
    times = read_table(saved(content), [Column("time", "time")], ReadOptions(timezone="America/Bogota")).rows["time"]
    assert (list(times), times.dtype) == ([pd.Timestamp("2018-04-25 07:47Z")], "datetime64[ns, UTC]")


def test_a_second_time_may_be_empty(saved):
    columns = [Column("start", "time"), Column("end", "time", required=False)]
    rows = read_table(saved("start,end\n2020-01-02 10:00Z,\n2020-01-03 10:00Z,2020-01-03 11:00Z\n"), columns).rows
    assert list(rows["end"].isna()) == [True, False]


def test_an_optional_time_is_read_only_from_its_own_column_and_may_be_a_date(saved):
    columns = [Column("sensor", "text"), Column("valid_from", "time", required=False)]
    assert list(read_table(saved("sensor,date\nA,2020-01-02 10:00\n"), columns).rows) == ["sensor"]
    rows = read_table(saved("sensor,valid_from\nA,2020-01-02\nB,\n"), columns).rows
    assert list(rows["valid_from"]) == [pd.Timestamp("2020-01-02", tz="UTC"), pd.NaT]


def test_several_sheets_that_fit_need_a_choice(saved):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for name in "AB":
            pd.DataFrame({"name": [name], "lat": [4], "lon": [-74]}).to_excel(book, sheet_name=name, index=False)
    with pytest.raises(InputError, match="--sheet"):
        read_table(saved(content.getvalue()), SITES)
    assert list(read_table(saved(content.getvalue()), SITES, ReadOptions(sheet="B")).rows["name"]) == ["B"]


def test_streaming_sets_bad_rows_aside(saved):
    path = saved(gzip.compress(b"Sensor,Time,Azimuth_Deg\nA,2020-01-02T10:00:00.000000001Z,\nB,never,3\n"))
    ((rows, rejected),) = stream_table(path, REPORTS)
    assert (rows["time"][0].value % 10, rows["azimuth_deg"].null_count, rejected["row"].to_pylist()) == (1, 1, [3])
    assert headers(path) == {"sensor", "time", "azimuth_deg"}


def test_json_records_keep_their_lists_and_whole_numbers(saved):
    line = b'{"time": 1586710547067917001, "lat": 1, "sig": [{"sta": 689}]}\n'
    record = {"time": 1586710547067917001, "lat": 1, "sig": [{"sta": 689}]}
    assert list(json_records(saved(gzip.compress(line + b"\n" + line)))) == [(1, record), (3, record)]
    assert list(json_records(saved(line))) == [(1, record)]
