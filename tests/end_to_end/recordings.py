"""Small seeded recordings of one spring, and what mathematics says of them."""

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

from support.cli import as_json

STEP = 0.02
TIMES = STEP * np.arange(1000)
STIFFNESS, DAMPING = 9.0, 0.2
FOUND = "VERDICT_LAW_FOUND"


def ring(t=TIMES, stiffness=STIFFNESS, damping=DAMPING, derivative=0):
    """A solution of x'' + damping x' + stiffness x = 0 from x = 1, or a derivative of it."""
    root = -damping / 2 + 1j * np.sqrt(stiffness - damping**2 / 4)
    return (root**derivative * np.exp(root * t)).real


def integrate(acceleration, t=TIMES, start=(1, 0), **options):
    """The positions under x'' = acceleration(t, x, v)."""

    def slope(now, state):
        return state[1], acceleration(now, *state)

    options = {"rtol": 1e-9, "atol": 1e-10} | options
    return solve_ivp(slope, t[[0, -1]], start, t_eval=t, **options).y[0]


def pushed(force, t=TIMES, **options):
    """The spring's positions under force(t)."""
    return integrate(lambda now, x, v: force(now) - STIFFNESS * x - DAMPING * v, t, **options)


def wobble(t):
    """A smooth signal with no period."""
    return np.sin(1.1 * t) + np.sin(2.3 * t + 1) + 0.7 * np.sin(5.9 * t) + np.sin(0.23 * t * t)


def noisy(values, size=1e-3, seed=0):
    return values + np.random.default_rng(seed).normal(0, size, np.shape(values))


def write(path, columns):
    """Writes CSV from a mapping of headers to values."""
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, "%.10g", ",", header=",".join(columns), comments="", encoding="utf-8")
    return path


def fit(path, *flags):
    return as_json("fit", path, *flags)["result"]


def roles(result):
    return {c["header"]: c["role"] for c in result["reading"]["files"][0]["columns"]}


def expression(text):
    return sympy.sympify(text, rational=False)


def assert_spring(result, stiffness=STIFFNESS, damping=DAMPING):
    """The result is a law with the spring's one mode."""
    assert result["verdict"] == FOUND, result["reason"]
    assert_mode(result, stiffness, damping)


def assert_mode(result, stiffness=STIFFNESS, damping=DAMPING):
    [mode] = result["modes"]
    assert mode["frequencyHz"] == pytest.approx(stiffness**0.5 / (2 * np.pi), rel=3e-3)
    assert mode["dampingRatio"] == pytest.approx(damping / (2 * stiffness**0.5), rel=0.05)
