"""The simulated systems: each law, the starts that are recorded, and one that is never seen."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import pi
from pathlib import Path

import numpy as np

from bench.suite.settings import Settings
from support.systems import DOUBLE_PENDULUM, Law


@dataclass(frozen=True)
class System:
    name: str
    law: Law
    starts: list[list[float]]
    unseen: list[float]
    seconds: float = 20
    step: float = 0.02
    noise: float = 0

    @property
    def times(self) -> np.ndarray:
        return self.step * np.arange(round(self.seconds / self.step))

    @cached_property
    def unseen_states(self) -> np.ndarray:
        return self.law.simulate(self.unseen, self.times)

    def recording(self, settings: Settings) -> Path:
        """Positions alone."""
        recipe = (self.starts, self.seconds, self.step, self.noise)
        return settings.cached((self.law, recipe), lambda path: self.law.record(path, *recipe))

    def paper_recording(self, settings: Settings) -> Path:
        """As the paper's files are: one run of 101 rows 0.1 s apart, with velocities."""

        def write(path: Path) -> None:
            times = 0.1 * np.arange(101)
            rows = np.column_stack([times, self.law.simulate(self.starts[0], times)])
            header = ",".join(["t", *self.law.names.split(), *self.velocities])
            np.savetxt(path, rows, "%.15g", ",", header=header, comments="")

        return settings.cached(("paper", self.law, self.starts[0]), write)

    @property
    def velocities(self) -> list[str]:
        return [f"{name}_dot" for name in self.law.names.split()]


PLANE = "x_dot**2/2 + y_dot**2/2"

LARGE_SWING = System(
    "large-swing pendulum",
    Law("a", "a_dot**2/2 + 5*cos(a)"),
    [[0.95 * pi, 0], [1.9, 0]],
    [0.6, 3.4],
)
DOUBLE = System(
    "double pendulum",
    DOUBLE_PENDULUM,
    [[1.4, 0.6, 0, 0], [-0.9, 2.1, 0, 0], [0.5, -1.6, 1, 0]],
    [1.1, -0.8, 0, 1],
    step=0.01,
)
KEPLER = System(
    "Kepler",
    Law("x y", f"{PLANE} + 3/sqrt(x**2 + y**2)"),
    [[1.2, 0, 0, 1.3], [0, 1.8, -1.4, 0.2], [-1, 0.6, -0.5, -1.7]],
    [1.4, 0.4, -0.3, 1.3],
)
RELATIVISTIC = System(
    "relativistic oscillator",
    Law("x", "-sqrt(1 - x_dot**2) - 0.7*x**2"),
    [[0.5, 0], [1.1, 0], [1.7, 0]],
    [0.9, 0.4],
)
MORSE = System(
    "Morse",
    Law("x", "x_dot**2/2 + 8*exp(-1.1*x) - 4*exp(-2.2*x)"),
    [[0.5, 0], [1.2, 0], [2.2, 0]],
    [1.6, 0.3],
)
FREE_FORM = [LARGE_SWING, DOUBLE, KEPLER, RELATIVISTIC, MORSE]

FURTHER_FREE_FORM = [
    System(
        "Toda chain of three masses",
        Law("x y z", f"{PLANE} + z_dot**2/2 - exp(-x) - exp(x - y) - exp(y - z) - exp(z)"),
        [[1, 0, -0.5, 0, 0.8, 0], [-0.6, 0.9, 0.2, 1, 0, -1], [0, -0.4, 0.8, -1.5, 0.3, 0.6]],
        [0.5, -0.5, 0.3, 0.4, 1, -0.7],
    ),
    System(
        "Lennard-Jones",
        Law("r", "r_dot**2/2 + 2/r**6 - 1/r**12"),
        [[1.15, 0], [1.35, 0], [1.6, 0]],
        [1.45, 0.1],
        step=0.005,
    ),
    System(
        "logarithmic potential",
        Law("x y", f"{PLANE} - 0.8*log(x**2 + y**2)"),
        [[1, 0, 0, 0.9], [0, 2, -1.1, 0.4], [-1.4, 0.5, -0.3, -1.6]],
        [1.5, 0.4, -0.2, 1],
    ),
    System(
        "Gaussian well",
        Law("x", "x_dot**2/2 + 3*exp(-0.7*x**2)"),
        [[0.7, 0], [1.4, 0], [2.1, 0]],
        [1.7, 0.2],
    ),
    System(
        "Kepler in polar coordinates",
        Law("r phi", "r_dot**2/2 + r**2*phi_dot**2/2 + 3/r"),
        [[1.2, 0, 0, 1.1], [1.8, 1, 0.2, 0.8], [1, 2, -0.4, -1.9]],
        [1.5, 0.5, 0.1, 0.8],
    ),
    System(
        "position-dependent mass",
        Law("x", "x_dot**2/(2 + 1.6*x**2) - 1.5*x**2"),
        [[0.6, 0], [1.2, 0], [1.9, 0]],
        [1.5, 0.5],
    ),
    System(
        "spring pendulum",
        Law("x y", f"{PLANE} - 10*x**2 - 10*y**2 + 20*sqrt(x**2 + y**2) - 6*y"),
        [[0.7, -1.1, 0, 0], [-0.3, -1.7, 0.8, 0], [1.1, -0.6, 0, -0.5]],
        [0.5, -1.4, -0.6, 0.3],
    ),
]

COUPLED = System(
    "coupled masses",
    Law("x y", "x_dot**2/2 + 0.8*y_dot**2 - 2*x**2 + 1.8*x*y - 2.5*y**2"),
    [[1.5, 0, 0, 1], [-0.5, 1.2, 1, 0]],
    [1, -1, 0.5, 1.5],
)
CART_POLE = System(
    "cart-pole",
    Law("a x", "a_dot**2/2 + 1.6*x_dot**2 + 0.9*a_dot*x_dot*cos(a) + 8*cos(a)"),
    [[2.3, 0, 0, 0.4], [0.9, 0, 1.5, -0.6], [-1.6, 0, 2, 0.2]],
    [1.9, 0, 0.5, -0.3],
    step=0.01,
)
SPHERICAL = System(
    "spherical pendulum",
    Law("a b", "a_dot**2/2 + b_dot**2*sin(a)**2/2 + 7*cos(a)"),
    [[1.3, 0, 0, 1.8], [0.8, 0, 1.5, 3.5], [1.9, 0, 0.5, -2.2]],
    [1.1, 0, 0.8, 2.6],
    step=0.01,
)
NOISY_DOUBLE = replace(DOUBLE, noise=0.05)
NOISY = [
    replace(COUPLED, noise=0.1),
    NOISY_DOUBLE,
    replace(CART_POLE, noise=0.05),
    replace(SPHERICAL, noise=0.05),
]

# The kinds of system in the paper, with starts that 0.1 s between rows resolves.
PAPER = [
    System("Duffing", Law("x", "x_dot**2/2 - 0.9*x**2 + 0.3*x**4"), [[1, 0]], [0.7, 0]),
    replace(LARGE_SWING, name="pendulum", starts=[[1, 0]]),
    COUPLED,
    replace(DOUBLE, starts=[[0.3, -0.2, 0, 0]]),
    System(
        "Penning trap",
        Law("x y z", f"{PLANE} + z_dot**2/2 + 2.5*x*y_dot + 0.3*x**2 + 0.3*y**2 - 0.6*z**2"),
        [[1, 0, 0.6, 0.2, 0.9, 0]],
        [0, 1.5, -0.8, 1, 0, 0],
    ),
]
