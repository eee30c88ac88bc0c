"""What follows from L and R, derived by SymPy, for the truth and for a printed model alike."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import sympy

OnStates = Callable[[np.ndarray], np.ndarray]


class Mechanics:
    """States are rows of all positions and then all velocities."""

    def __init__(self, names: Sequence[str], lagrangian: str, dissipation: str = "0") -> None:
        self.count = len(names)
        self.positions = [sympy.Symbol(name, real=True) for name in names]
        self.velocities = [sympy.Symbol(f"{name}_dot", real=True) for name in names]
        self.state = self.positions + self.velocities
        self.lagrangian, self.dissipation = self.parse(lagrangian), self.parse(dissipation or "0")

    def parse(self, text: str) -> sympy.Expr:
        return sympy.sympify(text, {symbol.name: symbol for symbol in self.state})

    def evaluator(self, expressions: Sequence[sympy.Expr]) -> OnStates:
        """Gives a column for each expression."""
        function = sympy.lambdify(self.state, list(expressions), "numpy")
        return lambda states: np.column_stack(
            [value + np.zeros(len(states)) for value in function(*states.T)]
        )

    @cached_property
    def equations(self) -> tuple[sympy.Matrix, sympy.Matrix, sympy.Matrix]:
        """M, F and D of M a = F - D, where D comes from R."""
        momenta = sympy.Matrix([self.lagrangian.diff(v) for v in self.velocities])
        pull = sympy.Matrix([self.lagrangian.diff(q) for q in self.positions])
        force = pull - momenta.jacobian(self.positions) * sympy.Matrix(self.velocities)
        drag = sympy.Matrix([self.dissipation.diff(v) for v in self.velocities])
        return momenta.jacobian(self.velocities), force, drag

    @cached_property
    def _evaluators(self) -> list[OnStates]:
        return [self.evaluator(part) for part in self.equations]

    def mass(self, states: np.ndarray) -> np.ndarray:
        return self._evaluators[0](states).reshape(-1, self.count, self.count)

    def _over_mass(self, part: int, states: np.ndarray) -> np.ndarray:
        return np.linalg.solve(self.mass(states), self._evaluators[part](states)[..., None])[..., 0]

    def free_accelerations(self, states: np.ndarray) -> np.ndarray:
        return self._over_mass(1, states)

    def braking(self, states: np.ndarray) -> np.ndarray:
        """What R takes from the accelerations. Unlike R, it is free of the scale of L."""
        return self._over_mass(2, states)

    def accelerations(self, states: np.ndarray) -> np.ndarray:
        return self.free_accelerations(states) - self.braking(states)

    def momenta(self, states: np.ndarray) -> np.ndarray:
        return np.einsum("kij,kj->ki", self.mass(states), states[:, self.count :])

    def kinetic_energy(self, states: np.ndarray) -> np.ndarray:
        return np.sum(self.momenta(states) * states[:, self.count :], axis=1) / 2

    def linearised(
        self, at: Sequence[float], scales: np.ndarray, damped: bool = False
    ) -> np.ndarray:
        """The Jacobian of the state's rate, at rest. `scales` are typical sizes of the state."""
        n, steps = self.count, 1e-5 * scales
        centre = np.concatenate([at, np.zeros(n)])
        law = self.accelerations if damped else self.free_accelerations
        slopes = (law(centre + np.diag(steps)) - law(centre - np.diag(steps))).T / (2 * steps)
        return np.vstack([np.eye(n, 2 * n, n), slopes])

    def rest_near(self, start: Sequence[float], scales: np.ndarray) -> np.ndarray:
        n, at = self.count, np.array(start, float)
        for _ in range(8):
            pull = self.free_accelerations(np.concatenate([at, np.zeros(n)])[None])[0]
            at -= np.linalg.solve(self.linearised(at, scales)[n:, :n], pull)
        return at

    def roots(self, at: Sequence[float], scales: np.ndarray, damped: bool = False) -> np.ndarray:
        """An eigenvalue for each mode that oscillates, slowest first."""
        roots = np.linalg.eigvals(self.linearised(at, scales, damped))
        return np.array(sorted(roots[roots.imag > 0], key=abs))
