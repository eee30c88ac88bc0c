"""What is drawn: a recording, and the truth behind it."""

from dataclasses import dataclass, field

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
class Frame:
    """What a coordinate may fairly be, where the file leaves its sign, unit or zero open."""

    scales: list[float]  # Of the printed coordinate over the true one, each with either sign.
    rests: list[list[float]]  # Places near which the printed law may have its rest.


@dataclass(frozen=True)
class Input:
    """A recorded signal that drives the rig."""

    name: str
    header: str
    delay: float
    held: bool
    step: float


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
    frame: Frame | None = None  # None where the columns are the coordinates as they stand.
    forces: list[str] = field(default_factory=list)  # Q, in the state, t and the inputs.
    inputs: list[Input] = field(default_factory=list)
    signals: np.ndarray | None = None  # With forces: t and the inputs, a row for each state.
    runs: list["Truth"] = field(default_factory=list)  # Where they differ; the rest is the first's.
    optional: bool = False  # Right if it is printed, but of a kind that nobody is asked to find.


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
    family: str = "plain"

    @property
    def lawful(self) -> bool:
        """Whether there is a law that ought to be found."""
        return self.truth is not None and not self.truth.optional

    def describe(self) -> str:
        sizes = [f"{t} {self.defects[t]:.2g}" if t in self.defects else t for t in self.tags]
        facts = [f"friction {self.friction}", f"{self.periods:.3g} periods"]
        return ", ".join([self.kind, *facts, f"noise {self.noise:.2%}", *sizes])
