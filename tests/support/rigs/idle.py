"""Channels that a logger writes beside the motion, and that say nothing more about it."""

import math
from collections.abc import Callable

import numpy as np

from support.rigs.dice import Dice
from support.rigs.scene import Take
from support.rigs.sheet import Column


def _white(dice: Dice, take: Take) -> np.ndarray:
    return dice.arrays().standard_normal(len(take.states))


def _noise(dice: Dice, take: Take, _: Column) -> list[Column]:
    name, unit = dice.choice(
        [("Ch 2", "V"), ("AI3", "V"), ("Load cell", "N"), ("aux", ""), ("Sensor B", "mm")]
    )
    size = dice.log_uniform(1e-3, 1)
    return [Column(name, unit, size * (_white(dice, take) + dice.uniform(-5, 5)), size / 10)]


def _held_joint(dice: Dice, take: Take, _: Column) -> list[Column]:
    """Its encoder stands still, or flickers by a count."""
    count = 2 * math.pi / dice.choice([1024, 4096, 16_384])
    flicker = np.round(dice.choice([0, 0.2, 0.5]) * _white(dice, take))
    name = dice.choice(["joint0", "Arm angle", "yaw", "motor_position"])
    return [Column(name, "rad", count * (dice.randrange(-200, 200) + flicker), count / 100)]


def _supply(dice: Dice, take: Take, _: Column) -> list[Column]:
    sag = dice.uniform(0, 0.01) * np.linspace(0, 1, len(take.states))
    values = dice.choice([3.3, 5, 12, 24]) * (1 - sag + 1e-3 * _white(dice, take))
    return [Column(dice.choice(["Supply", "Vcc", "Battery", "Voltage U_B"]), "V", values, 1e-3)]


def _temperature(dice: Dice, take: Take, _: Column) -> list[Column]:
    rise = -np.expm1(-np.linspace(0, dice.uniform(0.2, 3), len(take.states)))
    values = dice.uniform(18, 30) + dice.uniform(-1, 3) * rise + 0.02 * _white(dice, take)
    name, unit = dice.choice([("Temperature", "°C"), ("temp", "C"), ("T_board", "degC")])
    return [Column(name, unit, values, 0.01)]


def _uncertainty(dice: Dice, _: Take, of: Column) -> list[Column]:
    """A fixed one, or one that grows with the reading."""
    least = max(of.resolution, dice.log_uniform(0.002, 0.05) * of.values.std())
    values = least + dice.choice([0, 0.01]) * np.abs(of.values)
    name = dice.choice(["{} error", "sigma_{}", "{}_err", "Uncertainty {}"]).format(of.name)
    return [Column(name, of.unit, values, least / 100)]


def _spectrum(dice: Dice, take: Take, of: Column) -> list[Column]:
    plan = take.source.plan
    run = of.values[: plan.rows]
    sizes = np.abs(np.fft.rfft(run - run.mean())) * 2 / plan.rows
    blank = np.full(len(of.values) - len(sizes), np.nan)
    hertz = np.append(np.fft.rfftfreq(plan.rows, plan.step), blank)
    across, up = dice.choice([("Frequency", "FFT"), ("f", "Amplitude"), ("freq", "spectrum")])
    return [
        Column(across, "Hz", hertz, 0.01 / plan.seconds),
        Column(up, of.unit, np.append(sizes, blank), sizes.max() * 1e-5),
    ]


IDLE: dict[str, Callable[[Dice, Take, Column], list[Column]]] = {
    "idle sensor": _noise,
    "held joint": _held_joint,
    "supply voltage": _supply,
    "temperature": _temperature,
    "uncertainty column": _uncertainty,
    "spectrum": _spectrum,
}


def with_idle_channels(
    take: Take, used: list[Column], sensor: Column, count: int
) -> tuple[list[Column], list[str]]:
    """All the columns, and the sorts that were added. Some sorts are worked out from `sensor`."""
    dice, columns = take.dice("idle"), list(used)
    sorts = dice.sample(list(IDLE), count)
    for sort in sorts:
        own = IDLE[sort](dice, take, sensor)
        columns = (
            own + columns if sort != "uncertainty column" and dice.chance(0.3) else columns + own
        )
    return columns, sorts
