"""Refusing the files that would double strokes."""

from collections.abc import Sequence
from datetime import date

from keraunic.flows.archive.incoming import Incoming
from keraunic.pipelines.archive.lookalikes import first_new_day, repeated_in_disguise
from keraunic.pipelines.archive.store import Change

_TWO_SOLUTIONS = (
    "Strokes located here and the same strokes located elsewhere would both be counted. "
    "Keep them apart with --network NAME, or withdraw one of the files."
)


def admit(files: Sequence[Incoming], change: Change, network: str, *, allow_similar: bool) -> list[Incoming]:
    """Mark the files to refuse. Returns the others, once for each content."""
    admitted: dict[str, Incoming] = {}
    for file in files:
        if not file.refused and file.id not in admitted:
            earlier = list(admitted.values())
            file.refused = _read_otherwise(file, change) or (
                _against_reports(file, change, earlier, network)
                if file.report_days is not None
                else _against_strokes(file, change, earlier, network, allow_similar)
            )
            if not file.refused:
                admitted[file.id] = file
    return list(admitted.values())


def _read_otherwise(file: Incoming, change: Change) -> str | None:
    source = change.manifest.source(file.id)
    if source is None or source.fingerprint == file.fingerprint:
        return None
    return (
        f"{file.path} is already in the archive, as {source.name}, but read with other options. "
        f"To read it anew, first run: keraunic withdraw {source.id}"
    )


def _against_reports(file: Incoming, change: Change, earlier: list[Incoming], network: str) -> str | None:
    """A network's day is located here from reports, or comes already located, never both."""
    manifest = change.manifest
    if manifest.reports_network not in (None, network):
        return f"{file.path}: this workspace's reports belong to the network {manifest.reports_network}, not {network}."
    taken = {*manifest.days(network), *(day for each in earlier for day in each.arrival.rows_by_day(network))}
    if clash := sorted(taken.intersection(file.reports.days).difference(manifest.located)):
        return f"{file.path} has reports of {clash[0]}, a day whose strokes came already located. {_TWO_SOLUTIONS}"
    return None


def _against_strokes(
    file: Incoming, change: Change, earlier: list[Incoming], network: str, allow_similar: bool
) -> str | None:
    manifest = change.manifest
    located: set[date] = {*manifest.located, *(day for each in earlier for day in each.reports.days)}
    if day := first_new_day(file.arrival, change, manifest.reports_network or network, located):
        return f"{file.path} has other strokes for {day}, a day that is located from reports. {_TWO_SOLUTIONS}"
    checked = allow_similar or manifest.source(file.id) is not None
    if not checked and (how := repeated_in_disguise(file.arrival, change, [each.arrival for each in earlier])):
        return (
            f"{file.path} was stopped so as not to double strokes: {how}. If it is the better file, withdraw the "
            "other first. If these really are other strokes, give --allow-similar."
        )
    return None
