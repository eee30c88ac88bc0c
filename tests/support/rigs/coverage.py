"""The 95 % intervals of a right result, each beside its true value."""

from dataclasses import dataclass

import numpy as np
import sympy

from support.rigs.mechanics import Mechanics
from support.rigs.rig import Truth

HALF_WIDTH = 1.96  # In standard errors.
EXACT = 1e-8  # Relative: above rounding, and below any term that a law has.


@dataclass(frozen=True)
class Interval:
    name: str
    value: float
    standard_error: float  # Zero if none was printed, which then counts as a miss.
    truth: float

    @property
    def holds(self) -> bool:
        return abs(self.value - self.truth) <= HALF_WIDTH * self.standard_error

    @property
    def relative_width(self) -> float:
        """From end to end, over the true value."""
        return 2 * HALF_WIDTH * self.standard_error / abs(self.truth)


def _true_coefficients(shapes: np.ndarray, values: np.ndarray) -> np.ndarray | None:
    """Those that make `values` of the columns `shapes`, if it takes all and no more.

    Numbers are compared and not symbols, as (x - y)**2 or sin(x)**2 can be written in several ways.
    """
    shapes, values = shapes - shapes.mean(axis=0), values - values.mean()
    norms, size = np.linalg.norm(shapes, axis=0), np.linalg.norm(values)
    if not (size and norms.all()):
        return None
    parts = np.linalg.lstsq(shapes / norms, values / size, rcond=None)[0]
    exact = np.linalg.norm(shapes / norms @ parts - values / size) < EXACT
    return parts * size / norms if exact and np.abs(parts).min() > EXACT else None


def _centred(shape: sympy.Expr, model: Mechanics, rest: list[float] | None) -> sympy.Expr:
    """Puts the true offset in (x - 0.31)**2, as a fitted one would never match exactly."""
    if rest is None:
        return shape
    at_rest = dict(zip(model.positions, rest, strict=True))
    for part in shape.atoms(sympy.Add):
        offset, moving = part.as_coeff_Add()
        if offset and all(
            term.as_coeff_Mul()[1] in at_rest for term in sympy.Add.make_args(moving)
        ):
            shape = shape.xreplace({part: moving - moving.subs(at_rest)})
    return shape


def coefficient_intervals(
    truth: Truth, true: Mechanics, model: Mechanics, terms: list[dict], states: np.ndarray
) -> list[Interval]:
    """Of the free coefficients, if the model has exactly the true terms; else none."""
    pairs: list[tuple[dict, float]] = []
    for dissipative, function in [(False, true.lagrangian), (True, true.dissipation)]:
        own = [term for term in terms if term.get("dissipative", False) == dissipative]
        if not own and function == 0:
            continue
        if not own:
            return []
        printed = [_centred(model.parse(term["shape"]["text"]), model, truth.rest) for term in own]
        shapes = model.evaluator(printed)(states)
        coefficients = _true_coefficients(shapes, true.evaluator([function])(states)[:, 0])
        if coefficients is None:
            return []
        pairs += zip(own, coefficients.tolist(), strict=True)
    scale = next((term["coefficient"] / value for term, value in pairs if term.get("fixed")), 1)
    return [
        Interval(
            f"{term['shape']['text']} in {'R' if term.get('dissipative') else 'L'}",
            term["coefficient"],
            float(term.get("standardError", 0)),
            value * scale,
        )
        for term, value in pairs
        if not term.get("fixed")
    ]


def true_roots(truth: Truth) -> np.ndarray:
    """Of the modes that oscillate. Dry friction and drag have no linear part."""
    if truth.rest is None:
        return np.array([])
    law = Mechanics(truth.names, truth.lagrangian, truth.dissipation)
    law.dissipation = law.dissipation.replace(sympy.Abs, lambda _: sympy.S.Zero)
    return law.roots(truth.rest, truth.states.std(axis=0), damped=True)


def mode_intervals(truth: Truth, friction: str, modes: list[dict]) -> list[Interval]:
    """None where no modes are printed; a mode that is left out among others is a miss."""
    intervals = []
    for index, root in enumerate(true_roots(truth).tolist() if modes else []):
        mode = modes[index] if index < len(modes) else {}
        wanted = [("frequencyHz", "frequencyStandardError", abs(root) / (2 * np.pi))]
        if friction == "viscous":
            wanted.append(("dampingRatio", "dampingRatioStandardError", -root.real / abs(root)))
        intervals += [
            Interval(name, float(mode.get(name, 0)), float(mode.get(error, 0)), value)
            for name, error, value in wanted
        ]
    return intervals
