"""The family `field`: free motions, as labs record them."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from support.rigs import hands
from support.rigs.dice import Dice
from support.rigs.inertial import accelerometer, gyroscope
from support.rigs.lawful import lawful_source
from support.rigs.lawless import LAWLESS
from support.rigs.laws import LAWS, Design, angles, pendulum, torsion_wheel
from support.rigs.markers import SHORT_ARC, markers
from support.rigs.positions import drifting_zero, encoder_counts, named_positions, zero_each
from support.rigs.scene import Scene, View
from support.rigs.simulate import Signal
from support.rigs.source import Source

LAWLESS_SHARE = 0.2
PERIODS = (8, 150)
DESIGNS = {name: design for name, (_, design) in LAWS.items()} | {"torsion wheel": torsion_wheel}
SINGLE = {"spring": 35, "pendulum": 40, "Duffing spring": 15, "torsion wheel": 10}
RELEASED = SINGLE | {"two springs": 12, "two pendulums": 8, "double pendulum": 5}
WITHOUT_LAW = {
    name: share
    for name, (share, _) in LAWLESS.items()
    if name not in ("unrecorded drive", "pumped pendulum")
}

Draw = Callable[[Dice, float], tuple[Source, View]]


def _source(dice: Dice, name: str, design: Design, least_runs: int = 1) -> Source:
    design = replace(design, least_runs=max(design.least_runs, least_runs))
    if design.periods == Design.periods:
        design = replace(design, periods=PERIODS)
    source = lawful_source(dice, design)
    return replace(source, tags=(name, *source.tags))


def _one_of(dice: Dice, omega: float, shares: dict[str, float], least_runs: int = 1) -> Source:
    name = dice.weighted(shares)
    return _source(dice, name, DESIGNS[name](dice, omega), least_runs)


def _sometimes_lifted(dice: Dice, source: Source) -> Source:
    return hands.lifted(dice, source) if dice.chance(0.2) else source


def _gyroscope(dice: Dice, omega: float) -> tuple[Source, View]:
    source = _one_of(dice, omega, {"pendulum": 3, "torsion wheel": 1})
    return _sometimes_lifted(dice, source), gyroscope


def _accelerometer(dice: Dice, omega: float) -> tuple[Source, View]:
    return _one_of(dice, omega, {"spring": 2, "Duffing spring": 1}), accelerometer


def _markers(dice: Dice, omega: float) -> tuple[Source, View]:
    arc = dice.uniform(0.08, SHORT_ARC) if dice.chance(0.4) else dice.log_uniform(0.5, 2.4)
    design = replace(pendulum(dice, omega), channels=angles(1, arc))
    return _sometimes_lifted(dice, _source(dice, "pendulum", design)), markers


def _encoder(dice: Dice, omega: float) -> tuple[Source, View]:
    source = _one_of(dice, omega, {"pendulum": 3, "torsion wheel": 1, "spring": 1})
    return _sometimes_lifted(dice, source), encoder_counts


def _drift(dice: Dice, omega: float) -> tuple[Source, View]:
    return _one_of(dice, omega, SINGLE | {"two springs": 10}), drifting_zero


def _any_law(dice: Dice, omega: float) -> tuple[Source, View]:
    shares = {name: share for name, (share, _) in LAWS.items()}
    return _one_of(dice, omega, shares), named_positions


def _hand(dice: Dice, omega: float) -> tuple[Source, View]:
    source = _one_of(dice, omega, RELEASED)
    start = dice.weighted({hands.lifted: 45, hands.wound: 30, None: 25})
    source = start(dice, source) if start else source
    return hands.stopped(dice, source) if not start or dice.chance(0.4) else source, named_positions


def _knock(dice: Dice, omega: float) -> tuple[Source, View]:
    return hands.knocked(dice, _one_of(dice, omega, RELEASED)), named_positions


def _zero_each(dice: Dice, omega: float) -> tuple[Source, View]:
    return _one_of(dice, omega, SINGLE | {"two springs": 10}, dice.randint(2, 5)), zero_each


def _stiffness_each(dice: Dice, omega: float) -> tuple[Source, View]:
    source = _one_of(dice, omega, SINGLE, dice.randint(2, 4))
    # Softer only, so that no run is sampled more thinly than was planned.
    factors = np.cumprod([1, *(dice.uniform(0.7, 0.93) for _ in range(source.plan.runs - 1))])
    factors = dice.sample(factors.tolist(), len(factors))

    def move(run: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        return source.move(run, instants, lambda t: factors[run] * (1 + stiffening(t)) - 1)

    varied = replace(source, move=move, stiffnesses=factors)
    if dice.chance(0.6):
        return varied, named_positions
    return replace(varied, tags=(*varied.tags, "a zero each")), zero_each


# Each with its share of the rigs that have a law, in per cent.
KINDS: dict[str, tuple[float, Draw]] = {
    "gyroscope": (13, _gyroscope),
    "accelerometer": (12, _accelerometer),
    "video markers": (16, _markers),
    "encoder counts": (8, _encoder),
    "drifting zero": (8, _drift),
    "idle channels": (13, _any_law),
    "hand": (12, _hand),
    "knock": (6, _knock),
    "a zero for each run": (6, _zero_each),
    "a stiffness for each run": (6, _stiffness_each),
}


def _lawless(dice: Dice, omega: float) -> Scene:
    kind = dice.weighted(WITHOUT_LAW)
    source = LAWLESS[kind][1](dice, omega)
    view = dice.weighted({named_positions: 70, gyroscope: 15, accelerometer: 15})
    tags = () if view is named_positions else (view.__name__,)
    return Scene(kind, replace(source, tags=tags), view, dice.randint(1, 3))


def field_scene(dice: Dice) -> Scene:
    omega = 2 * math.pi / dice.log_uniform(0.25, 4)
    if dice.chance(LAWLESS_SHARE):
        return _lawless(dice, omega)
    kind = dice.weighted({name: share for name, (share, _) in KINDS.items()})
    source, view = KINDS[kind][1](dice, omega)
    idle = dice.randint(1, 4) if kind == "idle channels" else dice.weighted({0: 70, 1: 20, 2: 10})
    scene = Scene(kind, source, view, idle)
    if view is encoder_counts:
        return replace(scene, noises=(0.0002, 0.002), spared=["quantisation"])
    return replace(scene, noises=(0.002, 0.04)) if view is markers else scene
