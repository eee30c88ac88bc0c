"""The torques that a printed model asks for, computed apart from the product."""

import numpy as np
import sympy

from support.arms import Motion

STEP = 1e-4


class _Printed:
    """Evaluates definitions in turn, as L may be too long to write out."""

    def __init__(self, model: dict) -> None:
        names = [coordinate["name"] for coordinate in model["coordinates"]]
        self._state = [*names, *(f"{name}_dot" for name in names)]
        self._inputs = [each["name"] for each in model["inputs"]]
        texts = {each["name"]: each["expression"] for each in model.get("definitions", [])}
        symbols = {n: sympy.Symbol(n, real=True) for n in [*self._state, *self._inputs, *texts]}

        def read(text: str) -> tuple:
            expression = sympy.sympify(text, symbols)
            needs = list(expression.free_symbols)
            return sympy.lambdify(needs, expression, "numpy"), [symbol.name for symbol in needs]

        self._definitions = {name: read(text) for name, text in texts.items()}
        laws = [model["lagrangian"], model.get("dissipation") or "0", *model["forces"]]
        self._laws = [read(text) for text in laws]

    def __call__(self, t: np.ndarray, q: np.ndarray, v: np.ndarray, u: np.ndarray) -> np.ndarray:
        """Columns of L, R and each force, with the same inputs `u` in every row."""
        known = dict(zip(["t", *self._state, *self._inputs], [t, *q.T, *v.T, *u], strict=True))
        for name, (function, needs) in self._definitions.items():
            known[name] = function(*(known[need] for need in needs))
        values = [function(*(known[need] for need in needs)) for function, needs in self._laws]
        return np.column_stack([value + np.zeros(len(t)) for value in values])


def printed_torques(model: dict, motion: Motion) -> np.ndarray:
    """The inputs that make the motion, in the model's order. Its forces must be affine in them."""
    count = motion.q.shape[1]
    if not len(model["coordinates"]) == len(model.get("inputs", [])) == count:
        raise ValueError("the model lacks a coordinate or an input for each joint")
    printed, q, v, a = _Printed(model), motion.q, motion.v, motion.a

    def at(q: np.ndarray, v: np.ndarray, u: np.ndarray | float = 0) -> np.ndarray:
        return printed(motion.times, q, v, u + np.zeros(count))

    def momentum(later: float, joint: np.ndarray) -> np.ndarray:
        # L is quadratic in the rates, so a long step in them is exact.
        there, rates = q + later * v, v + later * a
        return (at(there, rates + joint) - at(there, rates - joint))[:, 0] / 2

    def load(joint: np.ndarray) -> np.ndarray:
        change = momentum(STEP, joint) - momentum(-STEP, joint)
        slope = (at(q + STEP * joint, v) - at(q - STEP * joint, v))[:, 0]
        friction = (at(q, v + STEP * joint) - at(q, v - STEP * joint))[:, 1]
        return (change - slope + friction) / (2 * STEP)

    idle = at(q, v)[:, 2:]
    gains = np.stack([at(q, v, unit)[:, 2:] - idle for unit in np.eye(count)], axis=-1)
    loads = np.column_stack([load(joint) for joint in np.eye(count)]) - idle
    return np.linalg.solve(gains, loads[..., None])[..., 0]


def torque_error(torques: np.ndarray, measured: np.ndarray, axis: int | None = None) -> np.ndarray:
    """The norm of the error over that of the measurement; with `axis` 0, for each joint."""
    return np.linalg.norm(torques - measured, axis=axis) / np.linalg.norm(measured, axis=axis)


def printed_masses(model: dict, q: np.ndarray) -> np.ndarray:
    """The mass matrix at each pose, for an L that is quadratic in the rates."""
    printed, units = _Printed(model), np.eye(q.shape[1])

    def at(v: np.ndarray) -> np.ndarray:
        return printed(np.zeros(len(q)), q, v + 0 * q, 0 * v)[:, 0]

    return np.array([[at(i + j) - at(i) - at(j) + at(0 * i) for i in units] for j in units]).T


def numbers(joint: dict) -> dict[str, dict]:
    """A joint's placement and parameters, by symbol."""
    return {number["symbol"]: number for number in joint["placement"] + joint["parameters"]}
