"""What a family draws: a source, and the way in which it is looked at."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from support.rigs.defects import Defects
from support.rigs.dice import Dice
from support.rigs.rig import Frame
from support.rigs.sheet import Column, Style
from support.rigs.simulate import Signal
from support.rigs.source import Source


@dataclass(frozen=True)
class Take:
    """A motion that has been made, before any sensor sees it."""

    key: str  # Seeds the dice.
    source: Source
    style: Style
    noise: float
    defects: Defects
    instants: list[np.ndarray]  # Of each run.
    stiffenings: list[Signal]  # Likewise.
    states: np.ndarray  # Of all runs, one after the other.

    def dice(self, part: str) -> Dice:
        return Dice(self.key, part)


@dataclass(frozen=True)
class Seen:
    columns: list[Column]
    frame: Frame | None = None
    tags: Sequence[str] = ()
    length: bool = False  # Whether the headers say that the coordinate is a length, units or not.


View = Callable[[Take], Seen]


@dataclass(frozen=True)
class Scene:
    kind: str
    source: Source
    view: View
    idle: int = 0  # How many sorts of idle channel stand beside the sensors.
    noises: tuple[float, float] = (0.0005, 0.03)
    spared: Sequence[str] = ()  # Defects that its sensor cannot have.
