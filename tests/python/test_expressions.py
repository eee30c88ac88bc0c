"""A server's text as SymPy, which is never run as Python."""

import math

import pytest
import sympy

import leastaction
from leastaction._api import message_class


def model(lagrangian, names="x", **fields):
    coordinates = [{"name": name} for name in names.split()]
    message = message_class("Model")(coordinates=coordinates, lagrangian=lagrangian, **fields)
    return leastaction.Model(message)


@pytest.mark.parametrize(
    "text",
    [
        "-x**2 + 2**-x_dot**0*3 - 1/2/x",
        "1.5e-3*sin(2*x - pi)/sqrt(x**2 + .5)**3 - -x_dot",
        "exp(-0.3*x)*log(x) + Abs(x_dot)**1.7*sign(x_dot)",
        " + ".join(f"{k}.5*x**{k % 7}" for k in range(1500)),
    ],
    ids=lambda text: text[:20],
)
def test_an_expression_has_the_value_that_python_gives_it(text):
    state = {"x": 0.7, "x_dot": -1.3}
    functions = vars(math) | {"Abs": abs, "sign": lambda v: math.copysign(1, v)}
    parsed = model(text)
    value = parsed.lagrangian.subs({parsed.symbols[name]: v for name, v in state.items()})
    assert float(value) == pytest.approx(eval(text, functions, state), rel=1e-12)


def test_names_that_python_or_sympy_know_are_just_symbols():
    names = "lambda gamma E S I N"
    parsed = model(" + ".join(names.split()), names)
    assert parsed.lagrangian == sum(sympy.symbols(names, real=True))


def test_definitions_are_given_and_substituted():
    parts = [{"name": "a", "expression": "2*x_dot"}, {"name": "b", "expression": "a*cos(x)"}]
    parsed = model("b**2 + a", definitions=parts)
    a, b, x, rate = sympy.symbols("a b x x_dot", real=True)
    assert parsed.definitions == {a: 2 * rate, b: a * sympy.cos(x)}
    assert parsed.lagrangian == 4 * rate**2 * sympy.cos(x) ** 2 + 2 * rate


@pytest.mark.parametrize(
    "text",
    ["print(1)", "x.name", "y", "x +", "(x", "x x", "", "((9**999)**999)**999", "(" * 5000],
    ids=lambda text: text[:20],
)
def test_other_text_is_refused(text):
    with pytest.raises(leastaction.Error, match="cannot read the expression"):
        _ = model(text).lagrangian
