import json
from datetime import UTC, datetime

import pyarrow as pa
import pytest

from keraunic.flows.network.loose_files import write_corrections
from keraunic.pipelines.network.files import ReportStream, holds_reports, holds_stations, read_corrections, read_sensors
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.network.sensors import REPORTS, Correction, Sensor


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return save


def test_sensors_as_a_spanish_spreadsheet_saves_them(saved):
    text = "Estación;Tipo;Latitud;Longitud;Altura\nRío Grande;mdf;6,5045;-75,4483;2310\n007;IMPACT;4,78;-74,03;2561\n"
    sensors, notices = read_sensors(saved(text, encoding="cp1252"))
    assert sensors == (
        Sensor(sensor="Río Grande", kind="DF", lat=6.5045, lon=-75.4483),
        Sensor(sensor="007", kind="both", lat=4.78, lon=-74.03),
    )
    assert any("Altura" in each.message for each in notices)


def test_a_name_pasted_from_a_web_page_is_the_name_that_reports_carry(saved):
    sensors, _ = read_sensors(saved("sensor,kind,lat,lon\nRi\u0301o\xa0Grande,DF,6.5,-75.4\n"))
    assert sensors[0].sensor == "Río Grande"


def test_only_valid_from_and_valid_to_date_a_row(saved):
    (plain,), _ = read_sensors(saved("sensor,kind,lat,lon,date\nA,TOA,5,-75,2020-01-01\n"))
    (ending,), _ = read_sensors(saved("sensor,kind,lat,lon,valid_to\nA,TOA,5,-75,2020-01-01\n"))
    assert (plain.valid_from, ending.valid_from, ending.valid_to) == (None, None, datetime(2020, 1, 1, tzinfo=UTC))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,TOA,5,-75,1\nA,TOA,6,-75,1", "rows 2 and 3: the sensor A is given twice"),
        ("A,radar,5,-75,1", "row 2: kind is 'radar'"),
        ("A,TOA,5,-75,0", "row 2: timing_sd_us is 0"),
    ],
)
def test_bad_sensors_are_refused_by_row(saved, rows, message):
    with pytest.raises(InputError, match=message):
        read_sensors(saved(f"sensor,kind,lat,lon,timing_sd_us\n{rows}\n"))


def test_corrections_read_back_as_written(tmp_path):
    changed = datetime(2024, 3, 1, 5, tzinfo=UTC)
    numbers = [name for name in Correction.model_fields if name not in ("sensor", "valid_from", "valid_to")]
    corrections = (
        Correction(sensor="=Peñol", valid_to=changed, a1_deg=-1.25, a2_sd_deg=0.02),
        Correction(sensor="=Peñol", valid_from=changed, **{name: 0.95 + k / 256 for k, name in enumerate(numbers)}),
    )
    for some in (corrections, corrections[:1]):
        write_corrections(some, tmp_path / "corrections.csv")
        assert read_corrections(tmp_path / "corrections.csv") == (some, [])
    assert "\n'=Peñol," in (tmp_path / "corrections.csv").read_text(encoding="utf-8")


def test_an_absent_correction_is_not_taken_from_a_like_column(saved):
    (found,), _ = read_corrections(saved("sensor,a1_sd_deg,delay_b1_us,clock_sd_us,gain_sd\nA,1,2,3,4\n"))
    assert found == Correction(sensor="A", a1_sd_deg=1, delay_b1_us=2, clock_sd_us=3, gain_sd=4)
    with pytest.raises(InputError, match="holds no corrections"):
        read_corrections(saved("sensor,kind,lat,lon,timing_sd_us\nA,TOA,5,-75,1\n"))


def test_reports_keep_their_nanoseconds_and_set_bad_rows_aside(saved):
    rows = "A,1997-04-01T08:50:51.739461301Z,999\nB,never,10\nB,1997-04-01T08:50:52Z,10.5\n"
    stream = ReportStream(saved("sensor,time,azimuth\n" + rows))
    ((reports, rejected),) = stream
    assert reports.schema == REPORTS and rejected["row"].to_pylist() == [3]
    assert reports["time"].cast(pa.int64()).to_pylist() == [859884651739461301, 859884652000000000]
    assert reports["azimuth_deg"].to_pylist() == [None, 10.5]
    assert "impossible_azimuth" in [each.code for each in stream.notices]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sensor,time\nA,2020-01-01T00:00:00Z\n", True),
        ("Estación;Fecha;Hora;Acimut\nA;01/02/2020;10:00:00,5;10\n", True),
        ("time,lat,lon,sensor\n2020-01-01T00:00:00Z,5,-75,A\n", False),
        ("sensor,a0_deg,clock_us\nA,1,2\n", False),
    ],
)
def test_a_file_of_reports_is_told_by_its_headers(saved, text, expected):
    assert holds_reports(saved(text)) is expected


def test_blitzortungs_records_give_reports_and_stations(saved):
    def record(time_ns, lat):
        stations = [
            {"sta": 7, "time": 1500, "lat": lat, "lon": 9.0},
            {"sta": 12, "time": 2501, "lat": 48.0, "lon": 2.0},
        ]
        return json.dumps({"time": time_ns, "lat": 50.0, "lon": 5.0, "sig": stations})

    start_ns = 1586710547067917000
    lines = [record(start_ns, 52.0), record(start_ns + 10**9, 52.0001), record(start_ns + 10**12, 52.5), '{"time": 1}']
    path = saved("\n".join(lines) + "\n", "strokes.jsonl")
    ((reports, rejected),) = ReportStream(path)
    assert holds_stations(path) and rejected["row"].to_pylist() == [4]
    assert reports["time"].cast(pa.int64()).to_pylist()[:2] == [start_ns + 1500, start_ns + 2501]
    rows = [(each.sensor, each.lat, each.valid_from is not None) for each in read_sensors(path)[0]]
    assert rows == [("7", 52.0, False), ("7", 52.5, True), ("12", 48.0, False)]
