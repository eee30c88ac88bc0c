"""Writes columns as a lab would save them."""

import io
import math
from dataclasses import dataclass

import numpy as np

from support.rigs.dice import Dice


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    values: np.ndarray
    resolution: float  # Digits finer than this are not written.

    def converted(self, unit: str, factor: float) -> "Column":
        return Column(self.name, unit, self.values * factor, self.resolution * factor)


@dataclass(frozen=True)
class Style:
    header: str  # With a place for the name and one for the unit.
    time: str
    degrees: bool
    milliseconds: bool

    @property
    def has_units(self) -> bool:
        return "{unit}" in self.header


def draw_style(dice: Dice) -> Style:
    header = dice.weighted({"{name} ({unit})": 55, "{name} [{unit}]": 25, "{name}": 20})
    # With no units in the header, only seconds and radians leave one true law.
    told = header != "{name}"
    time = dice.choice(["t", "time", "Time"])
    return Style(header, time, told and dice.chance(0.45), told and dice.chance(0.12))


def write_csv(style: Style, columns: list[Column]) -> str:
    if style.degrees:
        columns = [c.converted("deg", 180 / math.pi) if c.unit == "rad" else c for c in columns]
    if style.milliseconds:
        columns = [c.converted("ms", 1000) if c.unit == "s" else c for c in columns]
    headers = [style.header.format(name=c.name, unit=c.unit) if c.unit else c.name for c in columns]
    formats = [f"%.{max(0, math.ceil(-math.log10(c.resolution)))}f" for c in columns]
    text, rows = io.StringIO(), np.column_stack([c.values for c in columns])
    np.savetxt(text, rows, formats, ",", header=",".join(headers), comments="")
    return text.getvalue()
