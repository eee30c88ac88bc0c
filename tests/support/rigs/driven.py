"""The family `driven`: measured inputs, unrecorded sines, and drives that leave no law."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from support.rigs.dice import Dice
from support.rigs.lawless import randomly_forced
from support.rigs.measured import SORTS, measured_source
from support.rigs.mechanics import Mechanics
from support.rigs.periodic import chaotic_double_well, chaotic_pendulum, with_transient
from support.rigs.plants import TOLERANCE, draw_plant
from support.rigs.positions import named_positions
from support.rigs.scene import Scene
from support.rigs.simulate import Signal, Simulator
from support.rigs.source import Feed, Source, draw_plan
from support.rigs.waveforms import filtered_noise, multisine

SWINGING = {"spring": 30, "pendulum": 25, "Duffing spring": 20, "torsion wheel": 10}
PAIRS = {"two springs": 8, "two pendulums": 4, "double pendulum": 3, "cart-pole": 3}
MACHINES = SWINGING | PAIRS | {"carriage": 17}
BROAD = ["multisine", "filtered noise"]


def _input(sort: str, dice: Dice, omega: float) -> Source:
    return measured_source(dice, draw_plant(dice, omega, MACHINES), sort)


def _support(dice: Dice, omega: float) -> Source:
    plant = draw_plant(dice, omega, {"spring": 3, "two springs": 1})
    return measured_source(dice, plant, "support", shapes=[*BROAD, "chirp"])


def _two_inputs(dice: Dice, omega: float) -> Source:
    sort = dice.choice(["voltage", "current"])
    return measured_source(dice, draw_plant(dice, omega, PAIRS), sort, 2)


def _transient(frequency_each: bool, dice: Dice, omega: float) -> Source:
    plant = draw_plant(dice, omega, SWINGING | {"two springs": 10})
    return with_transient(dice, plant, frequency_each)


def _chaos(dice: Dice, omega: float) -> Source:
    return dice.choice([chaotic_pendulum, chaotic_double_well])(dice, omega)


def _hidden_input(dice: Dice, omega: float) -> Source:
    """Two inputs push one spring about equally hard, and one of them is recorded."""
    plant = draw_plant(dice, omega, {"spring": 1})
    source = measured_source(dice, plant, dice.choice(["force", "voltage"]), shapes=BROAD)
    law = Mechanics(plant.names, plant.lagrangian, plant.friction(dice, "viscous", 0.05 * omega))
    simulator, share = Simulator(law, plant.scales, tolerance=TOLERANCE), dice.uniform(0.5, 1.5)
    waves = [filtered_noise(dice, (omega / 2, 2 * omega), 0) for _ in range(source.plan.runs)]

    def move(run: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        pushes = [lambda t: omega**2 * plant.scales[0] * float(waves[run](t))]
        known = source.move(run, instants, stiffening)[:, :1]
        stray = simulator.run(plant.still, instants, stiffening, pushes)[:, :1] - plant.still[0]
        return known + share * stray * known.std() / stray.std()

    return replace(source, move=move, law=None)


def _hidden_partner(dice: Dice, omega: float) -> Source:
    """The input shakes both modes of two masses, and only the one that it pushes is recorded."""
    plant = draw_plant(dice, omega, {"twin springs": 1})
    source = measured_source(dice, plant, "force", shapes=["filtered noise"])
    return replace(source, channels=source.channels[:1], law=None)


def _unrelated_input(dice: Dice, omega: float) -> Source:
    """The generator is recorded but not plugged in, and something else shakes the rig."""
    source, (titles, unit, _) = randomly_forced(dice, omega), SORTS["voltage"]
    waves = [multisine(dice, (omega / 2, 2 * omega), 0) for _ in range(source.plan.runs)]
    feed = Feed("input0", dice.choice(titles), unit, 0, False, lambda run, t: 5 * waves[run](t))
    return replace(source, feeds=[feed])


def _unsteady_drive(dice: Dice, omega: float) -> Source:
    """An unrecorded drive whose pace and strength stray, as a hand's do."""
    plant = draw_plant(dice, omega, {"spring": 1})
    plan, pace = draw_plan(dice, (30, 100), omega, 2 * omega), omega * dice.uniform(0.6, 1.5)
    law = Mechanics(plant.names, plant.lagrangian, plant.friction(dice, "viscous", 0.05 * omega))
    simulator = Simulator(law, plant.scales, tolerance=TOLERANCE)
    force = plant.scales[0] / 2 * abs(complex(omega**2 - pace**2, 0.1 * omega * pace))
    slow = omega / 50, omega / 8
    strays = [[filtered_noise(dice, slow, 0) for _ in range(2)] for _ in range(plan.runs)]

    def move(run: int, instants: np.ndarray, stiffening: Signal) -> np.ndarray:
        strength, phase = strays[run]
        pushes = [lambda t: force * (1 + 0.4 * strength(t)) * math.sin(pace * t + 2.5 * phase(t))]
        return simulator.run(plant.still, instants, stiffening, pushes)

    return Source(plant.channels, plan, move)


# Each with its share in per cent. The last four have no law.
KINDS: dict[str, tuple[float, Callable[[Dice, float], Source]]] = {
    "measured force": (16, partial(_input, "force")),
    "measured voltage": (13, partial(_input, "voltage")),
    "measured current": (9, partial(_input, "current")),
    "moving support": (9, _support),
    "two inputs": (5, _two_inputs),
    "unrecorded drive": (15, partial(_transient, False)),
    "a frequency for each run": (7, partial(_transient, True)),
    "chaotic drive": (9, _chaos),
    "hidden second input": (5, _hidden_input),
    "hidden partner": (4, _hidden_partner),
    "unrelated input": (4, _unrelated_input),
    "unsteady drive": (4, _unsteady_drive),
}


def driven_scene(dice: Dice) -> Scene:
    omega = 2 * math.pi / dice.log_uniform(0.05, 5)
    kind = dice.weighted({name: share for name, (share, _) in KINDS.items()})
    source = KINDS[kind][1](dice, omega)
    return Scene(kind, source, named_positions, dice.weighted({0: 75, 1: 18, 2: 7}))
