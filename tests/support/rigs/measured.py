"""Rigs that are driven by inputs, which are recorded beside the motion."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from support.rigs.dice import Dice
from support.rigs.mechanics import Mechanics
from support.rigs.plants import TOLERANCE, Plant
from support.rigs.simulate import Signal, Simulator
from support.rigs.source import Feed, Plan, Source, draw_plan
from support.rigs.waveforms import WAVEFORMS

PERIODS = (15, 60)
MOST_SAMPLES = 50  # In a period. A held input starts the integrator anew at each.
FRICTIONS = {"viscous": 65, "viscous + dry": 23, "viscous + quadratic": 12}
# The names that each sort of input may have, its unit, and the range of its recorded peak.
SORTS = {
    "force": (["F", "Force", "force", "Applied force"], "N", (0.5, 200)),
    "torque": (["tau", "Torque", "motor_torque"], "Nm", (0.02, 20)),
    "voltage": (["Voltage", "u", "Drive", "V_in", "motor_voltage"], "V", (0.5, 24)),
    "current": (["Current", "I", "i_motor", "Coil current"], "A", (0.1, 10)),
}
SUPPORTS = ["support", "Base position", "x_base", "Shaker position", "driver"]


def _plan(dice: Dice, plant: Plant, fastest: float) -> Plan:
    plan = draw_plan(dice, PERIODS, plant.slowest, fastest, least_samples=20)
    step = max(plan.step, float(f"{2 * math.pi / fastest / MOST_SAMPLES:.2g}"))
    return replace(plan, rows=round(plan.seconds / step), step=step)


def _held_run(
    simulator: Simulator,
    start: Sequence[float],
    instants: np.ndarray,
    stiffening: Signal,
    levels: np.ndarray,
    delay: float,
) -> np.ndarray:
    """Each row of `levels` acts from `delay` after its instant, and the first also before that."""
    changes = np.flatnonzero(np.diff(levels, axis=0).any(axis=1)) + 1
    changes = changes[instants[changes] + delay < instants[-1]]
    edges = [instants[0], *(instants[changes] + delay), instants[-1]]
    states, near = np.empty((len(instants), len(start))), 1e-9 * instants[1]
    states[0] = start
    for row, begin, end in zip([0, *changes], edges, edges[1:], strict=False):
        inside = slice(*np.searchsorted(instants, [begin + near, end + near]))
        times = [begin, *instants[inside].clip(max=end), end]
        pushes = [lambda _, level=level: level for level in levels[row].tolist()]
        path = simulator.run(start, times, stiffening, pushes)
        states[inside], start = path[1:-1], path[-1]
    return states


def _wiring(dice: Dice, plant: Plant, count: int, spread: bool) -> np.ndarray:
    """A column of forces for each input, each of about the same effect on its coordinate."""
    n = len(plant.channels)
    wiring = np.eye(n, count) * [dice.sign() * dice.uniform(0.6, 1) for _ in range(count)]
    if spread:
        wiring[1, 0] = dice.sign() * dice.uniform(0.3, 0.7)
    return wiring * (plant.masses.diagonal() * plant.scales[:n])[:, None]


def measured_source(
    dice: Dice, plant: Plant, sort: str, count: int = 1, shapes: Sequence[str] = tuple(WAVEFORMS)
) -> Source:
    """`sort` is "force", "voltage", "current" or "support"; there are `count` such inputs."""
    band = dice.uniform(0.3, 0.6) * plant.slowest, dice.uniform(1.5, 2.2) * plant.fastest
    plan, first = _plan(dice, plant, band[1] * plant.quickening), plant.channels[0]
    # Two chirps over one band would be one signal.
    shape = dice.choice([each for each in shapes if count == 1 or each != "chirp"])
    commanded = sort != "support"
    held = shape == "steps" or (commanded and dice.chance(0.2))
    delay = commanded * dice.chance(0.3) * plan.step * dice.uniform(0.7, 6)
    waves = [
        [WAVEFORMS[shape](dice, band, plan.seconds) for _ in range(count)] for _ in range(plan.runs)
    ]

    decay = plant.slowest * (
        dice.log_uniform(0.015, 0.2) if plant.rests else dice.uniform(0.1, 0.5)
    )
    spread = sort in ("voltage", "current") and count < len(plant.channels) and dice.chance(0.3)
    wiring, grid = _wiring(dice, plant, count, spread), plan.step * np.arange(plan.rows)
    wiring /= plant.reach(decay, plan, np.column_stack([w(grid) for w in waves[0]]) @ wiring.T)

    mass = 1.0
    if sort == "support":
        # The spring to the wall is what holds the rig when all of it is moved alike.
        titles, unit = SUPPORTS, first.unit
        peak = float(wiring[0, 0] / plant.stiffnesses[0].sum())
    else:
        titles, unit, peaks = SORTS["torque" if sort == "force" and first.angle else sort]
        peak = dice.log_uniform(*peaks)
    if sort == "force":
        # A true force has the gain 1, or -1 if its sensor is the wrong way round; L gives way.
        mass = peak / abs(float(wiring[0, 0]))
        peak = math.copysign(peak, wiring[0, 0]) * (-1 if dice.chance(0.25) else 1)
    gains, title = mass * wiring / peak, dice.choice(titles)

    friction = dice.weighted(FRICTIONS)
    texts = [
        f"{mass}*({text})" for text in (plant.lagrangian, plant.friction(dice, friction, decay))
    ]
    simulator = Simulator(Mechanics(plant.names, *texts), plant.scales, mass * wiring, TOLERANCE)

    def move(run: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        if held:
            levels = np.column_stack([wave(instants) for wave in waves[run]])
            return _held_run(simulator, plant.still, instants, stiffening, levels, delay)
        pushes = [lambda t, wave=wave: float(wave(t - delay)) for wave in waves[run]]
        return simulator.run(plant.still, instants, stiffening, pushes)

    def sampler(index: int) -> Callable[[int, np.ndarray], np.ndarray]:
        return lambda run, instants: peak * waves[run][index](instants)

    feeds = [
        Feed(f"input{i}", title if count == 1 else f"{title}{i + 1}", unit, delay, held, sampler(i))
        for i in range(count)
    ]
    forces = [
        " + ".join(f"{gain}*input{i}" for i, gain in enumerate(row) if gain) or "0"
        for row in gains.tolist()
    ]
    facts = {
        "held input": held,
        "delayed input": delay > 0,
        "negative gain": gains.diagonal().min() < 0,
        "input on two coordinates": spread,
    }
    return Source(
        plant.channels,
        plan,
        move,
        friction,
        tuple(texts),
        rests=plant.rests,
        drifts=plant.rests,
        tags=(plant.name, shape, *(tag for tag, holds in facts.items() if holds)),
        forces=[forces] * plan.runs,
        feeds=feeds,
    )
