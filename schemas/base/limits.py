"""Sizes well above real use. Past one, Keraunic refuses at once instead of running out of time or memory."""

from keraunic.schemas.base.errors import LimitError

LINE_BYTES = 1 << 20  # one row of a table, or one JSON record
UNPACKED_BYTES = 200 << 30  # all that one gzip or zip file holds
UNPACKING_RATIO = 200  # of unpacked to packed size; records of lightning pack 3 to 30 times
LEAST_ROW_BYTES = 2  # of a file, for each of its strokes past the first million; real ones pack into 6 or more
DAY_ROWS = 25_000_000  # one file's strokes on one UTC day; the whole globe has under half of that
COLUMNS = 16_384  # of delimited text, as in Excel
DOCUMENT_BYTES = 1 << 30  # a file that has to be held whole: a workbook, a layer, a table of towers
STUDY_BYTES = 4 << 20  # a study or settings file
STUDY_VALUES = 50_000  # keys and values in a study file; towers by the thousand go in a table
ARCHIVE_NESTING = 3  # a zip in a zip in a zip
STRUCTURE_NESTING = 32  # brackets in JSON, levels in YAML
GRID_CELLS = 25_000_000  # finest cells in one raster: 15,000 km square at 3 km
MONTE_CARLO_DRAWS = 20_000_000  # strokes, leaders or switchings in one study


def check_limit(what: str, found: float, limit: int, advice: str) -> None:
    if found > limit:
        raise LimitError(f"{what}: {found:,.0f} is over the limit of {limit:,}. {advice}")
