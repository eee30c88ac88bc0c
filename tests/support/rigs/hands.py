"""What a person does to a rig that is released from rest: lifts, winds, stops or knocks it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from support.rigs.dice import Dice
from support.rigs.simulate import Signal
from support.rigs.source import Source


def _ease(share: np.ndarray) -> np.ndarray:
    """From 0 to 1 with the least jerk, as an arm moves."""
    share = share.clip(0, 1)
    return share**3 * (10 - 15 * share + 6 * share**2)


def _tremor(dice: Dice, period: float) -> Callable[[np.ndarray], np.ndarray]:
    """Of about unit size."""
    arrays = dice.arrays()
    paces, phases = 2 * math.pi / period * arrays.uniform(0.1, 2, 9), arrays.uniform(0, 7, 9)
    return lambda times: np.sin(np.outer(times, paces) + phases).sum(axis=1) / 2


def _states(path: Callable[[np.ndarray], np.ndarray], times: np.ndarray, step: float) -> np.ndarray:
    moment = 1e-3 * step
    return np.hstack([path(times), (path(times + moment) - path(times - moment)) / (2 * moment)])


def _period(source: Source) -> float:
    begin, end = source.free
    return (min(end, source.plan.seconds) - begin) / source.plan.periods


def _started(dice: Dice, source: Source, winds: bool) -> Source:
    plan, period, n = source.plan, _period(source), len(source.channels)
    rest, tremor = np.array([each.rest for each in source.channels]), _tremor(dice, period)
    still = period * dice.uniform(0.3, 3)
    moving = period * (dice.uniform(3, 7) if winds else dice.uniform(1, 3))
    holding, shakiness = period * dice.uniform(0.3, 2), dice.uniform(0.003, 0.02)
    # To and fro, at a pace that is the hand's and not the rig's.
    turns = winds * max(1, round(moving / period * dice.uniform(0.4, 0.75)))
    rows = math.ceil((still + moving + holding) / plan.step)
    release = (rows - dice.random()) * plan.step

    def move(run: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        start = source.starts[run]

        def path(times: np.ndarray) -> np.ndarray:
            share = ((times - still) / moving).clip(0, 1)
            swing = np.cos(2 * math.pi * turns * (0.6 * share + 0.4 * _ease(share)))
            # The tremor ends at the release, which thus is from the planned place.
            grip = shakiness * tremor(times) * _ease((release - times) / (0.2 * period))
            return rest + np.outer(_ease(share) * (swing + grip), start[:n] - rest)

        after = np.append(release, instants[instants > release])
        free = source.simulator.run(start, after, stiffening)[1:]
        return np.vstack([_states(path, instants[instants <= release], plan.step), free])

    tags = (*source.tags, "wound by hand" if winds else "lifted by hand")
    longer = replace(plan, rows=plan.rows + rows)
    return replace(source, plan=longer, move=move, free=(release, math.inf), tags=tags)


def lifted(dice: Dice, source: Source) -> Source:
    return _started(dice, source, winds=False)


def wound(dice: Dice, source: Source) -> Source:
    return _started(dice, source, winds=True)


def stopped(dice: Dice, source: Source) -> Source:
    """The hand catches it, and brings it to its rest."""
    plan, period, n = source.plan, _period(source), len(source.channels)
    rest, catch = np.array([each.rest for each in source.channels]), plan.seconds
    braking, lowering = period * dice.uniform(0.03, 0.1), period * dice.uniform(0.7, 2)
    rows = math.ceil((lowering + period * dice.uniform(0.5, 3)) / plan.step)

    def move(run: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        free = source.move(run, np.append(instants[instants < catch], catch), stiffening)
        place, speed = free[-1, :n] - rest, free[-1, n:]

        def path(times: np.ndarray) -> np.ndarray:
            since = times - catch
            caught = place + np.outer(-braking * np.expm1(-since / braking), speed)
            return rest + caught * (1 - _ease(since / lowering))[:, None]

        return np.vstack([free[:-1], _states(path, instants[instants >= catch], plan.step)])

    longer, tags = replace(plan, rows=plan.rows + rows), (*source.tags, "stopped by hand")
    return replace(source, plan=longer, move=move, free=(source.free[0], catch), tags=tags)


def knocked(dice: Dice, source: Source) -> Source:
    """Once, in the first run. The law holds on both sides."""
    plan, n = source.plan, len(source.channels)
    first, share = int(plan.rows * dice.uniform(0.25, 0.7)), dice.uniform(0.25, 0.7)
    span = math.ceil(_period(source) / plan.step)

    def move(run: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        states = source.move(run, instants, stiffening)
        if run == 0:
            # Against a quick motion, so that it is never thrown out of its well.
            row = first + np.abs(states[first : first + span, n]).argmax()
            states[row, n] -= math.copysign(share * np.abs(states[:, n]).max(), states[row, n])
            states[row:] = source.simulator.run(states[row], instants[row:], stiffening)
        return states

    return replace(source, move=move, tags=(*source.tags, "knocked"))
