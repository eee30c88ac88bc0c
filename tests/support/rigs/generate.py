"""From a seed to a rig: a source moves, a view turns that into columns, and a sheet holds them."""

import math
from collections.abc import Callable

import numpy as np

from support.rigs.defects import clock, draw_defects, wander
from support.rigs.dice import Dice
from support.rigs.driven import driven_scene
from support.rigs.field import field_scene
from support.rigs.idle import with_idle_channels
from support.rigs.lawful import lawful_source
from support.rigs.lawless import LAWLESS
from support.rigs.laws import LAWS
from support.rigs.positions import positions
from support.rigs.rig import Rig
from support.rigs.scene import Scene, Take
from support.rigs.sheet import HEADERS, LAB_HEADERS, Column, draw_style, write_csv
from support.rigs.truth import truth_of

LAWLESS_SHARE = 0.2


def _plain_scene(dice: Dice) -> Scene:
    omega = 2 * math.pi / dice.log_uniform(0.05, 10)
    if dice.chance(LAWLESS_SHARE):
        kind = dice.weighted({name: share for name, (share, _) in LAWLESS.items()})
        return Scene(kind, LAWLESS[kind][1](dice, omega), positions)
    kind = dice.weighted({name: share for name, (share, _) in LAWS.items()})
    return Scene(kind, lawful_source(dice, LAWS[kind][1](dice, omega)), positions)


FAMILIES: dict[str, Callable[[Dice], Scene]] = {
    "plain": _plain_scene,
    "field": field_scene,
    "driven": driven_scene,
}


def _input_columns(take: Take) -> list[Column]:
    dice, columns = take.dice("inputs"), []
    for feed in take.source.feeds:
        values = np.concatenate([feed.sample(*each) for each in enumerate(take.instants)])
        # What is held is a command, which is logged as it was given.
        noise = 0 if feed.held else dice.log_uniform(0.0003, 0.01)
        errors = noise * values.std() * dice.arrays().standard_normal(len(values))
        columns.append(Column(feed.title, feed.unit, values + errors, values.std() * 1e-4))
    return columns


def draw(seed: int, family: str = "plain") -> Rig:
    plain = family == "plain"
    key = str(seed) if plain else f"{family} {seed}"
    scene = FAMILIES[family](Dice(key, "source"))
    source, plan, dice = scene.source, scene.source.plan, Dice(key, "defects")
    style = draw_style(Dice(key, "style"), HEADERS if plain else LAB_HEADERS)
    noise, defects = dice.log_uniform(*scene.noises), draw_defects(dice, source.drifts)
    defects = {name: size for name, size in defects.items() if name not in scene.spared}

    clocks = [clock(dice, defects, plan.rows, plan.step) for _ in range(plan.runs)]
    instants = [own for _, own in clocks]
    stiffenings = [wander(dice, defects, plan.seconds) for _ in clocks]
    states = np.vstack([source.move(i, instants[i], stiffenings[i]) for i in range(plan.runs)])
    take = Take(key, source, style, noise, defects, instants, stiffenings, states)

    seen, inputs = scene.view(take), _input_columns(take)
    used = inputs + seen.columns if take.dice("order").chance(0.4) else seen.columns + inputs
    columns, idle = with_idle_channels(take, used, seen.columns[0], scene.idle)
    tick = plan.step / (10_000 if "uneven stamps" in defects else 10)
    columns.insert(0, Column(style.time, "s", np.concatenate([own for own, _ in clocks]), tick))
    if plan.runs > 1:
        columns.insert(0, Column("trial", "", np.repeat(np.arange(plan.runs) + 1, plan.rows), 1))

    circumstances = {
        "noise over 1 %": noise > 0.01,
        "under 5 periods": plan.periods < 5,
        "over 100 periods": plan.periods > 100,
        "several runs": plan.runs > 1,
        "no units": not style.has_units,
    }
    tags = [*source.tags, *seen.tags, *idle, *defects]
    tags += [tag for tag, holds in circumstances.items() if holds]
    facts = source.friction, plan.periods, plan.runs, noise, defects, tags
    return Rig(seed, scene.kind, *facts, truth_of(take, seen), write_csv(style, columns), family)
