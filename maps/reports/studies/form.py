"""The one form of a study's report: verdict, remedies, inputs, method, results, what is left out, and signatures."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import groupby
from typing import Literal

from keraunic.maps.reports.page import TITLE_BLOCK, Cell, Page, Part
from keraunic.maps.reports.studies import verdict
from keraunic.maps.reports.studies.inputs import Inputs, Terms, lightning_facts
from keraunic.maps.reports.studies.sensitivity_chart import sensitivity_chart
from keraunic.maps.style import Say
from keraunic.schemas.base.model import Model
from keraunic.schemas.lightning.source import Lightning, Study, StudyResult
from keraunic.schemas.studies.verdict import Verdict

Section = Literal[
    "verdict", "doubts", "remedies", "inputs", "method", "results", "details", "cases", "left_out", "signatures"
]
Bilingual = tuple[str, str]

SECTIONS: dict[Section, Bilingual | None] = {  # in reading order. One with no title goes on from the one before
    "verdict": None,
    "doubts": None,
    "remedies": ("Remedies: not the design as drawn", "Alternativas: no son el diseño evaluado"),
    "inputs": ("Inputs", "Datos de entrada"),
    "method": ("Method", "Método"),
    "results": ("Results", "Resultados"),
    "details": None,
    "cases": None,
    "left_out": ("What this study leaves out", "Lo que este estudio no considera"),
    "signatures": ("Signatures", "Firmas"),
}


class StudyPage(Page):
    """It starts with the result's verdict, doubts and notices, and a place to sign.

    Parts go under the results, unless they are added `with page.section(...)`. The sections keep their order, whatever
    the order in which they are filled. `details` are results that a terminal leaves out.
    """

    def __init__(self, kind: str, study: Study, result: StudyResult, say: Say) -> None:
        super().__init__(kind, result.name, say, result.build_id, study.document)
        self._section: Section = "results"
        self._verdict(result.verdict)
        with self.section("doubts"):
            self.notices(result.notices)
        with self.section("signatures"):
            self._add(
                "signatures",
                signers=[(say(*TITLE_BLOCK[key]), getattr(self.document, key) or "") for key in ("author", "reviewer")],
                texts=[
                    say("Signature", "Firma"),
                    say("Professional licence, and date", "Matrícula profesional y fecha"),
                ],
            )

    @contextmanager
    def section(self, name: Section) -> Iterator[None]:
        before, self._section = self._section, name
        yield
        self._section = before

    @property
    def parts(self) -> list[Part]:
        ordered, parts = sorted(self._parts, key=lambda part: list(SECTIONS).index(part["section"])), []
        for name, its_parts in groupby(ordered, lambda part: part["section"]):
            if title := SECTIONS[name]:
                parts.append({"is": "section", "section": name, "text": self.say(*title)})
            parts += its_parts
        return parts

    @property
    def summary(self) -> list[Part]:
        return [
            part
            for part in self.parts
            if part["section"] in ("verdict", "remedies")
            or (part["section"] == "results" and part["is"] != "paragraph")
        ]

    def headlines(self, *figures: tuple[str, Cell, str]) -> None:
        """Figures of the design as drawn, which stand under its verdict."""
        with self.section("verdict"):
            super().headlines(*figures)

    def inputs(
        self, study: Model, terms: Terms, worked_out: Mapping[str, object] | None = None, unused: Collection[str] = ()
    ) -> None:
        """Every key of the study as it was loaded, in words and units, and marked as given or assumed. See `Inputs`."""
        with self.section("inputs"):
            self.paragraph(
                self.say(
                    "A value marked as assumed, or with *, was not in the study: the program chose it.",
                    "Un valor marcado como supuesto, o con *, no estaba en el estudio: lo eligió el programa.",
                )
            )
            Inputs(self, terms, worked_out or {}, unused).add(study)

    def lightning(self, lightning: Lightning) -> None:
        """What the study's lightning came to, where that is more than it gave."""
        if lightning.source != "given" or lightning.years:
            with self.section("inputs"):
                self.heading(self.say("Lightning used", "Parámetros del rayo utilizados"))
                self.facts(lightning_facts(lightning, self.say))

    def method(self, paragraphs: Iterable[Bilingual], references: Iterable[Bilingual]) -> None:
        with self.section("method"):
            for words in paragraphs:
                self.paragraph(self.say(*words))
            self.heading(self.say("References", "Referencias"))
            self.bullets((self.say(*words) for words in references), numbered=True)

    def left_out(self, items: Iterable[Bilingual]) -> None:
        with self.section("left_out"):
            self.bullets(self.say(*words) for words in items)

    def _verdict(self, found: Verdict) -> None:
        say = self.say
        with self.section("verdict"):
            sentence, reservations = verdict.sentence(found, say), list(verdict.reservations(found, say))
            self._add("verdict", text=sentence, texts=reservations, mark=verdict.MARKS[found.met])
            if judged := [check for check in found.checks if check.met is not None]:
                self.table(*verdict.checks_table(judged, say))
                self._parts[-1]["marks"] = {(row, 3): verdict.MARKS[check.met] for row, check in enumerate(judged)}
        if (charted := verdict.deciding_check(found)) is None:
            return
        with self.section("doubts"):
            self.figure(
                lambda: sensitivity_chart(charted, say),
                say(
                    "How far the result moves with each doubtful input and each accepted model, one at a time.",
                    "Cuánto se mueve el resultado con cada dato dudoso y cada modelo aceptado, de uno en uno.",
                ),
            )
        with self.section("cases"):
            self.heading(say("How sure the results are", "Sensibilidad de los resultados"))
            for check in found.checks:
                if check.sensitivity:
                    self.table(*verdict.cases_table(check, say))

    def _add(self, kind: str, **content: object) -> None:
        super()._add(kind, section=self._section, **content)
