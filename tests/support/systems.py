"""Known systems, simulated apart from the product: SymPy derives the motion, SciPy integrates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import sympy
from scipy.integrate import solve_ivp

Forces = Callable[[float], Sequence[float]]


@dataclass(frozen=True)
class Law:
    """d/dt dL/dv - dL/dq + dR/dv = u, with `names` apart by spaces and x_dot the rate of x."""

    names: str
    lagrangian: str
    dissipation: str = "0"

    @classmethod
    def of(cls, model: dict) -> Law:
        """From a Model in JSON form."""
        names = " ".join(coordinate["name"] for coordinate in model["coordinates"])
        return cls(names, model["lagrangian"], model["dissipation"])

    @cached_property
    def _state(self) -> list[sympy.Symbol]:
        names = self.names.split()
        return [sympy.Symbol(name + end, real=True) for end in ("", "_dot") for name in names]

    def _parse(self, text: str) -> sympy.Expr:
        return sympy.sympify(text, {symbol.name: symbol for symbol in self._state})

    @property
    def term_count(self) -> int:
        return len(sympy.Add.make_args(self._parse(self.lagrangian)))

    @cached_property
    def _mass_and_force(self) -> Callable:
        n = len(self._state) // 2
        positions, velocities = self._state[:n], self._state[n:]
        lagrangian, dissipation = self._parse(self.lagrangian), self._parse(self.dissipation)
        mass, force = [], []
        for position, velocity in zip(positions, velocities, strict=True):
            momentum = lagrangian.diff(velocity)
            mass.append([momentum.diff(v) for v in velocities])
            drift = sum(momentum.diff(q) * v for q, v in zip(positions, velocities, strict=True))
            # A sharp sign would make the integrator chatter at rest.
            friction = dissipation.diff(velocity).replace(sympy.sign, lambda s: sympy.tanh(500 * s))
            force.append(lagrangian.diff(position) - drift - friction)
        # By default the common parts are named x0, x1, …, as a coordinate may be too.
        common = partial(sympy.cse, symbols=sympy.numbered_symbols("_common"), list=False)
        return sympy.lambdify(self._state, (mass, force), "math", cse=common)

    def accelerations(self, state: Sequence[float], forces: Sequence[float] | float = 0):
        mass, force = self._mass_and_force(*state)
        return np.linalg.solve(np.array(mass, float), np.array(force, float) + forces)

    def simulate(
        self, start: Sequence[float], times: np.ndarray, forces: Forces | None = None, rtol=1e-11
    ) -> np.ndarray:
        """Returns a row of positions and velocities for each time."""

        def slope(t: float, state: np.ndarray) -> list[float]:
            applied = np.array(forces(t)) if forces else 0
            return [*state[len(state) // 2 :], *self.accelerations(state, applied)]

        run = solve_ivp(slope, times[[0, -1]], start, "DOP853", times, rtol=rtol, atol=rtol)
        if not run.success:
            raise ArithmeticError(run.message)
        return run.y.T

    def distance(self, other: Law, states: np.ndarray) -> float:
        """The relative RMS error of `other`'s accelerations, in the worst coordinate."""
        ours, theirs = (np.array([law.accelerations(s) for s in states]) for law in (self, other))
        return float(np.max(np.linalg.norm(theirs - ours, axis=0) / np.linalg.norm(ours, axis=0)))

    def record(
        self,
        path: Path,
        starts: Sequence[Sequence[float]],
        seconds: float = 20,
        step: float = 0.02,
        noise: float = 0,
        seed: int = 0,
        forces: Forces | None = None,
    ) -> Path:
        """Writes the positions (and u_NAME for forces) as CSV; the clock restarts for each run."""
        names = self.names.split()
        times = step * np.arange(round(seconds / step))
        generator = np.random.default_rng(seed)
        runs = []
        for start in starts:
            positions = self.simulate(start, times, forces)[:, : len(names)]
            columns = [times, positions + generator.normal(0, noise, positions.shape)]
            runs.append(np.column_stack(columns + ([[forces(t) for t in times]] if forces else [])))
        header = ",".join(["t", *names, *(f"u_{name}" for name in names if forces)])
        np.savetxt(path, np.vstack(runs), "%.12g", ",", header=header, comments="")
        return path


PENDULUM = Law("theta", "theta_dot**2/2 + 9*cos(theta)", "0.03*theta_dot**2")
OSCILLATOR = Law("x", "x_dot**2/2 - 2*x**2")
DOUBLE_PENDULUM = Law(
    "a b", "a_dot**2/2 + 0.2*b_dot**2 + 0.35*a_dot*b_dot*cos(a - b) + 12*cos(a) + 4.2*cos(b)"
)
