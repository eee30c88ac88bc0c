"""One judge for every tool: SciPy integrates the printed model, which is set against the truth."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.signal import savgol_filter

from bench.suite.systems import System
from support.systems import Law

EXACT = 1e-4
FINEST_TOLERANCE = 1e-11
# A forecast that needs more has run away; sound ones need a few thousand at most.
MOST_EVALUATIONS = 50_000


@dataclass(frozen=True)
class Model(Law):
    """A law with forces that depend on the state, as Python text. Any tool's model has this form:
    a regression of the accelerations is a set of forces on unit masses."""

    forces: tuple[str, ...] = ()

    @cached_property
    def _forces(self) -> Callable:
        # SymPy takes seconds to parse the hundreds of terms that a peer may return.
        state = ", ".join(symbol.name for symbol in self._state)
        functions = vars(math) | {"sign": lambda v: math.tanh(500 * v)}
        return eval(f"lambda {state}: [{', '.join(self.forces) or 0}]", functions)

    def accelerations(
        self, state: Sequence[float], forces: Sequence[float] | float = 0
    ) -> np.ndarray:
        return super().accelerations(state, np.array(self._forces(*state), float) + forces)


@dataclass(frozen=True)
class Stretch:
    """What follows a start state that no tool has seen."""

    start: np.ndarray
    times: np.ndarray
    positions: np.ndarray


def _cut(states: np.ndarray, positions: np.ndarray, step: float, horizon: float) -> list[Stretch]:
    rows = round(horizon / step)
    return [
        Stretch(states[first], step * np.arange(rows), positions[first : first + rows])
        for first in range(0, len(states) - rows + 1, rows)
    ]


def simulated_stretches(system: System, horizon: float) -> list[Stretch]:
    states = system.unseen_states
    return _cut(states, states[:, : states.shape[1] // 2], system.step, horizon)


def measured_stretches(run: np.ndarray, step: float, horizon: float) -> list[Stretch]:
    """Each start comes from a local polynomial through the measured positions."""
    half = 40
    states = np.hstack([savgol_filter(run, 2 * half + 1, 5, d, step, axis=0) for d in (0, 1)])
    return _cut(states[half:], run[half:], step, horizon)


def _forecast(law: Law, stretch: Stretch, tolerance: float) -> np.ndarray:
    evaluations = itertools.count()

    def no_force(_: float) -> list[float]:
        if next(evaluations) > MOST_EVALUATIONS:
            raise ArithmeticError("the forecast runs away")
        return [0]

    states = law.simulate(stretch.start.tolist(), stretch.times, no_force, tolerance)
    return states[:, : stretch.positions.shape[1]]


def forecast_error(law: Law, stretches: list[Stretch], tolerance: float = 1e-6) -> float:
    """The RMS error of the positions; infinite if a forecast cannot be made."""
    try:
        with np.errstate(all="ignore"):
            errors = [_forecast(law, each, tolerance) - each.positions for each in stretches]
            error = float(np.sqrt(np.mean(np.vstack(errors) ** 2)))
    except (ArithmeticError, ValueError, TypeError, np.linalg.LinAlgError):
        return math.inf
    # Only a model good enough to show the integrator's own error is worth a finer one.
    if error < 1000 * tolerance and tolerance > FINEST_TOLERANCE:
        return forecast_error(law, stretches, FINEST_TOLERANCE)
    return error if math.isfinite(error) else math.inf


def shortfall(result: dict, system: System, negligible: float = 0) -> str:
    """Why a result is not the system's exact law; empty if it is. Terms with a coefficient under
    `negligible` times the largest are not counted."""
    if result["verdict"] != "VERDICT_LAW_FOUND":
        return result["verdict"].removeprefix("VERDICT_")
    try:
        error = system.law.distance(Law.of(result["model"]), system.unseen_states[::5])
    except (ArithmeticError, ValueError, TypeError):
        error = math.inf
    if not error <= EXACT:
        return "inexact"
    sizes = [abs(term["coefficient"]) for term in result["model"]["terms"]]
    count = sum(size >= negligible * max(sizes) for size in sizes)
    return "extra terms" if count > system.law.term_count else ""
