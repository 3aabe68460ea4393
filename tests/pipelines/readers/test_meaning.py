"""No column that changes what the rows mean is passed over in silence, and the options that messages offer work."""

import json
import re
import shlex

import pytest

from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import validated

TIMES = ["2022-05-17T18:05:24.691Z", "2022-05-17T18:08:52.739Z", "2022-05-17T18:11:44.007Z", "2022-05-17T18:15:53.6Z"]
UTC = ["2022-05-17 18:05:24.691", "2022-05-17 18:08:52.739", "2022-05-17 18:11:44.007", "2022-05-17 18:15:53.6"]
CURRENTS = [-37.4, 4.3, -27.1, 6.8]
CLOUD = [False, True, False, True]


def table(**columns):
    """Four strokes. A column set to None is left out."""
    columns = {"time": TIMES, "lat": [6.5, 6.2, 6.3, 6.1], "lon": [-74.6] * 4, "current": CURRENTS} | columns
    columns = {header: cells for header, cells in columns.items() if cells is not None}
    return "".join(",".join(map(str, row)) + "\n" for row in [columns, *zip(*columns.values(), strict=True)])


def suggested(read, content):
    """The file, read with the first option that its refusal offers."""
    with pytest.raises(InputError) as refusal:
        read(content)
    flag, value = shlex.split(re.search(r'--[a-z-]+ ("[^"]*"|\S*[^\s.])', str(refusal.value))[0])
    if flag == "--column":
        return read(content, columns=dict([value.split("=")]))
    return read(content, **{flag.removeprefix("--").removeprefix("input-"): value})


@pytest.mark.parametrize(
    ("ground", "cloud"),
    [
        ("GROUND_STROKE", "CLOUD_STROKE"),
        ("CloudToGround", "IntraCloudPulse"),
        ("Descarga nube-tierra", "Descarga intra-nube"),
        ("nuvem-solo", "intranuvem"),
        ("CG_NEG", "IC_POS"),
        ("Erdblitz", "Wolkenblitz"),
        ("地闪", "云闪"),
    ],
)
def test_types_in_words_are_read_under_any_header(read, ground, cloud):
    assert read(table(what=[ground, cloud] * 2))["cloud"] == CLOUD


def test_a_cloud_word_among_unknown_ones_stops_the_file(read):
    content = table(what=["RS", "cloud", "RS", "RS"])
    with pytest.raises(InputError, match="what has RS, cloud"):
        read(content)
    assert read(content, types="rs=ground")["cloud"] == [False, True, False, False]


@pytest.mark.parametrize(
    ("header", "heights"),
    [
        ("Altura (km)", [0, 6.7, 0, 11]),
        ("height_m", ["", 9100, "", 4200]),
        ("z", [0, 12000, 0, 8000]),
        ("icHeight", [0, 900, 0, 3000]),
    ],
)
def test_heights_of_clouds_mark_pulses(read, header, heights):
    found = read(table(**{header: heights}))
    assert (found["cloud"], found.notices) == (CLOUD, ["cloud_by_height"])
    assert "cloud" not in read(table(**{header: heights}), columns={"height": ""}).strokes.column_names


def test_pulses_far_down_a_file_are_found(read):
    lines = table(height=[0, 8.1, 0, 0]).splitlines(keepends=True)
    assert sum(read(lines[0] + lines[1] * 5000 + lines[2])["cloud"]) == 1


def test_heights_that_may_be_the_land_s_are_named_and_not_used(read):
    content = table(altitud=[0, 2600, 0, 1500])
    assert (read(content).notices, read(content).strokes.num_columns) == (["column_unused"], 4)
    assert read(content, columns={"height": "altitud"})["cloud"] == CLOUD


@pytest.mark.parametrize("codes", [(0, 2, 1, 2), (4, 0, 4, 0), ("A", "B", "A", "B")])
def test_the_types_that_a_refusal_suggests_give_the_right_result(read, codes):
    assert suggested(read, table(type=codes))["cloud"] == CLOUD


def test_types_are_not_guessed_from_currents_that_are_all_strong(read):
    with pytest.raises(InputError, match="1=KIND,2=KIND"):
        read(table(type=[1, 2, 1, 2], current=[-40, -13, -35, -14]))


def test_types_can_be_ignored_and_say_when_they_were_not_used(read):
    found = read(table(tipo=[4, 0, 4.0, 7]), types={4: "Tierra", 0: "nube", 7: "ignore"})
    assert (found["cloud"], len(found.rejected)) == (CLOUD[:3], 1)
    assert read(table(), types="4=ground").notices == ["types_not_used"]


@pytest.mark.parametrize("types", ["4", "4=ground,4=cloud", "4=KIND"])
def test_bad_types_are_refused(types):
    with pytest.raises(InputError, match="types"):
        validated(ReadOptions, {"types": types}, "The options")


@pytest.mark.parametrize("column", [{"kind": [3, 7, 3, 7]}, {"is_valid": [1, 1, 0, 1]}, {"num_strikes": [1, 3, 2, 1]}])
def test_other_telling_columns_are_named(read, column):
    assert read(table(**column)).notices == ["column_unused"]


@pytest.mark.parametrize(
    "column",
    [
        {"count": [1, 2, 3, 4]},
        {"stroke_number": [9, 3, 7, 1]},
        {"elevation": [0, 2600, 0, 5400]},
        {"municipio": ["Tierralta", "Sol", "La Nube Azul", "Cali"]},
        {"id": [1652810001, 1652810002, 1652810003, 1652810004]},
        {"storm": ["2022-05-17T17:00:00Z"] * 4},
        {"reloj": [each.replace(" 18", " 13") for each in UTC]},
        {"height": [0, 0, 0, 0]},
        {"note": ["seen by=4 gap=12 chi=3"] * 4},
        {"energy_j": [1200, 800, 950, 40]},
    ],
)
def test_harmless_columns_change_nothing(read, column):
    found = read(table(**column))
    assert (found.strokes, found.notices) == (read(table()).strokes, [])


@pytest.mark.parametrize("header", ["number_of_strikes", "Cantidad de rayos", "flashCount", "stroke_count", "count"])
def test_rows_of_counts_are_refused_with_no_option_that_would_misread_them(read, header):
    with pytest.raises(InputError, match=f"{header} holds counts") as refusal:
        read(table(time=["2022-05-17"] * 4, current=None, **{header: [12, 103, 5, 202]}))
    assert "multiplicity" not in str(refusal.value)


def test_codes_under_any_header_are_named_if_they_part_weak_currents_from_strong(read):
    header, *rows = table(q=[0, 1, 0, 1], r=[0, 0, 1, 1]).splitlines(keepends=True)
    assert read(header + "".join(rows) * 3).notices == ["column_unused"]


def test_small_counts_may_be_multiplicities(read):
    found = suggested(read, table(current=None, number_of_strokes=[1, 3, 2, 1]))
    assert (found["multiplicity"], set(found["record"])) == ([1, 3, 2, 1], {"flash"})


@pytest.mark.parametrize(
    "column",
    [{"flash_area": [1e8] * 4}, {"radiance": [512] * 4}, {"energia": [2e-14] * 4}, {"satellite": ["GOES-16"] * 4}],
)
def test_optical_flashes_are_refused_by_name(read, column):
    with pytest.raises(InputError, match=f"by {next(iter(column))}, its rows are optical"):
        read(table(current=None, **column))


@pytest.mark.parametrize(
    "fetched",
    [["2022-05-20T03:00:00Z"] * 4, [f"2022-05-17T18:{minute}:11Z" for minute in (16, 19, 22, 26)]],
    ids=["together", "one by one"],
)
@pytest.mark.parametrize("own", [TIMES, [1652810724691, 1652810932739, 1652811104007, 1652811353600]])
def test_a_download_s_time_does_not_pass_for_the_stroke_s(read, fetched, own):
    assert read(table(time=None, seen=TIMES, fetch_time=fetched))["time"] == UTC
    assert suggested(read, table(time=None, seen=own, fecha_descarga=fetched))["time"] == UTC


@pytest.mark.parametrize(("header", "hour"), [("obstimeJST", 27), ("TIMEKST", 27), ("Hora Perú", 13), ("t (BRT)", 15)])
def test_a_zone_in_the_header_is_asked_for_by_its_name(read, header, hour):
    local = [each.replace("17 18", f"{17 + hour // 24} {hour % 24:02}") for each in UTC]
    content = table(time=None, **{header: local})
    assert suggested(read, content)["time"] == UTC
    assert read(content, timezone="Europe/Madrid").notices == ["timezone_differs"]


@pytest.mark.parametrize(
    "content", [table(time=None, time_EST=UTC), table(time=None, time_AMT=UTC), "All times in AEST\n" + table(time=UTC)]
)
def test_a_zone_with_several_meanings_gets_no_example_to_copy(read, content):
    with pytest.raises(InputError, match="--input-timezone AREA/CITY"):
        read(content)


def test_zones_with_one_meaning_are_used(read):
    local = [each.replace(" 18", " 13") for each in UTC]
    assert read(table(time=None, **{"time -05:00": local}))["time"] == UTC
    assert read(table(time=local, zone=["PET"] * 4))["time"] == UTC
    assert read(table(time=[f"{each} PET" for each in local]))["time"] == UTC


def test_a_zone_in_an_envelope_counts(read):
    records = [{"time": each.replace(" 18", " 13"), "lat": 6.5, "lon": -74.6} for each in UTC]
    assert suggested(read, json.dumps({"timezone": "America/Bogota", "data": records}))["time"] == UTC


@pytest.mark.parametrize("header", ["pico_corrente", "amp", "Stromstärke", "courant de crête"])
def test_currents_under_other_words(read, header):
    assert read(table(current=None, **{header: CURRENTS}))["peak_current_ka"] == CURRENTS


@pytest.mark.parametrize(
    "last",
    [{"current": [-37.4, 4.35, 8.0, -27.15]}, {"current": [-37, 4, 8, -127]}, {"type": ["CG", "IC", "IC", "CG"]}],
)
def test_a_last_line_cut_anywhere_is_rejected_or_remarked_on(read, last):
    content = table(**last)
    whole = read(content)
    for end in range(content.rindex("\n", 0, -1) + 2, len(content)):
        found = read(content[:end])
        assert found.strokes == whole.strokes or found.rejected or "last_line_cut" in found.notices, content[:end]


@pytest.mark.parametrize("content", [table(), table(note=[1, 22, 333, 4]), table(type=["CG", "IC"] * 2)])
def test_a_last_line_that_is_evidently_whole_needs_no_end(read, content):
    assert read(content.rstrip()).notices == []
