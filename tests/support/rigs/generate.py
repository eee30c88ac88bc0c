"""From a seed to a rig: a source moves, sensors turn that into columns, and a sheet holds them.

Other drives belong in a source, and other sensors or idle channels among the columns.
"""

import math

import numpy as np

from support.rigs.defects import clock, draw_defects, motion_size, sense, wander
from support.rigs.dice import Dice
from support.rigs.lawful import lawful_source
from support.rigs.lawless import LAWLESS
from support.rigs.laws import LAWS
from support.rigs.rig import Rig, Truth
from support.rigs.sheet import Column, Style, draw_style, write_csv
from support.rigs.source import Source

LAWLESS_SHARE = 0.2
KEPT_STATES = 2000


def _draw_source(seed: int) -> tuple[str, Source]:
    dice = Dice(seed, "source")
    omega = 2 * math.pi / dice.log_uniform(0.05, 10)
    if dice.chance(LAWLESS_SHARE):
        kind = dice.weighted({name: share for name, (share, _) in LAWLESS.items()})
        return kind, LAWLESS[kind][1](dice, omega)
    kind = dice.weighted({name: share for name, (share, _) in LAWS.items()})
    return kind, lawful_source(dice, LAWS[kind][1](dice, omega))


def _truth(seed: int, source: Source, style: Style, states: np.ndarray) -> Truth | None:
    if not source.law:
        return None
    # At random, as every nth row might always meet the same phase.
    kept = np.sort(Dice(seed, "states").arrays().permutation(len(states))[:KEPT_STATES])
    return Truth(
        [channel.name for channel in source.channels],
        *source.law,
        [channel.rest for channel in source.channels] if source.rests else None,
        [style.has_units and not channel.angle for channel in source.channels],
        source.plan.seconds,
        states[kept],
    )


def draw(seed: int) -> Rig:
    kind, source = _draw_source(seed)
    plan, dice, style = source.plan, Dice(seed, "defects"), draw_style(Dice(seed, "style"))
    noise, defects = dice.log_uniform(0.0005, 0.03), draw_defects(dice, source.drifts)

    clocks = [clock(dice, defects, plan.rows, plan.step) for _ in range(plan.runs)]
    states = np.vstack(
        [
            source.move(run, instants, wander(dice, defects, plan.seconds))
            for run, (_, instants) in enumerate(clocks)
        ]
    )

    tick = plan.step / (10_000 if "uneven stamps" in defects else 10)
    columns = [Column(style.time, "s", np.concatenate([stamps for stamps, _ in clocks]), tick)]
    for channel, values in zip(source.channels, states.T, strict=False):
        sensed = sense(Dice(seed, f"sensor {channel.name}"), defects, noise, channel, values)
        resolution = noise * motion_size(channel, values) / 5
        columns.append(Column(channel.name, channel.unit, sensed, resolution))
    if plan.runs > 1:
        columns.insert(0, Column("trial", "", np.repeat(np.arange(plan.runs) + 1, plan.rows), 1))

    circumstances = {
        "noise over 1 %": noise > 0.01,
        "under 5 periods": plan.periods < 5,
        "over 100 periods": plan.periods > 100,
        "several runs": plan.runs > 1,
        "no units": not style.has_units,
    }
    tags = [*defects, *source.tags, *(tag for tag, holds in circumstances.items() if holds)]
    truth, csv = _truth(seed, source, style, states), write_csv(style, columns)
    return Rig(
        seed, kind, source.friction, plan.periods, plan.runs, noise, defects, tags, truth, csv
    )
