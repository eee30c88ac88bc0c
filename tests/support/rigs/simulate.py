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
    def __init__(
        self,
        law: Mechanics,
        scales: np.ndarray,
        gains: np.ndarray | None = None,
        tolerance: float = TOLERANCE,
    ) -> None:
        """`scales` are typical sizes of the positions and velocities.

        `gains` has a column of forces for each push. By default one acts on the first coordinate.
        """
        mass, force, drag = law.equations
        for velocity, speed in zip(law.velocities, scales[law.count :], strict=True):
            rounded = velocity / sympy.sqrt(velocity**2 + float(CREEP * speed) ** 2)
            drag = drag.xreplace({sympy.sign(velocity): rounded})
        spread = sympy.eye(law.count)[:, 0] if gains is None else sympy.Matrix(gains)
        stiffening, pushes = sympy.Symbol("stiffening"), sympy.symbols(f"push:{spread.cols}")
        static = force.xreplace(dict.fromkeys(law.velocities, sympy.S.Zero))
        load = force + stiffening * static - drag + spread * sympy.Matrix(pushes)
        rates = [*law.velocities, *mass.LUsolve(load)]
        # SymPy's own names for common parts, x0, x1 and so on, would shadow coordinates.
        common = partial(sympy.cse, symbols=sympy.numbered_symbols("common"))
        self._rates = sympy.lambdify([stiffening, pushes, *law.state], rates, "math", cse=common)
        self._scales, self._tolerance = scales, tolerance

    def run(
        self,
        start: Sequence[float],
        times: np.ndarray,
        stiffening: Signal = silence,
        pushes: Sequence[Signal] = (silence,),
    ) -> np.ndarray:
        """The states at `times`, from `start` at the first of them.

        The potential is 1 + `stiffening` times the law's.
        """

        def rates(state: np.ndarray, t: float) -> list[float]:
            return self._rates(stiffening(t), [push(t) for push in pushes], *state.tolist())

        limits = {"rtol": self._tolerance, "atol": self._tolerance * self._scales}
        states, report = odeint(rates, start, times, full_output=True, mxstep=200_000, **limits)
        if "successful" not in report["message"]:
            raise ArithmeticError(report["message"])
        return states
