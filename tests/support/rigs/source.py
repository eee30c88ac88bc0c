"""What moves in a rig, as the recorder sees it, with a law or without."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from support.rigs.dice import Dice
from support.rigs.rig import Channel
from support.rigs.simulate import Signal, Simulator

MOST_ROWS = 30_000


@dataclass(frozen=True)
class Plan:
    """How much is recorded."""

    runs: int
    rows: int  # In each run.
    step: float
    periods: float

    @property
    def seconds(self) -> float:
        return self.rows * self.step


@dataclass(frozen=True)
class Feed:
    """An input, as the recorder sees it."""

    name: str  # In the forces.
    title: str
    unit: str
    delay: float
    held: bool
    sample: Callable[[int, np.ndarray], np.ndarray]  # From a run's number and its instants.


@dataclass(frozen=True)
class Source:
    channels: list[Channel]
    plan: Plan
    # From a run's number, its instants and its drift of stiffness, to a row for each instant. That
    # begins with the channels' positions, and is the whole state if there is a law.
    move: Callable[[int, np.ndarray, Signal], np.ndarray]
    friction: str = "unknown"
    law: tuple[str, str] | None = None  # L and R.
    rests: bool = False  # Whether the channels' rest positions are an equilibrium of the law.
    drifts: bool = True  # Whether it has a stiffness that could wander.
    tags: tuple[str, ...] = ()
    forces: Sequence[list[str]] = ()  # Q, for each run.
    feeds: Sequence[Feed] = ()
    stiffnesses: Sequence[float] = ()  # For each run, over the law's.
    free: tuple[float, float] = (0, math.inf)  # The seconds between which no hand touches it.
    optional: bool = False  # As in a Truth.
    # With which a hand can set the motion going anew: its law, and the release of each run.
    simulator: Simulator | None = None
    starts: Sequence[Sequence[float]] = ()


def draw_plan(
    dice: Dice,
    periods: tuple[float, float],
    slowest: float,
    fastest: float,
    least_runs: int = 1,
    least_samples: int = 12,
) -> Plan:
    """Lengths count periods of the `slowest` angular frequency, and samples of the `fastest`."""
    runs = max(least_runs, dice.weighted({1: 82, 2: 10, 3: 8}))
    count, samples = dice.log_uniform(*periods), dice.log_uniform(least_samples, 200)
    # A long recording is first sampled more thinly, and only then cut short.
    samples = max(least_samples, min(samples, MOST_ROWS / (runs * count * fastest / slowest)))
    step = float(f"{2 * np.pi / fastest / samples:.2g}")
    rows = min(int(np.ceil(count * 2 * np.pi / slowest / step)), MOST_ROWS // runs)
    return Plan(runs, rows, step, float(rows * step * slowest / (2 * np.pi)))
