"""Rigs under a sine that nobody recorded. A transient or chaos tells the rig from its drive."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from support.rigs.dice import Dice
from support.rigs.laws import lengths
from support.rigs.mechanics import Mechanics
from support.rigs.plants import TOLERANCE, Plant
from support.rigs.rig import Channel
from support.rigs.simulate import Signal, Simulator
from support.rigs.source import Plan, Source, draw_plan


def _shaken(
    dice: Dice,
    channels: list[Channel],
    plan: Plan,
    law: tuple[str, str],
    scales: np.ndarray,
    drives: Sequence[tuple[float, float]],
    start: Sequence[float],
) -> Source:
    """`drives` has each run's force and angular frequency. They act on the first coordinate."""
    mechanics = Mechanics([channel.name for channel in channels], *law)
    simulator = Simulator(mechanics, scales, tolerance=TOLERANCE)
    sines = [(force, pace, dice.uniform(0, 2 * math.pi)) for force, pace in drives]

    def move(run: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        force, pace, phase = sines[run]
        pushes = [lambda t: force * math.sin(pace * t + phase)]
        return simulator.run(start, instants, stiffening, pushes)

    others = ["0"] * (len(channels) - 1)
    forces = [["{}*sin({}*t + {})".format(*sine), *others] for sine in sines]
    return Source(channels, plan, move, "viscous", law, rests=True, forces=forces)


def with_transient(dice: Dice, plant: Plant, frequency_each: bool) -> Source:
    def pace() -> float:
        ratio = dice.uniform(1.12, 2)
        return plant.fastest * ratio if dice.chance(0.5) else plant.slowest / ratio

    runs = dice.randint(2, 4) if frequency_each else 1
    fastest = 2 * plant.fastest * plant.quickening
    plan = draw_plan(dice, (15, 100), plant.slowest, fastest, runs)
    paces = [pace() for _ in range(plan.runs)] if frequency_each else [pace()] * plan.runs
    decay, grid = dice.uniform(2, 8) / plan.seconds, plan.step * np.arange(min(plan.rows, 3000))
    first = np.eye(len(plant.channels))[0]
    # One motor shakes all runs equally hard, and the nearest to resonance swings the widest.
    reach = max(plant.reach(decay, plan, np.outer(np.sin(own * grid), first)) for own in set(paces))
    law = plant.lagrangian, plant.friction(dice, "viscous", decay)
    drives = [(1 / reach, own) for own in paces]
    source = _shaken(dice, plant.channels, plan, law, plant.scales, drives, plant.still)
    return replace(source, tags=(plant.name,))


def chaotic_pendulum(dice: Dice, omega: float) -> Source:
    """Near the textbook's numbers, at which it tumbles over the top."""
    plan = draw_plan(dice, (30, 120), omega, 2 * omega, least_samples=15)
    force = omega**2 * dice.choice([dice.uniform(1.15, 1.25), dice.uniform(1.49, 1.52)])
    law = f"theta_dot**2/2 + {omega**2}*cos(theta)", f"{omega / 4}*theta_dot**2"
    channels, drives = [Channel("theta", "rad", math.pi, turns=True)], [(force, omega * 2 / 3)]
    start = [dice.uniform(-1, 1), 0]
    source = _shaken(dice, channels, plan, law, np.array([1, omega]), drives * plan.runs, start)
    return replace(source, tags=("pendulum",))


def chaotic_double_well(dice: Dice, omega: float) -> Source:
    """Holmes's buckled beam, with a well at each side at the channel's size."""
    (x,), plan = lengths(dice, 1), draw_plan(dice, (30, 120), omega, 2 * omega, least_samples=15)
    potential = f"{omega**2}*({x.name}**4/{4 * x.size**2} - {x.name}**2/2)"
    law = f"{x.name}_dot**2/2 - {potential}", f"{omega / 8}*{x.name}_dot**2"
    drives = [(omega**2 * x.size * dice.uniform(0.3, 0.42), omega)] * plan.runs
    scales = x.size * np.array([1, omega])
    source = _shaken(dice, [x], plan, law, scales, drives, [dice.uniform(-0.3, 0.3) * x.size, 0])
    return replace(source, rests=False, tags=("double well",))
