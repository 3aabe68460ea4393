"""A line study, from its settings and its lightning to its result."""

from keraunic.schemas.lightning import Lightning
from keraunic.schemas.line import LineStudy
from keraunic.schemas.line_results import LineResult
from keraunic.studies.line.shielding import strokes_to_line
from keraunic.studies.line.shielding_study import study_shielding


def study_line(study: LineStudy, lightning: Lightning) -> LineResult:
    """A line whose towers are all alike."""
    return LineResult(
        name=study.name,
        lightning=lightning,
        strokes_to_line=strokes_to_line(study, lightning),
        outage_rate=None,
        shielding=study_shielding(study, lightning),
        notices=lightning.notices,
    )
