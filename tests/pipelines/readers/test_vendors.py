"""Real exports, against the counts that were made of them by other means."""

import numpy as np
import pytest

from keraunic.schemas.archive.strokes import STROKES
from keraunic.schemas.base.errors import InputError

UALF = "0 2023 06 18 14 25 39 51 60.4415 5.3766 -10 {} 3 3 178.46 0.40 0.30 3.72 8.1 16.2 1.5 0 1 0 1"


@pytest.mark.parametrize(
    ("name", "ground", "cloud", "rejected"),
    [
        ("galicia_2017/rayos_2017.csv", 120_314, 0, 0),
        ("colombia/descargas.csv", 6582, 0, 0),
        ("blitzortung/strokes_with_stations.jsonl.gz", 10_947, 0, 0),
        ("formats/meteocat_2017.zip", 22_886, 0, 0),
        ("formats/meteocat_hourly_json.zip", 262, 62, 0),
        ("formats/gld360.csv", 175, 121, 0),
        ("formats/entln_feed.json.gz", 2018, 13_233, 5),
        ("formats/met_norway.ualf", 145, 293, 0),
        ("formats/wwlln.loc", 10, 0, 0),
        ("formats/blitzortung.txt", 100, 0, 0),
        ("formats/nldn_invented.raw", 1, 2, 0),
        ("formats/entln_pulse_invented.csv", 1, 2, 0),
    ],
)
def test_counts_with_no_options(shared_data, read, name, ground, cloud, rejected):
    found = read(shared_data / name)
    clouds = sum(found["cloud"]) if "cloud" in found.strokes.column_names else 0
    assert (len(found.strokes) - clouds, clouds, len(found.rejected)) == (ground, cloud, rejected)
    assert all(field.type == STROKES.field(field.name).type for field in found.strokes.schema)


def test_the_signed_current_is_preferred_to_the_magnitude(shared_data, read):
    currents = np.array(read(shared_data / "colombia/descargas.csv")["peak_current_ka"])
    assert (np.median(np.abs(currents)), currents.min()) == (8.1, -194.5)


@pytest.mark.parametrize(
    "line",
    [
        UALF.format(0),
        UALF.format(0).replace(" ", "\t"),
        UALF.format(0).replace(" ", "   "),
        UALF.format(0).replace(" ", ","),
        "1" + UALF.format(0)[1:],
        "1" + UALF.format("0 7")[1:],
        "2 1 2023 06 18 14 25 39 51 60.4415 5.3766 0 0 -10 0.0 0 7 3 3 178.46 0.40 0.30 3.72 8.1 16.2 1.5 0 1 0 1",
    ],
)
def test_every_version_of_ualf_ignores_the_options_kept_for_other_files(read, line):
    options = {"timezone": "America/Bogota", "current_unit": "A", "records": "flashes", "decimal": ","}
    found = read(line, **options, columns={"time": "Fecha", "current": "lat"}, date_order="dmy", sheet="Rayos")
    assert found.rows == [("2023-06-18 14:25:39.000000051", 60.4415, 5.3766, -10)]
    assert (found["record"], found["cloud"], found["sensors"]) == (["stroke"], [False], [3])
    assert set(found.notices) == {"timezone_not_used", "column_not_found"}
    assert found["semi_minor_km"] == pytest.approx([0.3])


def test_ualf_rejects_a_cut_first_line_and_an_impossible_day(read):
    good = UALF.format(0)
    found = read("\n".join([good[:40], good, good, good.replace("06 18", "06 31")]))
    assert len(found.strokes) == 2
    assert [(each["row"], each["reason"][:12]) for each in found.rejected] == [(1, "the row has "), (4, "day is '31':")]


def test_nldn_is_month_first_whatever_the_options(read):
    found = read("03/04/23 00:57:01.5  33.582 -101.881  +12.0 kA  2 0.4  0.2  1.8   75  0.8  4 G\n", date_order="dmy")
    assert found.rows == [("2023-03-04 00:57:01.5", 33.582, -101.881, 12)]
    assert (found["record"], found["multiplicity"]) == (["flash"], [2])


def test_earth_networks_has_amperes_full_axes_and_heartbeats(read):
    header = "type,timestamp,latitude,longitude,peakcurrent,icheight,numbersensors,majoraxis,minoraxis,bearing\n"
    row = " {}, 2023-12-24T00:57:04.1,  33.5, -101.8,   -9876, 0,   8, 400.00, 100.00, 104.00  \n"
    found = read(header + "".join(map(row.format, (0, 1, 9, 3))), timezone="America/Bogota")
    assert found.rows == [("2023-12-24 00:57:04.1", 33.5, -101.8, -9.876)] * 2
    assert (found["cloud"], found["semi_major_km"]) == ([False, True], pytest.approx([0.2, 0.2]))
    assert ["heartbeat" in each["reason"] for each in found.rejected] == [True, False]


def earth_networks(rows):
    """From each row's second, latitude and multiplicity."""
    lines = (f"0,2023-12-24T00:57:{second:06.3f},{lat},-101.8,-9876,0,{count}\n" for second, lat, count in rows)
    return "type,timestamp,latitude,longitude,peakcurrent,icheight,multiplicity\n" + "".join(lines)


def test_earth_networks_pulses_that_repeat_their_flashs_multiplicity_are_strokes(read):
    flashes = [(1, 30, 3), (1.01, 31, 2), (9, 32, 2), (20, 33, 1)]
    pulses = [(second + pulse / 10, lat, count) for second, lat, count in flashes for pulse in range(count)]
    found = read(earth_networks(pulses))
    assert (found["record"], found["multiplicity"]) == (["stroke"] * 8, [None] * 8)
    found = read(earth_networks(flashes))
    assert (found["record"], found["multiplicity"]) == (["flash"] * 4, [3, 2, 2, 1])
    with pytest.raises(InputError, match="--records"):
        read(earth_networks(sorted(pulses)))
    assert read(earth_networks(sorted(pulses)), records="strokes")["record"] == ["stroke"] * 8


def test_earth_networks_real_feed_lists_pulses(shared_data, read):
    assert set(read(shared_data / "formats/entln_feed.json.gz")["record"]) == {"stroke"}


def test_vaisalas_web_csv(read):
    found = read("time,longitude,latitude,signalStrengthKA,cloud\n2021-03-14T15:04:05Z,-74.1,4.6,-12.5,false\n")
    assert (found.rows, found["cloud"]) == ([("2021-03-14 15:04:05", 4.6, -74.1, -12.5)], [False])
