"""Integrates a law. LSODA keeps the phase over hundreds of periods, and copes with sticking."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import sympy
from scipy.integrate import odeint

from support.rigs.mechanics import Mechanics

TOLERANCE = 1e-11
# Dry friction is rounded off below this share of the usual speed: too slow a creep to be seen.
CREEP = 1e-7

Signal = Callable[[float], float]


def silence(_: float) -> float:
    return 0.0


class Simulator:
    def __init__(self, law: Mechanics, scales: np.ndarray) -> None:
        """`scales` are typical sizes of the positions and velocities."""
        mass, force, drag = law.equations
        for velocity, speed in zip(law.velocities, scales[law.count :], strict=True):
            rounded = velocity / sympy.sqrt(velocity**2 + float(CREEP * speed) ** 2)
            drag = drag.xreplace({sympy.sign(velocity): rounded})
        stiffening, push = sympy.symbols("stiffening push")
        static = force.xreplace(dict.fromkeys(law.velocities, sympy.S.Zero))
        load = force + stiffening * static - drag + push * sympy.eye(law.count)[:, 0]
        rates = [*law.velocities, *mass.LUsolve(load)]
        # SymPy's own names for common parts, x0, x1 and so on, would shadow coordinates.
        common = partial(sympy.cse, symbols=sympy.numbered_symbols("common"))
        self._rates = sympy.lambdify([stiffening, push, *law.state], rates, "math", cse=common)
        self._scales = scales

    def run(
        self,
        start: Sequence[float],
        times: np.ndarray,
        stiffening: Signal = silence,
        push: Signal = silence,
    ) -> np.ndarray:
        """The states at `times`, from `start` at the first of them.

        The potential is 1 + `stiffening` times the law's, and `push` acts on the first coordinate.
        """

        def rates(state: np.ndarray, t: float) -> list[float]:
            return self._rates(stiffening(t), push(t), *state.tolist())

        limits = {"rtol": TOLERANCE, "atol": TOLERANCE * self._scales, "mxstep": 200_000}
        states, report = odeint(rates, start, times, full_output=True, **limits)
        if "successful" not in report["message"]:
            raise ArithmeticError(report["message"])
        return states
