"""What each peer is told about a system: the terms or operators that suit it."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from bench.suite.systems import System

TRIGONOMETRIC = "add,sub,mul,div,sin,cos,square"
ALGEBRAIC = "add,sub,mul,div,sqrt,square"


@dataclass(frozen=True)
class Hints:
    features: list[str]  # PySINDy's library for the accelerations.
    catalogue: list[str]  # py-xl-sindy's terms of L.
    known: list[str]  # True terms, of which py-xl-sindy fixes one to set the scale.
    friction: bool  # Whether its catalogue has viscous forces too.
    operators: str  # pyoperon's.


def _monomials(names: Sequence[str], degree: int) -> list[str]:
    return [
        "*".join(factors) or "1"
        for count in range(degree + 1)
        for factors in itertools.combinations_with_replacement(names, count)
    ]


def _products(left: Sequence[str], right: Sequence[str]) -> list[str]:
    return [f"{a}*{b}" for a in left for b in right]


def _waves(angles: Sequence[str], total: int, order: int) -> list[str]:
    """Sines and cosines of the integer combinations whose multiples add up to `total`."""
    return [
        f"{function}({' + '.join(f'{k}*{a}' for k, a in zip(ks, angles, strict=True) if k)})"
        for ks in itertools.product(range(-order, order + 1), repeat=len(angles))
        if sum(ks) == total and sum(map(abs, ks)) <= order and (total or ks > (0,) * len(ks))
        for function in ("sin", "cos")
    ]


def _harmonics(angle: str, order: int) -> list[str]:
    return ["1", *(wave for k in range(1, order + 1) for wave in _waves([angle], k, k))]


def _arm_features(angles: Sequence[str]) -> list[str]:
    """The Fourier series of a chain of arms: gravity turns with the whole, and the rest depends
    on differences of angles alone."""
    order = 9 if len(angles) < 3 else 5
    rates = [f"{angle}_dot{power}" for angle in angles for power in ("", "**2")]
    return ["1", *_waves(angles, 1, order), *_products(["1", *_waves(angles, 0, order)], rates)]


def _catalogue(names: Sequence[str], true_terms: list[str], angles: Sequence[str]) -> list[str]:
    """The true terms, among a few plausible others."""
    others = [f"{a}_dot*{b}_dot" for a, b in itertools.combinations(names, 2)]
    for q in names:
        others += [f"sin({q})", f"cos(2*{q})"] if q in angles else [q, f"{q}**2", f"{q}**4"]
    return list(dict.fromkeys(str(sympy.sympify(term)) for term in true_terms + others))


def for_rig(angles: Sequence[str]) -> Hints:
    terms = [f"{a}_dot**2" for a in angles] + [f"cos({a})" for a in angles]
    terms += [f"{a}_dot*{b}_dot*cos({a} - {b})" for a, b in itertools.combinations(angles, 2)]
    features = _arm_features(angles) + [f"sign({a}_dot)" for a in angles]
    catalogue = _catalogue(angles, terms, angles)
    return Hints(features, catalogue, [catalogue[0], catalogue[len(angles)]], True, TRIGONOMETRIC)


def for_system(system: System) -> Hints:
    names = system.law.names.split()
    rates = _monomials(system.velocities, 2)
    radial = _products(names, [f"(x**2 + y**2)**{-k / 2}" for k in range(1, 5)])
    features, angles, operators = {
        "coupled masses": (_monomials(names + system.velocities, 2), "", "add,sub,mul"),
        "double pendulum": (_arm_features(names), "ab", TRIGONOMETRIC),
        "cart-pole": (_products(_harmonics("a", 6), ["1", "a_dot**2"]), "a", TRIGONOMETRIC),
        "spherical pendulum": (
            _products([*_harmonics("a", 2), "cos(a)/sin(a)"], rates),
            "ab",
            TRIGONOMETRIC,
        ),
        "large-swing pendulum": (_products(_harmonics("a", 2), rates), "a", TRIGONOMETRIC),
        "Kepler": (_monomials(names, 3) + radial, "", ALGEBRAIC),
        "relativistic oscillator": (_monomials(["x", "x_dot"], 7), "", ALGEBRAIC),
        "Morse": (_monomials(names, 9), "", "add,sub,mul,div,exp,square"),
    }[system.name]
    parts = sympy.Add.make_args(sympy.sympify(system.law.lagrangian))
    terms = sorted(str(part.as_coeff_Mul()[1]) for part in parts)
    known = [next(t for t in terms if ("_dot" in t) == kinetic) for kinetic in (True, False)]
    return Hints(features, _catalogue(names, terms, angles), known, False, operators)
