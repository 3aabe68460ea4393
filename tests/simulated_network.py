"""Three weeks of a simulated network's reports, and the things that go wrong with its sensors."""

from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa

import keraunic as api
from keraunic.flows.network.loose_files import write_corrections
from keraunic.pipelines.network.simulation import RECMA, random_site_errors, simulate_reports

START, DAYS = pd.Timestamp("2019-04-01", tz="UTC"), 21
ERRORS = random_site_errors(RECMA, seed=8)
NAMES = {each.sensor for each in RECMA}
TOA = {each.sensor for each in RECMA if each.timed}
DF = NAMES - TOA


def day(number):
    """The start of that day of the month."""
    return START + pd.Timedelta(days=number - 1)


@cache
def strokes():
    """Three storms a day, anywhere in the country: many are beyond the direction finders' range, and one is not."""
    random, storms, size = np.random.default_rng(4), 3 * DAYS, 40
    centres = random.uniform((2, -78), (11.5, -72), (storms, 2))
    centres[1::3] = random.uniform((4.6, -76), (7, -73.6), (DAYS, 2))
    place = centres.repeat(size, axis=0) + random.normal(0, 0.1, (storms * size, 2))
    days = (np.arange(storms).repeat(size) + random.uniform(0.3, 0.7, storms * size)) / 3
    columns = {"lat": place[:, 0], "lon": place[:, 1], "peak_current_ka": -random.lognormal(3.2, 0.5, len(days))}
    return pd.DataFrame({"time": START + pd.to_timedelta(np.sort(days), "D").as_unit("ns"), **columns})


@cache
def reports():
    return simulate_reports(pa.Table.from_pandas(strokes()), RECMA, ERRORS).to_pandas()


def _of(frame, names, since, until):
    return frame["sensor"].isin(names) & (frame["time"] >= day(since)) & (frame["time"] < day(until))


def dead(names, since, until=99, frame=None):
    frame = reports() if frame is None else frame
    return frame[~_of(frame, names, since, until)]


def changed(name, since, until=99, frame=None, *, turn_deg=0, late_us=0, gain=1):
    frame = (reports() if frame is None else frame).copy()
    rows = _of(frame, [name], since, until)
    frame.loc[rows, "azimuth_deg"] = ((frame["azimuth_deg"] + turn_deg) % 360)[rows]
    frame.loc[rows, "time"] += pd.Timedelta(microseconds=late_us)
    frame.loc[rows, "signal"] *= gain
    return frame


def workspace_of(folder, frame, *, calibrated=True, sensors=RECMA, **settings):
    """With those reports taken in. If `calibrated`, it was given the true corrections beforehand."""
    folder.mkdir(exist_ok=True)
    pd.DataFrame([each.model_dump(exclude_none=True) for each in sensors]).to_csv(folder / "recma.csv", index=False)
    workspace = api.Workspace.init(folder, sensors=folder / "recma.csv", bounds=[-76, 4.5, -73.5, 7.5], **settings)
    if calibrated:
        write_corrections(ERRORS, folder / "corrections.csv")
    take_in(workspace, frame)
    return workspace


def take_in(workspace, frame):
    path = workspace.folder / f"reports_{len(list(workspace.folder.glob('reports_*')))}.parquet"
    frame.to_parquet(path, index=False)
    return workspace.ingest(path)


def troubled(summary):
    return {each.sensor: each.state for each in summary.sensors if each.state != "ok"}
