"""Writes down the truth behind a take, for all its runs together or for each."""

from dataclasses import replace

import numpy as np

from support.rigs.mechanics import Mechanics
from support.rigs.rig import Input, Truth
from support.rigs.scene import Seen, Take

KEPT_STATES = 2000


def _stiffened(names: list[str], lagrangian: str, factor: float) -> str:
    law = Mechanics(names, lagrangian)
    static = law.lagrangian.subs(dict.fromkeys(law.velocities, 0))
    return str(law.lagrangian + (factor - 1) * static)


def _of_runs(take: Take, seen: Seen, runs: range) -> Truth:
    """These runs have one law."""
    source, plan, times = take.source, take.source.plan, np.concatenate(take.instants)
    numbers, (begin, end) = np.arange(len(times)) // plan.rows, source.free
    rows = np.flatnonzero(np.isin(numbers, runs) & (times >= begin) & (times < end))
    # At random, as every nth row might always meet the same phase.
    kept = rows[np.sort(take.dice("states").arrays().permutation(len(rows))[:KEPT_STATES])]
    feeds = [
        np.concatenate([feed.sample(*each) for each in enumerate(take.instants)])
        for feed in source.feeds
    ]
    names, (lagrangian, dissipation) = [channel.name for channel in source.channels], source.law
    if source.stiffnesses:
        lagrangian = _stiffened(names, lagrangian, source.stiffnesses[runs[0]])
    return Truth(
        names,
        lagrangian,
        dissipation,
        [channel.rest for channel in source.channels] if source.rests else None,
        [seen.length or (take.style.has_units and not each.angle) for each in source.channels],
        min(end, plan.seconds) - begin,
        take.states[kept],
        seen.frame,
        source.forces[runs[0]] if source.forces else [],
        [
            Input(
                each.name, take.style.title(each.title, each.unit), each.delay, each.held, plan.step
            )
            for each in source.feeds
        ],
        np.column_stack([times, *feeds])[kept] if source.forces else None,
        optional=source.optional,
    )


def truth_of(take: Take, seen: Seen) -> Truth | None:
    source, count = take.source, take.source.plan.runs
    if not source.law:
        return None
    if not source.stiffnesses and all(forces == source.forces[0] for forces in source.forces):
        return _of_runs(take, seen, range(count))
    runs = [_of_runs(take, seen, range(run, run + 1)) for run in range(count)]
    return replace(runs[0], runs=runs)
