"""What could be read two ways is decided on stated evidence, or stops and names the option that settles it."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from keraunic.schemas.base.errors import InputError

NOON = "2021-03-14T12:00:00Z"


def at_times(*times, header="time"):
    return f"{header},lat,lon,current\n" + "".join(f"{time},4,-74,-10\n" for time in times)


def with_cells(header, *cells):
    return f"time;lat;lon;{header}\n" + "".join(
        f"2021-03-14T12:{n % 60:02}Z;4;-74;{cell}\n" for n, cell in enumerate(cells)
    )


@pytest.mark.parametrize(
    ("content", "names", "option", "column", "expected"),
    [
        (at_times("03/04/2021 10:00"), "--date-order dmy", {"date_order": "dmy"}, "time", ["2021-04-03 10:00:00"]),
        (at_times("03/04/2021 10:00"), "--date-order mdy", {"date_order": "mdy"}, "time", ["2021-03-04 10:00:00"]),
        (at_times("21/04/18 10:00"), "--date-order ymd", {"date_order": "ymd"}, "time", ["2021-04-18 10:00:00"]),
        (
            at_times("13/04/2021 10:00", "04/14/2021 10:00"),
            "--date-order",
            {"date_order": "dmy"},
            "time",
            ["2021-04-13 10:00:00"],
        ),
        (
            at_times("2021-03-14 07:00", header="Hora local"),
            "--input-timezone",
            {"timezone": "America/Bogota"},
            "time",
            ["2021-03-14 12:00:00"],
        ),
        (
            "Hora legal de Colombia\n" + at_times("2021-03-14 07:00"),
            "--input-timezone",
            {"timezone": "Etc/GMT+5"},
            "time",
            ["2021-03-14 12:00:00"],
        ),
        (
            at_times("2021-03-14 07:00,2021-03-14 12:00", header="time,Fecha"),
            '"time=Fecha"',
            {"columns": {"time": "Fecha"}},
            "time",
            ["2021-03-14 12:00:00"],
        ),
        (
            at_times("2021-03-14,21:00:00,02:00:00", header="date,hora_local,hora_utc"),
            "--column",
            {"columns": {"time": "hora_local"}, "timezone": "America/Bogota"},
            "time",
            ["2021-03-15 02:00:00"],
        ),
        (
            at_times("2021-03-14,10:00:00,15:00:00", header="date,hora,hora_utc"),
            "--column",
            {"columns": {"time": "hora_utc"}},
            "time",
            ["2021-03-14 15:00:00"],
        ),
        (
            at_times("2021-03-14 05:00,02:47", header="Fecha,Hora"),
            '"time=Hora"',
            {"columns": {"time": "Hora"}},
            "time",
            ["2021-03-14 02:47:00"],
        ),
        (with_cells("es_nube", 0, 1), '"cloud=es_nube"', {"columns": {"cloud": "es_nube"}}, "cloud", [False, True]),
        (with_cells("current", -500, 700), "--current-unit", {"current_unit": "A"}, "peak_current_ka", [-0.5, 0.7]),
        (with_cells("current (kA)", -15000), "--current-unit A", {"current_unit": "A"}, "peak_current_ka", [-15]),
        (with_cells("current (A)", -15), "--current-unit kA", {"current_unit": "kA"}, "peak_current_ka", [-15]),
        (with_cells("current", "-12,345"), "--decimal", {"decimal": ","}, "peak_current_ka", [-12.345]),
        (
            with_cells("current;peak_current", "-5;-7"),
            "--column",
            {"columns": {"current": "current"}},
            "peak_current_ka",
            [-5],
        ),
        (
            with_cells("magnitude;polarity", "5;0", "7;1"),
            "--column polarity=",
            {"columns": {"polarity": ""}},
            "peak_current_ka",
            [5, 7],
        ),
        (with_cells("type", 0, 1), '"cloud=type"', {"columns": {"cloud": "type"}}, "cloud", [False, True]),
        (with_cells("type", 1, 2), '"ground=type"', {"columns": {"ground": "type"}}, "cloud", [False, True]),
        (with_cells("latitude", 5), "lat=latitude", {"columns": {"lat": "latitude"}}, "lat", [5]),
        (f"time,lat,lon\n{NOON},-74.1,4.6\n", "look swapped", {"columns": {"lat": "lon", "lon": "lat"}}, "lat", [4.6]),
        (
            f"time,lat,lon\n{NOON},-101.9,33.6\n",
            "look swapped",
            {"columns": {"lat": "lon", "lon": "lat"}},
            "lat",
            [33.6],
        ),
        (f"time,lat,lon\n{NOON},78.2,15.6\n", '"lat=lat"', {"columns": {"lat": "lat"}}, "lat", [78.2]),
        (f"time,x,y\n{NOON},5000000,2000000\n", "--crs", {"crs": "EPSG:9377"}, "lon", [pytest.approx(-73)]),
        (
            f"time,lat,lon\n{NOON},2000000,5000000\n",
            "--crs",
            {"crs": "EPSG:9377", "columns": {"x": "lon", "y": "lat"}},
            "lat",
            [pytest.approx(4)],
        ),
    ],
)
def test_it_stops_and_the_option_that_it_names_settles_it(read, content, names, option, column, expected):
    with pytest.raises(InputError, match=names):
        read(content)
    assert read(content, **option)[column] == expected


def test_the_last_row_can_settle_the_date_order(read, small_blocks):
    found = read(at_times(*["03/04/2021 10:00"] * 6000, "03/13/2021 10:00"))
    assert found["time"][0] == "2021-03-04 10:00:00"
    assert found.decisions["date order"] == ("month first", "time has 03/13/2021")


def test_a_late_change_of_date_order_stops_the_file(read, small_blocks):
    with pytest.raises(InputError, match="day and month change places"):
        read(at_times(*["13/04/2021 10:00"] * 6000, "04/14/2021 10:00"))


def test_the_last_row_can_settle_the_decimal_mark(read, small_blocks):
    assert read(with_cells("current", *["-12,345"] * 5000, "-1,5"))["peak_current_ka"][0] == -12.345


def test_a_late_change_of_unit_stops_the_file(read, small_blocks):
    with pytest.raises(InputError, match="start in A"):
        read(with_cells("current", *[-12345] * 1000, *[-12] * 1000))


def test_dates_that_read_the_same_either_way_need_no_option(read):
    assert read(at_times("04/04/2021 10:00"))["time"] == ["2021-04-04 10:00:00"]


def test_an_option_that_the_sizes_belie_is_refused(read):
    with pytest.raises(InputError, match="--current-unit says A, but the median size in current is 10"):
        read(at_times(NOON), current_unit="A")


def test_a_zone_is_assumed_with_a_notice_and_never_overrides_a_stated_one(read):
    assert read(at_times("2021-03-14 12:00")).notices == ["timezone_assumed"]
    for content in (at_times(NOON), at_times("2021-03-14 12:00", header="fechaUTC"), at_times(1615723200)):
        found = read(content, timezone="America/Bogota")
        assert found["time"] == ["2021-03-14 12:00:00"]
        assert found.notices == ["timezone_not_used"] * ("fechaUTC" in content)


@pytest.mark.parametrize("order", [1, -1])
def test_the_repeated_hour_follows_the_order_of_the_rows(read, small_blocks, order):
    utc = pd.date_range("2021-10-30 23:00", "2021-10-31 03:00", freq="13s", tz="UTC")[::order]
    found = read(at_times(*utc.tz_convert("Europe/Madrid").strftime("%d/%m/%Y %H:%M:%S")), timezone="Europe/Madrid")
    assert found["time"] == list(utc.strftime("%Y-%m-%d %H:%M:%S"))
    assert found.decisions["repeated hour"][0] == "by the order of the rows"


def test_a_skipped_hour_and_an_undecided_one_are_rejected(read):
    times = ("2021-03-28 01:30", "2021-03-28 02:30", "2021-03-28 03:30", "2021-10-31 02:30")
    found = read(at_times(*times), timezone="Europe/Madrid")
    assert found["time"] == ["2021-03-28 00:30:00", "2021-03-28 01:30:00"]
    assert "skipped" in found.rejected[0]["reason"] and "twice" in found.rejected[1]["reason"]


@pytest.mark.parametrize(
    ("time", "cause"),
    [
        ("47:01.5", "Excel"),
        ("04:05.3", "Excel"),
        ("1.47813E+18", "Excel"),
        ("2021-03-14", "no time of day"),
        ("15:04:05", "no date"),
    ],
)
def test_what_is_not_a_whole_time_is_refused(read, time, cause):
    with pytest.raises(InputError, match=cause):
        read(at_times(time))


def test_a_workbook_where_excel_swapped_some_dates_is_refused(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for time in ("time", dt.datetime(2021, 12, 4, 10), "13/04/2021 10:00"):
        book.active.append([time, *(("lat", "lon") if time == "time" else (4, -74))])
    book.save(content)
    with pytest.raises(InputError, match="swapped day and month"):
        read(content.getvalue())


@pytest.mark.parametrize(
    ("header", "time", "cause"),
    [
        ("date,time", "2021-03-14,43200.5", "not on the date"),
        ("time", "2021031415", "not a valid date"),
        ("time_utc_5", "2021-03-14 07:00", "seem local"),
        ("time (COT)", "2021-03-14 07:00", "seem local"),
    ],
)
def test_what_only_resembles_a_utc_time_is_refused(read, header, time, cause):
    with pytest.raises(InputError, match=cause):
        read(at_times(time, header=header))


def test_a_signed_current_must_agree_with_its_polarity(read):
    found = read(with_cells("current;polarity", "-5;-", "6;-", "-7;+", "8;+"))
    assert (found["peak_current_ka"], [each["row"] for each in found.rejected]) == ([-5, 8], [3, 4])


def test_currents_with_no_signs_get_a_notice(read):
    assert read(with_cells("Magnitud", 12)).notices == ["unsigned_currents"]
    assert read(with_cells("current", *[12] * 40)).notices == ["unsigned_currents"]
    assert read(with_cells("current", *[12] * 40, -3)).notices == []


@pytest.mark.parametrize(
    ("header", "ground", "cloud"),
    [
        ("Tipo", "Nube-Tierra", "Intranube"),
        ("type", "CG", "IC"),
        ("cloud", "", "x"),
        ("nube_tierra", "Sí", "No"),
        ("CG", 1.0, 0.0),
        ("clasif", "CG", "IC"),
    ],
)
def test_cloud_and_ground(read, header, ground, cloud):
    assert read(with_cells(header, ground, cloud))["cloud"] == [False, True]


def test_flashes_mixed_with_their_strokes(read):
    rows = [("00.1", 2), ("00.2", 0), ("30.0", 1)]
    content = "".join(
        f"0 2023 6 18 14 25 {int(float(time))} {time[-1]}00000000 4 -74 -10 {count} 3 3 1 1 1 1 1 1 1 0 1 0 1\n"
        for time, count in rows
    )
    with pytest.raises(InputError, match="--records"):
        read(content)
    assert read(content, records="strokes")["record"] == ["stroke"] * 3
    flashes = read(content, records="flashes")
    assert (flashes["multiplicity"], [each["row"] for each in flashes.rejected]) == ([2, 1], [2])


def test_a_multiplicity_marks_flashes_unless_the_rows_behave_like_strokes(read):
    assert read(with_cells("multiplicity", 3, 1))["record"] == ["flash", "flash"]
    strokes = "time,lat,lon,multiplicity\n" + "".join(f"2021-03-14T12:00:00.{n}Z,4,-74,3\n" for n in range(3))
    with pytest.raises(InputError, match="--records strokes"):
        read(strokes)
    assert read(strokes, records="strokes")["multiplicity"] == [None] * 3
    assert read(at_times(NOON), records="flashes")["record"] == ["flash"]


@pytest.mark.parametrize(("header", "cell"), [("semi_major", 0.4), ("SemiMajorAxis", 400), ("Semieje mayor (m)", 400)])
def test_ellipse_units(read, header, cell):
    assert np.allclose(read(with_cells(header, cell))["semi_major_km"], 0.4)


def test_an_axis_that_may_be_full_is_left_out_with_a_notice(read):
    found = read(with_cells("current;major_axis", "-5;400"))
    assert "semi_major_km" not in found.strokes.column_names and found.notices == ["ellipse_left_out"]


def test_a_vendors_flag_is_not_taken_for_ours(read):
    assert "flag" not in read(with_cells("flag", 0, 1)).strokes.column_names


def test_a_named_column_must_exist_unless_the_field_is_found_anyway(read):
    assert "column_not_found" in read(at_times(NOON), columns={"current": "Corriente"}).notices
    with pytest.raises(InputError, match="no column 'Tipo'"):
        read(at_times(NOON), columns={"cloud": "Tipo"})
    with pytest.raises(InputError, match="no such field"):
        read(at_times(NOON), columns={"curent": "current"})
