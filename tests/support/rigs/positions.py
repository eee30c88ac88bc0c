"""Views in which each coordinate has a column: as it is, with a zero that moves, or in counts."""

import math
from dataclasses import replace

import numpy as np

from support.rigs.defects import motion_size, sense
from support.rigs.rig import Frame
from support.rigs.scene import Seen, Take
from support.rigs.sheet import Column

ANGLE_NAMES = ["theta", "Angle", "phi", "Angular position", "pendulum angle"]
LENGTH_NAMES = ["x", "Position", "Distance", "Displacement", "y"]
COUNTS_PER_TURN = [360, 400, 600, 1000, 1024, 1440, 2048, 2400, 4096, 10_000]
LEAST_COUNTS = 8  # In the widest swing.


def positions(take: Take) -> Seen:
    columns = []
    for channel, values in zip(take.source.channels, take.states.T, strict=False):
        dice = take.dice(f"sensor {channel.name}")
        sensed = sense(dice, take.defects, take.noise, channel, values)
        resolution = take.noise * motion_size(channel, values) / 5
        columns.append(Column(channel.name, channel.unit, sensed, resolution))
    return Seen(columns)


def named_positions(take: Take) -> Seen:
    """A lone column gets a name that an instrument might give it."""
    first, *others = positions(take).columns
    if others:
        return Seen([first, *others])
    name = take.dice("name").choice(ANGLE_NAMES if first.unit == "rad" else LENGTH_NAMES)
    return Seen([replace(first, name=name)])


def _shifted(take: Take, shifts: np.ndarray) -> Seen:
    """`shifts` has a column for each coordinate, in units of its size."""
    channels = take.source.channels
    shifts = shifts * [min(each.size, 1) if each.angle else each.size for each in channels]
    columns = [
        replace(column, values=column.values + shift)
        for column, shift in zip(named_positions(take).columns, shifts.T, strict=True)
    ]
    rests = shifts[:: take.source.plan.rows] + [each.rest for each in channels]
    return Seen(columns, Frame([1], [[0.0] * len(channels), *rests.tolist()]))


def drifting_zero(take: Take) -> Seen:
    dice = take.dice("drift")
    along, settles = np.linspace(0, 1, len(take.states)), dice.chance(0.3)
    # A sensor that warms up drifts less and less.
    shape = -np.expm1(-along * dice.uniform(0.5, 2)) if settles else along
    sizes = [dice.sign() * dice.log_uniform(0.03, 0.5) for _ in take.source.channels]
    seen = _shifted(take, np.outer(shape / shape[-1], sizes))
    return replace(seen, tags=["settling drift" if settles else "steady drift"])


def zero_each(take: Take) -> Seen:
    dice, plan = take.dice("zeros"), take.source.plan
    zeros = dice.arrays().uniform(-1, 1, (plan.runs, len(take.source.channels)))
    return _shifted(take, np.repeat(dice.log_uniform(0.05, 1) * zeros, plan.rows, axis=0))


def encoder_counts(take: Take) -> Seen:
    dice, (channel,) = take.dice("encoder"), take.source.channels
    (column,) = positions(take).columns
    if channel.angle:
        fine = [n for n in COUNTS_PER_TURN if n / (2 * math.pi) * channel.size >= LEAST_COUNTS]
        scale = dice.choice(fine) / (2 * math.pi)
    else:
        scale = dice.log_uniform(LEAST_COUNTS, 3000) / channel.size
    # It counts from wherever it was switched on: most often the rest.
    zero = (
        dice.uniform(-0.5, 0.5) if dice.chance(0.6) else dice.uniform(-2, 2) * scale * channel.size
    )
    counts = np.round(dice.sign() * scale * (column.values - channel.rest) + zero) + 0.0
    name, unit = dice.choice(
        [
            ("counts", ""),
            ("Encoder", "counts"),
            ("ticks", ""),
            ("enc_count", ""),
            ("encoder", "ticks"),
        ]
    )
    tags = ["coarse encoder"] * (scale * channel.size < 40)
    return Seen([Column(name, unit, counts, 1)], Frame([scale, 1], [[zero], [0.0]]), tags)
