"""Signals that drive a rig. Each is of about unit size, in a band of angular frequencies."""

import math
from collections.abc import Callable

import numpy as np

from support.rigs.dice import Dice

Waveform = Callable[[np.ndarray], np.ndarray]  # Of one time, or of many.
Band = tuple[float, float]


def _lines(dice: Dice, paces: np.ndarray, sizes: np.ndarray) -> Waveform:
    phases, sizes = dice.arrays().uniform(0, 2 * math.pi, len(paces)), sizes / np.linalg.norm(sizes)
    return lambda t: np.sin(np.multiply.outer(t, paces) + phases) @ sizes


def multisine(dice: Dice, band: Band, _: float) -> Waveform:
    count = dice.randint(4, 20)
    paces = np.geomspace(*band, count) * dice.arrays().uniform(0.95, 1.05, count)
    return _lines(dice, paces, np.ones(count))


def filtered_noise(dice: Dice, band: Band, _: float) -> Waveform:
    """As many lines, since that is smooth and known at any instant."""
    paces = dice.arrays().uniform(band[0] / 2, 1.5 * band[1], 200)
    return _lines(
        dice, paces, dice.arrays().rayleigh(size=200) / np.hypot(1, (paces / band[1]) ** 4)
    )


def chirp(dice: Dice, band: Band, seconds: float) -> Waveform:
    first, last = band if dice.chance(0.75) else band[::-1]
    return lambda t: np.sin(first * t + (last - first) * t**2 / (2 * seconds))


def steps(dice: Dice, band: Band, seconds: float) -> Waveform:
    period, arrays = 2 * math.pi / math.sqrt(band[0] * band[1]), dice.arrays()
    count = math.ceil(seconds / (0.3 * period)) + 2
    edges = np.cumsum(period * arrays.uniform(0.3, 2.5, count))
    sizes = np.ones(count) if dice.chance(0.4) else arrays.uniform(0.1, 1, count)
    levels = np.append(0, sizes * (-1) ** np.arange(count))
    return lambda t: levels[np.searchsorted(edges, t)]


WAVEFORMS: dict[str, Callable[[Dice, Band, float], Waveform]] = {
    "multisine": multisine,
    "chirp": chirp,
    "filtered noise": filtered_noise,
    "steps": steps,
}
