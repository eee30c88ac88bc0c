"""Draws a friction, and sizes it by how far the amplitude shall fall."""

from dataclasses import dataclass

import numpy as np

from support.rigs.dice import Dice
from support.rigs.laws import Design
from support.rigs.mechanics import Mechanics

POWERS = {"dry": 1, "viscous": 2, "quadratic": 3}  # Of the speed, in R.
KINDS = {
    "none": 18,
    "viscous": 40,
    "dry": 10,
    "quadratic": 10,
    "viscous + dry": 12,
    "viscous + quadratic": 10,
}


@dataclass(frozen=True)
class Friction:
    kind: str
    dissipation: str
    dead_tail: bool = False


def _shape(dice: Dice, law: Mechanics, swing: np.ndarray, power: int) -> str:
    """Each coordinate loses about in proportion to the energy that it carries."""
    speeds = np.sqrt(np.mean(swing[:, law.count :] ** 2, axis=0))
    masses = law.mass(swing).mean(axis=0).diagonal()
    return " + ".join(
        f"{float(dice.uniform(0.6, 1.5) * mass * speed ** (2 - power))}*Abs({v})**{power}"
        for v, mass, speed in zip(law.velocities, masses, speeds, strict=True)
    )


def draw_friction(
    dice: Dice, design: Design, law: Mechanics, swing: np.ndarray, periods: float, seconds: float
) -> Friction:
    """`swing` holds the states of a few periods without friction."""
    if design.own_friction:
        return Friction(*design.own_friction)
    kind = dice.choice(["none", "viscous"]) if design.air else dice.weighted(KINDS)
    if kind == "none":
        return Friction(kind, "0")

    # Drag alone never brings a swing to rest, and a short run leaves no room for a tail.
    dead_tail = kind != "quadratic" and not design.air and periods > 10 and dice.chance(0.2)
    if dead_tail:
        fall, seconds = 0.002, seconds * dice.uniform(0.5, 0.8)
    else:
        floor = 0.3 if design.air else 1 / (1 + 2 * periods) if kind == "quadratic" else 0
        fall = dice.log_uniform(max(0.02, floor, np.exp(-periods)), 0.85)

    # Averaged over a swing of relative amplitude a, the energy goes as a**2 and a loss as a**power.
    amplitudes = np.geomspace(fall, 1, 400)
    middle, loss, terms = (1 + fall) / 2, np.zeros_like(amplitudes), []
    for part in kind.split(" + "):
        power = POWERS[part]
        shape = design.air or _shape(dice, law, swing, power)
        share = dice.uniform(0.5, 1) / middle**power
        terms.append((share / (power * law.evaluator([law.parse(shape)])(swing).mean()), shape))
        loss += share * amplitudes**power
    energy = 2 * law.kinetic_energy(swing).mean()
    slowness = 2 * energy * amplitudes / loss
    strength = np.sum((slowness[1:] + slowness[:-1]) / 2 * np.diff(amplitudes)) / seconds
    dissipation = " + ".join(f"{float(strength * weight)}*({shape})" for weight, shape in terms)
    return Friction(kind, dissipation, dead_tail)
