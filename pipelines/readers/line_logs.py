"""A utility's outage log: which rows are lightning's, on which line and circuit, and over how many years."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from keraunic.pipelines.readers import names
from keraunic.pipelines.readers.line_layers import LINE_NAMES
from keraunic.pipelines.readers.tables import Column, UserTable, read_table
from keraunic.schemas.archive.reading import ReadOptions
from keraunic.schemas.base.errors import InputError
from keraunic.schemas.base.model import Notice
from keraunic.schemas.notices import notice
from keraunic.schemas.notices.route import some
from keraunic.schemas.studies.line.route import OutageLog

if TYPE_CHECKING:
    from pandas import DataFrame

LINE = Column("line", "text", (*LINE_NAMES, "activo", "asset", "elemento", "alimentador", "feeder"), False)
CIRCUIT = Column("circuit", "text", ("circuito", "cto", "ckt", "circuit_no", "terna"), False)
CAUSE = Column(
    "cause", "text", ("causa", "causa_de_falla", "causa_probable", "motivo", "reason", "outage_cause"), False
)
COLUMNS = (
    Column("time", "time", ("fecha_salida", "outage_time", "fecha_de_salida")),
    Column("outages", "integer", ("numero_de_salidas", "salidas", "count"), False),
    *(LINE, CIRCUIT, CAUSE),
)
_DAY = Column("day", "time", ("date", "fecha", "time", "dia", *COLUMNS[0].aliases), required=False)
_LIGHTNING = re.compile(
    r"\b(lightning|thunder\w*|rayos?|raios?|llamps?|atmosferic\w+|tormenta electrica)\b|^descargas?$"
)
_DENIED = re.compile(r"\b(no|non|not|sin)( \w+)? (lightning|rayos?|descargas?|atmosf)")
_OTHER_CAUSE = re.compile(
    r"\b(vegeta|tree|arbol|rama|poda|bird|aves?\b|paj|animal|fauna|fire|incendio|quema|mainten|manten|equip|vandal|"
    r"atentado|sabot|wind|viento|pollut|contamin|human|maniobra|program|planned|overload|sobrecarga|cometa|kite|"
    r"vehic|tercero|third|ice\b|hielo|nieve|snow|desliza|landslide)"
)
_CIRCUIT = re.compile(r"(?:c|cto|ckt|circuito?|terna|l)?(?:no|n)?0?([1-4]|iv|i{1,3})")
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}


@dataclass(frozen=True)
class Log:
    path: Path
    rows: "DataFrame"  # `outages`, which is 0 for other causes; `line`, or ""; `circuit`, or 0
    years: float
    notices: list[Notice]

    @property
    def lines(self) -> list[str]:
        return [name for name in self.rows["line"].unique() if name]

    def of(self, lines: Sequence[str] | None = None, circuit: int | None = None) -> OutageLog:
        """The outages of these lines, or of all. With `circuit`, only those of that one."""
        rows = self.rows if lines is None else self.rows[self.rows["line"].isin(lines)]
        if circuit:
            rows = rows[rows["circuit"].isin([0, circuit])]
        named = set(rows["circuit"].tolist())
        circuits = (circuit,) if circuit else () if 0 in named else tuple(sorted(named))
        return OutageLog(outages=int(rows["outages"].sum()), years=self.years, circuits=circuits)


def read_log(path: Path, options: ReadOptions, years: float | None = None, causes: Sequence[str] = ()) -> Log:
    """`causes` are the log's own words for lightning, where they cannot be told."""
    table = _read(path, options.model_copy(update={"timezone": "UTC"}))  # only years matter
    rows, notices = with_lines_and_circuits(table.rows), list(table.notices)
    counts = rows.reindex(columns=["outages"])["outages"].fillna(1)
    if (counts < 0).any():
        raise InputError(f"{path}, row {counts.idxmin()}: outages is {counts.min():g}, and cannot be negative.")
    if causes and "cause" not in rows:
        raise InputError(f"outage_causes is given, but {path} has no column cause. It has: {', '.join(table.unused)}.")
    if "cause" in rows:
        said = rows["cause"].fillna("")
        counted = said.isin(lightning_causes(said.unique(), causes))
        if left_out := Counter(said[~counted].replace("", "–")):
            listed = some([f"{cause} ({count})" for cause, count in left_out.most_common()], 12)
            notices.append(notice("other_causes", file=path.name, causes=listed))
        if not causes and (unsure := [cause or "–" for cause in said[counted].unique() if not _is_lightning(cause)]):
            notices.append(notice("causes_taken_as_lightning", file=path.name, causes=some(unsure, 12)))
        counts = counts.where(counted, 0)
    return Log(path, rows.assign(outages=counts), _years(path, rows["time"], years, notices), notices)


def _read(path: Path, options: ReadOptions) -> UserTable:
    """For counting outages, their dates are enough."""
    try:
        return read_table(path, COLUMNS, options)
    except InputError as error:
        if "no time of day" not in str(error):
            raise
        table = read_table(path, (_DAY, *COLUMNS[1:]), options)
        if _DAY.name not in table.rows:
            raise
    return replace(table, rows=table.rows.rename(columns={_DAY.name: "time"}))


def _is_lightning(cause: str) -> bool:
    words = " ".join(names.words(cause))
    return bool(_LIGHTNING.search(words)) and not _DENIED.search(words)


def lightning_causes(causes: Sequence[str], given: Sequence[str] = ()) -> list[str]:
    """A log that names lightning is taken at its word. In another, all count but those that are plainly not."""
    if given:
        return [cause for cause in causes if names.key(cause) in map(names.key, given)]
    return list(filter(_is_lightning, causes)) or [
        cause
        for cause in causes
        if not any(each.search(" ".join(names.words(cause))) for each in (_OTHER_CAUSE, _DENIED))
    ]


def with_lines_and_circuits(rows: "DataFrame") -> "DataFrame":
    """Many logs call a line a circuit: where that column holds names and there is no other, they are the lines'."""
    lines, circuits = (rows[name].fillna("") if name in rows else [""] * len(rows) for name in ("line", "circuit"))
    tags = [_CIRCUIT.fullmatch(names.key(cell.removesuffix(".0"))) for cell in circuits]
    numbers = [int(_ROMAN.get(tag[1], tag[1])) if tag else 0 for tag in tags]
    are_names = "line" not in rows and not any(numbers) and any(len(cell) > 2 for cell in circuits)
    return rows.assign(line=circuits if are_names else lines, circuit=numbers)


def lines_of_names(logged: Sequence[str], known_as: Sequence[Sequence[str]]) -> dict[str, list[int]]:
    """The lines that each of the log's names stands for: as it is spelt, or else by its own words if they are clear."""
    owners: dict[str, list[int]] = {name: [] for name in logged}
    for key in (names.key, _own_words):
        lines: dict[str, dict[int, str]] = {}
        for at, own in enumerate(known_as):
            for name in own:
                lines.setdefault(key(name), {}).setdefault(at, names.key(name))
        taken, counts = {at for found in owners.values() for at in found}, Counter(map(key, logged))
        for name in logged:
            found = lines.get(key(name), {}) if key(name) else {}
            is_clear = len(set(found.values())) == 1 and (key is names.key or counts[key(name)] == 1)
            if is_clear and not owners[name] and taken.isdisjoint(found):
                owners[name] = list(found)
    return owners


def _own_words(name: str) -> str:
    """Without its voltage and words such as "line", and whichever end comes first."""
    words = re.sub(r"\b\d+( \d)? ?kv\b", "", " ".join(names.words(name.replace("kV", "kv")))).split()
    return " ".join(sorted(set(words) - {"line", "linea", "lt", "de", "transmision", "transmission"}))


def _years(path: Path, times: Any, years: float | None, notices: list[Notice]) -> float:
    spanned: float = (times.max() - times.min()).total_seconds() / (365.25 * 86400)
    if years is not None and spanned > 1.01 * years:
        raise InputError(f"outage_years is {years:g}, but the outages in {path} span {spanned:.1f} years.")
    if years is None:
        if len(times) < 3 or spanned < 0.5:
            raise InputError(f"{path} is too short to tell what period it covers: give outage_years.")
        years = spanned * (len(times) + 1) / (len(times) - 1)  # one mean gap more at each end
        notices.append(notice("outage_years_assumed", file=path.name, years=years))
    return years
