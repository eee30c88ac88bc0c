"""Writes columns as a lab would save them."""

import io
import math
from dataclasses import dataclass

import numpy as np

from support.rigs.dice import Dice

# Each with its share, in per cent.
HEADERS = {"{name} ({unit})": 55, "{name} [{unit}]": 25, "{name}": 20}
LAB_HEADERS = {"{name} ({unit})": 50, "{name} [{unit}]": 20, "{name} / {unit}": 12, "{name}": 18}


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    values: np.ndarray  # NaN leaves a cell empty.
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

    def title(self, name: str, unit: str) -> str:
        return self.header.format(name=name, unit=unit) if unit else name


def draw_style(dice: Dice, headers: dict[str, float]) -> Style:
    header = dice.weighted(headers)
    # With no units in the header, only seconds and radians leave one true law.
    told = header != "{name}"
    time = dice.choice(["t", "time", "Time"])
    return Style(header, time, told and dice.chance(0.45), told and dice.chance(0.12))


def write_csv(style: Style, columns: list[Column]) -> str:
    if style.degrees:
        columns = [c.converted("deg", 180 / math.pi) if c.unit == "rad" else c for c in columns]
    if style.milliseconds:
        columns = [c.converted("ms", 1000) if c.unit == "s" else c for c in columns]
    headers = [style.title(c.name, c.unit) for c in columns]
    formats = [f"%.{max(0, math.ceil(-math.log10(c.resolution)))}f" for c in columns]
    text, rows = io.StringIO(), np.column_stack([c.values for c in columns])
    np.savetxt(text, rows, formats, ",")
    return ",".join(headers) + "\n" + text.getvalue().replace("nan", "")
