"""What a real rig does to a motion: its clock, its drift and its sensors."""

import math

import numpy as np
from scipy.signal import lfilter

from support.rigs.dice import Dice
from support.rigs.rig import Channel
from support.rigs.simulate import Signal, silence

Defects = dict[str, float]

# The range of each size, which is drawn evenly in its logarithm.
SIZES = {
    "correlated noise": (1.5, 20),  # The rows over which it falls by 1/e.
    "quantisation": (20, 2000),  # Steps over the range.
    "jitter": (0.01, 0.1),  # The most that a sample is off its stamp, in steps.
    "uneven stamps": (0.05, 0.4),  # The most that a true stamp is off the grid, in steps.
    "nonlinear sensor": (0.002, 0.02),  # Of the widest swing.
    "wandering frequency": (0.0005, 0.005),  # The most that the stiffness strays.
}


def draw_defects(dice: Dice, oscillates: bool) -> Defects:
    clock = "jitter" if dice.chance(0.65) else "uneven stamps"
    possible = ["correlated noise", "quantisation", clock, "nonlinear sensor"]
    possible += ["wandering frequency"] * oscillates
    chosen = dice.sample(possible, dice.weighted({0: 10, 1: 35, 2: 33, 3: 22}))
    return {name: dice.log_uniform(*SIZES[name]) for name in SIZES if name in chosen}


def clock(dice: Dice, defects: Defects, rows: int, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The stamps of a run, and the instants at which its samples were really taken."""
    grid, slip = step * np.arange(rows), step * dice.arrays().uniform(-1, 1, rows)
    slip[0] = 0
    stamps = grid + defects.get("uneven stamps", 0) * slip
    return stamps, stamps + defects.get("jitter", 0) * slip


def wander(dice: Dice, defects: Defects, seconds: float) -> Signal:
    """A slow relative change of the stiffness, whose mean over the run is zero."""
    if "wandering frequency" not in defects:
        return silence
    slow, quick = (2 * math.pi * dice.uniform(*n) / seconds for n in [(0.3, 1.2), (1.2, 3)])
    first, second = dice.uniform(0, 2 * math.pi), dice.uniform(0, 2 * math.pi)

    def shape(t: float) -> float:
        return math.sin(slow * t + first) + 0.5 * math.sin(quick * t + second)

    values = np.array([shape(t) for t in (np.arange(2000) + 0.5) * seconds / 2000])
    mean = float(values.mean())
    gain = defects["wandering frequency"] / float(np.abs(values - mean).max())
    return lambda t: gain * (shape(t) - mean)


def motion_size(channel: Channel, values: np.ndarray) -> float:
    # An encoder is no worse for having gone round many times.
    return 1.0 if channel.turns else float(values.std())


def distort(dice: Dice, defects: Defects, rest: float, values: np.ndarray) -> np.ndarray:
    if "nonlinear sensor" not in defects:
        return values
    widest = np.abs(values - rest).max()
    reach, square = (values - rest) / widest, dice.random()
    bend = dice.sign() * square * reach**2 + dice.sign() * (1 - square) * reach**3
    return values + defects["nonlinear sensor"] * widest * bend


def blur(
    dice: Dice, defects: Defects, spread: float, span: float, values: np.ndarray
) -> np.ndarray:
    """Adds noise of the deviation `spread`, and the steps of a sensor whose range is `span`."""
    errors = dice.arrays().standard_normal(len(values))
    if "correlated noise" in defects:
        memory = math.exp(-1 / defects["correlated noise"])
        gain = math.sqrt(1 - memory**2)
        errors[0] /= gain  # As large at the start as later.
        errors = lfilter([gain], [1, -memory], errors)
    values = values + spread * errors
    if "quantisation" in defects:
        step, zero = span / defects["quantisation"], dice.random()
        values = step * (np.round(values / step - zero) + zero)
    return values


def sense(
    dice: Dice, defects: Defects, noise: float, channel: Channel, values: np.ndarray
) -> np.ndarray:
    """What one sensor reports of the true `values` of all runs."""
    size = motion_size(channel, values)
    span = 2 * math.pi if channel.turns else np.ptp(values)
    if not channel.turns:
        values = distort(dice, defects, channel.rest, values)
    return blur(dice, defects, noise * size, span, values)
