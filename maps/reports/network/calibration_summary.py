"""The top of a calibration's report: what changed, and which sensors matter most."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from keraunic.maps.reports.page import Cell, Page
from keraunic.maps.style import Say
from keraunic.schemas.network.sensors import Calibrated, Measured, Sensor

MOST_RANKED = 30


class _Finding(NamedTuple):
    """A sensor's largest error or, where there were corrections before, what they were most wrong about."""

    sensor: Sensor
    quantity: Measured
    size: float

    @property
    def tolerances(self) -> float:
        return self.size / self.sensor.tolerances[self.quantity]

    def amount(self, say: Say, size: float) -> str:
        if self.quantity == "gain":
            return say.number(100 * math.expm1(size), 2) + say("%", "\xa0%")
        return say.number(size, 2) + ("°" if self.quantity == "azimuth" else "\xa0µs")

    def subject(self, say: Say) -> str:
        names = {"clock": ("clock", "reloj"), "azimuth": ("azimuth", "acimut"), "gain": ("gain", "ganancia")}
        return say(*names[self.quantity])


def _findings(calibrated: Calibrated) -> Iterator[_Finding]:
    old, result = {row.sensor: row for row in calibrated.before_it}, calibrated.calibration
    for sensor, row, summary in zip(calibrated.sensors, result.corrections, result.sensors, strict=True):
        sizes = calibrated.gaps(row, old.get(sensor.sensor))
        for change in (each for each in calibrated.changes if each.sensor == sensor.sensor):
            step = math.log(change.step) if change.quantity == "gain" else change.step
            sizes[change.quantity] = max(sizes[change.quantity], abs(step))
        own = [
            _Finding(sensor, quantity, size) for quantity, size in sizes.items() if quantity not in summary.unsettled
        ]
        if any(each.size for each in own):
            yield max(own, key=lambda each: each.tolerances)


def _ranked(calibrated: Calibrated) -> list[_Finding]:
    return sorted(_findings(calibrated), key=lambda each: -each.tolerances)


def what_changed(calibrated: Calibrated, say: Say) -> str:
    if calibrated.told:
        return " ".join(each.text(say.language) for each in calibrated.told)
    if not (ranked := _ranked(calibrated)):
        return say("The corrections are as they were.", "Las correcciones quedan como estaban.")
    worst = ranked[0]
    text = (
        say(
            "No sudden change was found. The correction that moved most is that of {} ({}), by {}.",
            "No se halló ningún cambio brusco. La corrección que más varió es la de {} ({}), en {}.",
        )
        if calibrated.before_it
        else say("The largest error found is that of {} ({}): {}.", "El mayor error hallado es el de {} ({}): {}.")
    )
    return text.format(worst.sensor.sensor, worst.subject(say), worst.amount(say, worst.size))


def rank_sensors(page: Page, calibrated: Calibrated) -> None:
    say, ranked = page.say, _ranked(calibrated)[:MOST_RANKED]
    rows: list[list[Cell]] = [
        [
            f"{rank}. {each.sensor.sensor}",
            each.subject(say),
            each.amount(say, each.size),
            each.amount(say, each.sensor.tolerances[each.quantity]),
            each.tolerances,
        ]
        for rank, each in enumerate(ranked, 1)
    ]
    headers = [
        "Sensor",
        say("Worst in", "Peor en"),
        say("Change", "Cambio") if calibrated.before_it else say("Error found", "Error hallado"),
        say("Tolerance", "Tolerancia"),
        say("Times the tolerance", "Veces la tolerancia"),
    ]
    if rows:
        page.heading(say("Sensors, the worst first", "Sensores, del peor al mejor"))
        page.table(headers, rows, [(row, 4) for row, each in enumerate(ranked) if each.tolerances > 1])
