"""What is drawn: a recording, and the truth behind it."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Channel:
    """A recorded coordinate."""

    name: str
    unit: str  # "rad" for any angle, however the file gives it.
    size: float  # About its widest swing.
    rest: float = 0.0
    turns: bool = False  # An angle that goes round and round.

    @property
    def angle(self) -> bool:
        return self.unit == "rad"


@dataclass(frozen=True)
class Truth:
    """A law in seconds, radians and the file's unit of length, and the motion that it made."""

    names: list[str]
    lagrangian: str
    dissipation: str
    rest: list[float] | None  # None where there are no small oscillations.
    lengths: list[bool]  # Whether each header says that its column is a length.
    run_seconds: float
    states: np.ndarray  # Rows of positions and velocities, at moments spread evenly over all runs.


@dataclass(frozen=True)
class Rig:
    seed: int
    kind: str
    friction: str
    periods: float  # Of the slowest motion, in each run.
    runs: int
    noise: float  # Over the RMS motion.
    defects: dict[str, float]  # The size of each.
    tags: list[str]  # The defects, and whatever else may make the rig hard.
    truth: Truth | None  # None if the recorded columns obey no law.
    csv: str

    def describe(self) -> str:
        sizes = [f"{t} {self.defects[t]:.2g}" if t in self.defects else t for t in self.tags]
        facts = [f"friction {self.friction}", f"{self.periods:.3g} periods"]
        return ", ".join([self.kind, *facts, f"noise {self.noise:.2%}", *sizes])
