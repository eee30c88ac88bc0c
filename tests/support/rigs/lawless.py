"""Rigs whose recorded columns are no closed system. Each runs long enough for that to show.

Most obey no law. The two that a sine drives have one, with a force in t.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from support.rigs.dice import Dice
from support.rigs.laws import angles, lengths
from support.rigs.mechanics import Mechanics
from support.rigs.simulate import Signal, Simulator
from support.rigs.source import Source, draw_plan


def _one_of_two(dice: Dice, omega: float, coupling: float, least_periods: float) -> Source:
    """Only the recorded one is pulled aside, which excites both modes about alike."""
    (x,) = angles(1, dice.uniform(0.1, 0.6)) if dice.chance(0.5) else lengths(dice, 1)
    plan = draw_plan(dice, (least_periods, 300), omega, omega * math.sqrt(1 + 2 * coupling))
    well = "-cos({})" if x.angle else "{}**2/2"
    other = 1 + coupling * dice.uniform(-0.5, 0.5)
    potential = f"{well.format('a')} + {other}*({well.format('b')}) + {coupling / 2}*(a - b)**2"
    decay = -math.log(dice.uniform(0.15, 1)) / plan.seconds
    speeds = "(a_dot**2 + b_dot**2)"
    law = Mechanics("ab", f"{speeds}/2 - {omega**2}*({potential})", f"{decay}*{speeds}")
    simulator = Simulator(law, x.size * np.array([1, 1, omega, omega]))

    def move(_: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        return simulator.run([x.size * dice.uniform(0.6, 1), 0, 0, 0], instants, stiffening)

    return Source([x], plan, move)


def strongly_coupled(dice: Dice, omega: float) -> Source:
    return _one_of_two(dice, omega, dice.uniform(0.3, 1.5), 6)


def beating(dice: Dice, omega: float) -> Source:
    coupling = dice.log_uniform(0.02, 0.15)  # A beat lasts about 1/coupling periods.
    return _one_of_two(dice, omega, coupling, 1.5 / coupling)


def sine_driven(dice: Dice, omega: float) -> Source:
    (x,) = lengths(dice, 1)
    drive = omega * dice.uniform(1.15, 2.2) ** dice.sign()
    plan = draw_plan(dice, (10, 200), min(omega, drive), max(omega, drive))
    # The transient lasts a good part of the run: a steady swing alone would pass for a spring's.
    decay = dice.uniform(2, 8) / plan.seconds
    law = Mechanics("x", f"x_dot**2/2 - {omega**2 / 2}*x**2", f"{decay}*x_dot**2")
    simulator = Simulator(law, x.size * np.array([1, omega]))
    force = x.size / 2 * abs(omega**2 - drive**2)
    phases = [dice.uniform(0, 2 * math.pi) for _ in range(plan.runs)]

    def move(run: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        pushes = [lambda t: force * math.sin(drive * t + phases[run])]
        return simulator.run([0, 0], instants, stiffening, pushes)

    texts = f"{x.name}_dot**2/2 - {omega**2 / 2}*{x.name}**2", f"{decay}*{x.name}_dot**2"
    forces = [[f"{force}*sin({drive}*t + {phase})"] for phase in phases]
    return Source([x], plan, move, "viscous", texts, rests=True, forces=forces)


def pumped_pendulum(dice: Dice, omega: float) -> Source:
    # It runs on past its first overshoot, as the growth alone would pass for self-excitation.
    plan = draw_plan(dice, (40, 200), omega, omega)
    depth = dice.uniform(0.15, 0.35)
    decay = omega * depth / 4 * dice.uniform(0.05, 0.3)
    law = Mechanics("x", f"x_dot**2/2 + {omega**2}*cos(x)", f"{decay}*x_dot**2")
    simulator = Simulator(law, np.array([1, omega]))
    pump = 2 * omega * (1 - depth * dice.uniform(0, 0.1))

    def move(_: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        start = [dice.uniform(0.02, 0.1), 0]
        return simulator.run(start, instants, lambda t: stiffening(t) + depth * math.sin(pump * t))

    texts = f"theta_dot**2/2 + {omega**2}*cos(theta)", f"{decay}*theta_dot**2"
    forces = [[f"{-depth * omega**2}*sin({pump}*t)*sin(theta)"]] * plan.runs
    return Source(
        angles(1, 1), plan, move, "viscous", texts, rests=True, forces=forces, optional=True
    )


def _filtered_noise(
    dice: Dice, omega: float, count: int, shape: Callable[[np.ndarray, float], np.ndarray]
) -> Source:
    """`shape` makes a motion of white noise, given the radians of `omega` between its samples."""
    channels, plan = lengths(dice, count), draw_plan(dice, (20, 300), omega, omega)
    step, lead = min(plan.step, 0.1 / omega), 200 / omega
    grid = np.arange(-lead, plan.seconds + plan.step, step)

    def move(_: int, instants: np.ndarray, __: Signal) -> np.ndarray:
        white = dice.arrays().standard_normal((count, len(grid)))
        values = CubicSpline(grid, shape(white, omega * step).T)(instants)
        return channels[0].size / 2 * values / values.std(axis=0)

    return Source(channels, plan, move, drifts=False)


def randomly_forced(dice: Dice, omega: float) -> Source:
    ratio = dice.log_uniform(0.02, 0.2)

    def resonate(white: np.ndarray, radians: float) -> np.ndarray:
        pole = np.exp(radians * complex(-ratio, math.sqrt(1 - ratio**2)))
        return lfilter([1], [1, -2 * pole.real, abs(pole) ** 2], white)

    return _filtered_noise(dice, omega, 1, resonate)


def smoothed_noise(dice: Dice, omega: float) -> Source:
    count = dice.weighted({1: 2, 2: 1})
    return _filtered_noise(dice, omega, count, lambda w, radians: gaussian_filter1d(w, 1 / radians))


def random_walk(dice: Dice, omega: float) -> Source:
    return _filtered_noise(dice, omega, dice.weighted({1: 2, 2: 1}), lambda w, _: w.cumsum(axis=1))


# Each with its share of these rigs, in per cent.
LAWLESS: dict[str, tuple[float, Callable[[Dice, float], Source]]] = {
    "one of two, strongly coupled": (16, strongly_coupled),
    "one of two, beating": (16, beating),
    "random forcing": (18, randomly_forced),
    "unrecorded drive": (18, sine_driven),
    "pumped pendulum": (14, pumped_pendulum),
    "smoothed noise": (10, smoothed_noise),
    "random walk": (8, random_walk),
}
