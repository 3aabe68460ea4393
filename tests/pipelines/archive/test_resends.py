"""Strokes that are sent again are never doubled, and other strokes of the same storms always go in."""

import numpy as np
import pandas as pd
import pytest
from workspaces import archived, codes, save, storms, write

import keraunic as api
from keraunic.pipelines.archive import resends, rewrite

KA = "peak_current_ka"
FINE = storms(strokes=6000)
SECONDS = FINE.assign(time=FINE["time"].dt.floor("s")).drop_duplicates()


@pytest.fixture
def workspace(tmp_path):
    return api.Workspace.init(tmp_path / "workspace")


def later(frame, **offset):
    return frame.assign(time=frame["time"] + pd.Timedelta(**offset))


def moved(frame, degrees=0.002):
    return frame.assign(lat=(frame["lat"] + degrees).round(4))


def scattered(frame):
    return moved(frame, np.random.default_rng(1).normal(0, 0.01, len(frame)))


def assert_holds(workspace, frame):
    columns = list(frame.columns)
    found, expected = (
        each[columns].sort_values(columns, ignore_index=True) for each in (archived(workspace.folder), frame)
    )
    pd.testing.assert_frame_equal(found, expected)


DISGUISES = {
    "another precision": lambda frame: frame.round({"lat": 2, "lon": 2, KA: 0}),
    "another precision ": lambda frame: frame.assign(time=frame["time"].dt.floor("s")),
    "signs": lambda frame: frame.assign(peak_current_ka=frame[KA].abs()),
    "located again": lambda frame: moved(frame).assign(peak_current_ka=frame[KA] * 1.1),
    "missing currents": lambda frame: frame.drop(columns=KA),
    "5 h earlier": lambda frame: later(frame, hours=-5),
    "5.75 h later": lambda frame: later(frame.assign(time=frame["time"].dt.round("ms")), minutes=345).round(3),
}


@pytest.mark.filterwarnings("ignore:obj.round")
@pytest.mark.parametrize("how", DISGUISES)
def test_the_same_strokes_in_disguise_are_stopped(workspace, tmp_path, how):
    first, second = save(FINE, tmp_path / "a.csv"), save(DISGUISES[how](FINE[1000:2000]), tmp_path / "b.csv")
    for files in ([first, second], second):  # after the file before it, and after the archive
        with pytest.raises(api.InputError, match=f"b.csv.*{how.strip()}"):
            workspace.ingest(files)
    assert workspace.status().strokes == len(FINE)
    assert workspace.ingest(second, allow_similar=True).added > 200


@pytest.mark.parametrize("order", [1, -1])
def test_flashes_and_their_strokes_are_not_mixed_even_by_replacing(keraunic, workspace, tmp_path, order):
    flashes = FINE[FINE["time"].diff() > pd.Timedelta(seconds=1)].assign(multiplicity=2)
    first, second = [save(FINE, tmp_path / "strokes.csv"), save(flashes, tmp_path / "flashes.csv")][::order]
    workspace.ingest(first)
    assert "one has whole flashes" in keraunic("ingest", second, "--replace", "-w", workspace.folder).err


def with_daylight_saving(frame):
    return frame.assign(time=frame["time"] + pd.to_timedelta(1 + frame["time"].dt.month.between(4, 9), "h"))


REVISIONS = {
    "moved": (SECONDS, 1, moved),
    "GPS time": (SECONDS, 1, lambda frame: later(frame, seconds=18)),
    "a few moved": (SECONDS, 300, scattered),
    "a few later": (FINE, 300, lambda frame: later(frame, seconds=37)),
    "one current": (SECONDS, 5000, lambda frame: frame.assign(peak_current_ka=frame[KA] - 7)),
    "new currents and places": (SECONDS, 1, lambda frame: scattered(frame).assign(peak_current_ka=frame[KA] * 2)),
    "minutes": (FINE.assign(time=FINE["time"].dt.floor("min")).drop_duplicates(), 1, moved),
    "far in both": (SECONDS, 1, lambda frame: later(moved(frame, 1.5), days=40, seconds=3)),
    "two offsets": (SECONDS, 1, with_daylight_saving),
}


@pytest.mark.parametrize("how", REVISIONS)
def test_a_revision_is_stopped_or_replaces_the_older_strokes_until_it_is_withdrawn(keraunic, workspace, tmp_path, how):
    frame, every, revise = REVISIONS[how]
    chosen, here = np.arange(len(frame)) % every == 0, ("-w", workspace.folder, "--json")
    revised = pd.concat([frame[~chosen], revise(frame[chosen])])
    old, new = save(frame, tmp_path / "old.csv"), save(revised, tmp_path / "new.csv")
    workspace.ingest(old)
    stopped = keraunic("ingest", new, *here)
    assert (stopped.code, "--replace" in stopped.err) == (2, True)

    assert keraunic("ingest", new, "--replace", *here).json["replaced"] == chosen.sum()
    assert workspace.ingest([old, new]).added == 0
    assert_holds(workspace, revised)
    assert keraunic("withdraw", new, *here).json["restored"] == chosen.sum()
    assert_holds(workspace, frame)
    assert not list(workspace.folder.glob("archive/_replaced/**/*.arrow"))


def test_replacing_takes_only_the_strokes_revised_however_the_days_are_batched(
    keraunic, workspace, tmp_path, monkeypatch
):
    monkeypatch.setattr(resends, "BATCH_ROWS", 400)
    monkeypatch.setattr(rewrite, "MONTH_ROWS", 400)
    west = SECONDS["lon"] < -74.5
    revised = later(SECONDS[west], seconds=18)
    files = save(SECONDS, tmp_path / "all.csv"), save(revised, tmp_path / "west.csv")
    result = keraunic("ingest", *files, "--replace", "-w", workspace.folder, "--json").json
    assert "have no match in it" in result["notices"][0]["message"]
    assert_holds(workspace, pd.concat([SECONDS[~west], revised]))


def test_a_withdrawal_that_would_double_strokes_is_refused(keraunic, workspace, tmp_path):
    frames = [moved(FINE[:200], 0.002 * step) for step in range(3)]
    files = [save(frame, tmp_path / f"{step}.csv") for step, frame in enumerate(frames)]
    assert keraunic("ingest", *files, "--replace", "-w", workspace.folder, "--json").json["replaced"] == 400
    assert "0.csv" in keraunic("withdraw", files[1], "-w", workspace.folder).err
    assert_holds(workspace, frames[2])
    keraunic("withdraw", *files[1:], "-w", workspace.folder)
    assert_holds(workspace, frames[0])


def test_a_wrong_year_is_found_beyond_the_days_nearby(workspace, tmp_path, monkeypatch):
    monkeypatch.setattr(resends, "FURTHER_ROWS", 0)
    workspace.ingest(save(FINE, tmp_path / "a.csv"))
    with pytest.raises(api.InputError, match="731 days later"):
        workspace.ingest(save(later(FINE[1000:1500], days=731), tmp_path / "b.csv"))


def test_a_copy_of_a_stopped_file_is_stopped_too(workspace, tmp_path):
    frames = {"a": FINE, "b": moved(FINE), "same": moved(FINE), "part": moved(FINE)[:500]}
    with pytest.raises(api.InputError, match=r"(?s)b.csv.*same.csv.*part.csv"):
        workspace.ingest([save(frame, tmp_path / f"{name}.csv") for name, frame in frames.items()])
    assert_holds(workspace, FINE)


def splits(frame):
    """Ways in which two files can share out the same storms."""
    one, other = np.random.default_rng(0).random((2, len(frame)))
    east = frame["lon"] > frame["lon"].median()
    yield frame[::2], frame[1::2]
    yield frame[east], frame[~east]
    yield frame[one < 0.99], frame[one >= 0.99]
    yield frame[one < 0.9], frame[other < 0.9]


@pytest.mark.parametrize("frame", [FINE, SECONDS, SECONDS.drop(columns=KA).drop_duplicates()])
def test_other_strokes_of_the_same_storms_go_in(tmp_path, frame):
    for number, parts in enumerate(splits(frame)):
        files = [save(part, tmp_path / f"{name}.csv") for name, part in zip("ab", parts, strict=True)]
        assert api.Workspace.init(tmp_path / str(number)).ingest(files).added == len(pd.concat(parts).drop_duplicates())


def test_a_real_year_timed_to_the_second(shared_data, workspace, tmp_path):
    frame = api.read_strokes(shared_data / "galicia_2017/rayos_2017.csv", timezone="UTC")[["time", "lat", "lon", KA]]
    few = np.arange(len(frame)) % 333 == 0
    parts = {"even": frame[::2], "odd": frame[1::2], "moved": moved(frame), "gps": later(frame, seconds=18)}
    for name, part in (parts | {"revised": pd.concat([frame[~few], scattered(frame[few])])}).items():
        part.to_parquet(tmp_path / name)
    halves = workspace.ingest([tmp_path / "even", tmp_path / "odd"])
    assert (halves.added, codes(halves)) == (118_321, set())
    for name, words in (("moved", "0.002° away"), ("gps", "18 s later"), ("revised", "located again")):
        with pytest.raises(api.InputError, match=words):
            workspace.ingest(tmp_path / name)


def test_many_small_files_go_in_but_not_the_one_that_is_sent_again(workspace, tmp_path):
    parts = [SECONDS[start : start + 20] for start in range(0, 800, 20)]
    files = [save(part, tmp_path / f"{n}.csv") for n, part in enumerate([*parts, later(parts[7], seconds=18)])]
    with pytest.raises(api.InputError, match=r"(?s)40.csv.*the other 40 did"):
        workspace.ingest(files)
    assert_holds(workspace, SECONDS[:800])


def test_a_file_that_holds_strokes_solved_twice_gets_a_notice(keraunic, workspace, tmp_path):
    rows = [
        f"2022-05-17T18:0{minute}:30.024{micro}Z,{6.2 + minute / 10 + apart:.4f},-74.7,"
        for minute in range(10)
        for micro, apart in (("000", 0), ("006", 0.012))
    ]
    run = keraunic(
        "run", write(tmp_path / "twins.csv", *rows), "--out", tmp_path / "w", "--rasters-only", "--json"
    ).json
    assert run["strokes"] == 20
    assert any(each["code"] == "solved_twice" and "10 of its 20" in each["message"] for each in run["notices"])
    assert not codes(workspace.ingest(save(FINE, tmp_path / "a.csv")))
    assert not codes(workspace.ingest(save(SECONDS, tmp_path / "b.csv"), allow_similar=True))
    doubled = save(pd.concat([SECONDS, scattered(SECONDS)]), tmp_path / "c.csv")
    assert codes(api.Workspace.init(tmp_path / "other").ingest(doubled)) == {"solved_twice"}


def test_a_whole_country_after_one_province_at_another_precision_is_stopped(workspace, tmp_path):
    frame = storms(strokes=40_000)
    province = frame[frame["lat"] > 8.8]
    workspace.ingest(save(province.assign(time=province["time"].dt.floor("ms")), tmp_path / "province.csv"))
    with pytest.raises(api.InputError, match="another precision"):
        workspace.ingest(save(frame, tmp_path / "country.csv"))
