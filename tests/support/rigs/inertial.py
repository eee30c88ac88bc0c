"""Views through a rate gyroscope or an accelerometer, of one axis or three."""

import math

import numpy as np

from support.rigs.defects import blur, distort
from support.rigs.dice import Dice
from support.rigs.rig import Frame
from support.rigs.scene import Seen, Take
from support.rigs.sheet import Column

GRAVITY = 9.81
# Each an axis's name, and the name of the magnitude beside three of them.
GYROSCOPES = [
    ("Gyroscope {x}", "Absolute"),
    ("gyro_{x}", "gyro_norm"),
    ("Gyro{X}", "GyroMagnitude"),
    ("Angular velocity {x}", "Magnitude"),
    ("angular_velocity.{x}", "norm"),
]
GYROSCOPES_WITH_UNITS = [("w{x}", "w"), ("g{x}", "total"), ("Rotation rate {X}", "Total")]
ACCELEROMETERS = [
    ("Acceleration {x}", "Absolute acceleration"),
    ("accel_{x}", "accel_norm"),
    ("Acc{X}", "AccMagnitude"),
    ("linear_acceleration.{x}", "norm"),
]
ACCELEROMETERS_WITH_UNITS = [("a{x}", "aT"), ("a_{x}", "a_total")]


def _direction(dice: Dice) -> np.ndarray:
    """Of the motion, in the sensor's axes: about along one of them, or anywhere."""
    direction = dice.arrays().standard_normal(3)
    if dice.chance(0.5):
        direction = dice.sign() * np.eye(3)[dice.randrange(3)] + 0.05 * direction
    return direction / np.linalg.norm(direction)


def _axes(
    take: Take,
    dice: Dice,
    names: tuple[str, str],
    unit: str,
    signal: np.ndarray,
    direction: np.ndarray,
    steady: np.ndarray,
) -> tuple[list[Column], float, list[str]]:
    """The columns, the share of the signal that they see, and the tags."""
    spread, span = take.noise * signal.std(), np.ptp(signal)
    signal = distort(dice, take.defects, 0, signal)
    three = dice.chance(0.6)
    axes = range(3) if three else [int(np.abs(direction).argmax())]
    columns = []
    for axis in axes:
        bias = dice.sign() * dice.log_uniform(0.002, 0.1) * signal.std()
        values = blur(
            dice, take.defects, spread, span, direction[axis] * signal + steady[axis] + bias
        )
        name = names[0].format(x="xyz"[axis], X="XYZ"[axis])
        columns.append(Column(name, unit, values, spread / 5))
    tags = ["three axes" if three else "one axis", *["askew"] * int(np.abs(direction).max() < 0.97)]
    if three and dice.chance(0.4):
        magnitude = np.linalg.norm([column.values for column in columns], axis=0)
        columns.append(Column(names[1], unit, magnitude, spread / 5))
        tags.append("magnitude column")
    return columns, float(np.linalg.norm(direction[list(axes)])), tags


def gyroscope(take: Take) -> Seen:
    dice, told = take.dice("gyroscope"), take.style.has_units
    # The rate of a motion with no law has none either, so that motion can stand for it.
    rate = take.states[:, 1] if take.source.law else take.states[:, 0] / take.states[:, 0].std()
    unit, factor = "rad/s", 1.0
    if take.style.degrees:
        unit, factor = dice.choice(["deg/s", "°/s", "dps"]), 180 / math.pi
    names = dice.choice(GYROSCOPES + GYROSCOPES_WITH_UNITS * told)
    columns, share, tags = _axes(
        take, dice, names, unit, factor * rate, _direction(dice), np.zeros(3)
    )
    # One axis that is askew sees a smaller angle, which only a wide swing tells from the true one.
    return Seen(columns, Frame([1, share], [[0.0]]), tags)


def _accelerations(take: Take) -> np.ndarray:
    """By differences, as the law's own would jump about where dry friction sticks."""
    moment, runs = 1e-3 * take.source.plan.step, []
    for run, instants in enumerate(take.instants):
        pairs = np.column_stack([instants, instants + moment]).ravel()
        rates = take.source.move(run, pairs, take.stiffenings[run])[:, 1]
        runs.append((rates[1::2] - rates[::2]) / moment)
    return np.concatenate(runs)


def accelerometer(take: Take) -> Seen:
    dice, told = take.dice("accelerometer"), take.style.has_units
    true = _accelerations(take) if take.source.law else take.states[:, 0]
    # No column shows the law's unit of length, so it is the one that gives a likely peak in m/s^2.
    metres = dice.log_uniform(0.5, 9) / float(np.abs(true).max())
    unit, factor = dice.choice(["m/s^2", "m/s²", "m/s2"]), 1.0
    if told and dice.chance(0.25):
        unit, factor = "g", 1 / GRAVITY
    direction, weighs, hangs = _direction(dice), dice.chance(0.7), dice.chance(0.7)
    across = np.cross(direction, dice.arrays().standard_normal(3))
    down = direction if hangs else across / np.linalg.norm(across)
    names = dice.choice(ACCELEROMETERS + ACCELEROMETERS_WITH_UNITS * told)
    signal, steady = factor * metres * true, factor * GRAVITY * weighs * down
    columns, share, tags = _axes(take, dice, names, unit, signal, direction, steady)
    scales = sorted({metres * seen * per for seen in (1, share) for per in (1, factor)})
    return Seen(columns, Frame(scales, [[0.0]]), tags + ["gravity"] * weighs, length=True)
