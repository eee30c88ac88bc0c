"""Sets a design in motion: its length, its starts and its friction."""

import numpy as np

from support.rigs.dice import Dice
from support.rigs.friction import draw_friction
from support.rigs.laws import Design
from support.rigs.mechanics import Mechanics
from support.rigs.simulate import Signal, Simulator
from support.rigs.source import Source, draw_plan

LEAST_PERIODS_OF_SEVERAL = 6


def _release(dice: Dice, design: Design, shapes: np.ndarray, reach: float) -> list[float]:
    """A start from rest, at which each mode, a column of `shapes`, has a like share."""
    sizes = np.array([channel.size for channel in design.channels])
    shapes = shapes / np.abs(shapes / sizes[:, None]).max(axis=0)
    shares = np.array([dice.sign() * dice.uniform(0.5, 1) for _ in sizes])
    # Scaled for the moment at which the modes add up.
    pulled = shapes @ shares * reach / (np.abs(shapes) @ np.abs(shares) / sizes).max()
    return [*(pulled + [channel.rest for channel in design.channels]), *np.zeros(len(sizes))]


def lawful_source(dice: Dice, design: Design) -> Source:
    names = [channel.name for channel in design.channels]
    sizes = np.array([channel.size for channel in design.channels])
    free, n = Mechanics(names, design.lagrangian), len(names)
    if design.pace:
        slowest, fastest = design.pace
    else:
        rest = [channel.rest for channel in design.channels]
        squares, shapes = np.linalg.eig(-free.linearised(rest, np.tile(sizes, 2))[n:, :n])
        slowest, fastest = np.sqrt([squares.min(), squares.max()]).tolist()
    periods = (LEAST_PERIODS_OF_SEVERAL, design.periods[1]) if n > 1 else design.periods
    fastest *= design.quickening
    plan = draw_plan(dice, periods, slowest, fastest, design.least_runs, design.least_samples)

    reaches = [1, *(dice.uniform(0.5, 1) for _ in range(plan.runs - 1))]
    starts = [
        design.launch(dice) if design.launch else _release(dice, design, shapes, reach)
        for reach in reaches
    ]
    # Recording begins a little after a release, at any phase.
    delays = [0 if design.launch else dice.uniform(0.01, 0.5) * 2 * np.pi / slowest for _ in starts]

    scales = np.concatenate([sizes, sizes * slowest])
    swing = Simulator(free, scales).run(starts[0], np.linspace(0, 8 * np.pi / slowest, 397))
    friction = draw_friction(dice, design, free, swing, plan.periods, plan.seconds)
    simulator = Simulator(Mechanics(names, design.lagrangian, friction.dissipation), scales)

    def move(run: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        return simulator.run(starts[run], np.append(-delays[run], instants), stiffening)[1:]

    return Source(
        design.channels,
        plan,
        move,
        friction.kind,
        (design.lagrangian, friction.dissipation),
        rests=not design.pace,
        drifts=periods[0] >= 2,
        tags=("dead tail",) * friction.dead_tail,
        simulator=simulator,
        starts=starts,
    )
