"""For the judge: the forces and inputs of a printed model, beside the true ones."""

from collections.abc import Iterator

import numpy as np
import sympy

from support.rigs.mechanics import Mechanics
from support.rigs.rig import Truth

LAG_ERROR = 0.05  # In radians of the motion.


def printed_inputs(printed: dict) -> list[dict]:
    measured = [each for each in printed["coordinates"] if each.get("force")]
    return printed.get("inputs") or [
        {"name": f"u_{each['name']}", "header": each["force"]} for each in measured
    ]


def printed_forces(printed: dict) -> list[str]:
    return printed.get("forces") or [
        f"u_{each['name']}" if each.get("force") else "0" for each in printed["coordinates"]
    ]


def input_faults(truth: Truth, printed: dict) -> Iterator[str]:
    found = {each["header"]: each for each in printed_inputs(printed)}
    if sorted(found) != (wanted := sorted(each.header for each in truth.inputs)):
        yield f"the inputs are {sorted(found)} for {wanted}"
        return
    positions, velocities = np.hsplit(truth.states.std(axis=0), 2)
    for true in truth.inputs:
        # A hold is much the same as a delay of half a step, so only their sum is asked for.
        own = found[true.header]
        holds = own.get("held", False) - true.held
        late = own.get("delaySeconds", 0) - true.delay + holds * true.step / 2
        if not abs(late) * np.max(velocities / positions) <= LAG_ERROR:
            yield f"the delay of {true.header} is off by {late / true.step:+.2f} steps"


def _push(law: Mechanics, forces: list[str], inputs: list[str], rows: np.ndarray) -> np.ndarray:
    symbols = [*law.state, *(sympy.Symbol(name, real=True) for name in ["t", *inputs])]
    known = {symbol.name: symbol for symbol in symbols}
    function = sympy.lambdify(symbols, [sympy.sympify(force, known) for force in forces], "numpy")
    loads = np.column_stack([load + np.zeros(len(rows)) for load in function(*rows.T)])
    return np.linalg.solve(law.mass(rows[:, : len(law.state)]), loads[..., None])[..., 0]


def pushes(
    truth: Truth, true: Mechanics, model: Mechanics, printed: dict, states: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What the true Q and the printed one add to the accelerations, whatever the scale of L."""
    if not truth.forces:
        return np.zeros((len(states), true.count)), np.zeros((len(states), true.count))
    rows = np.hstack([states, truth.signals])
    names = {each["header"]: each["name"] for each in printed_inputs(printed)}
    return (
        _push(true, truth.forces, [each.name for each in truth.inputs], rows),
        _push(model, printed_forces(printed), [names[each.header] for each in truth.inputs], rows),
    )
