"""The rigs that get driven, each with a friction and with what sizes a drive for it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import lsim

from support.rigs.dice import Dice
from support.rigs.laws import LAWS, Design, angles, lengths, torsion_wheel
from support.rigs.mechanics import Mechanics
from support.rigs.rig import Channel
from support.rigs.source import Plan

# Drives jump and kink, and a forced motion forgets its errors; so less is asked of the integrator.
TOLERANCE = 1e-8
WIDEST_ANGLE = 1.5


def _hardening(dice: Dice, omega: float) -> Design:
    """A softening spring could be driven out of its well."""
    (x,), share = lengths(dice, 1), dice.log_uniform(0.3, 2)
    potential = f"{omega**2}*({x.name}**2/2 + {share / x.size**2}*{x.name}**4/4)"
    return Design([x], f"{x.name}_dot**2/2 - {potential}", quickening=math.sqrt(1 + 0.75 * share))


def _carriage(dice: Dice, omega: float) -> Design:
    (x,) = lengths(dice, 1) if dice.chance(0.5) else angles(1, dice.uniform(0.5, WIDEST_ANGLE))
    return Design([x], f"{x.name}_dot**2/2", pace=(omega, omega))


def _twins(dice: Dice, omega: float) -> Design:
    """Its two modes are far apart, and each shows as much in one mass as in the other."""
    potential = f"{omega**2 / 2}*(x1**2 + x2**2 + {dice.uniform(0.7, 1.5)}*(x1 - x2)**2)"
    return Design(lengths(dice, 2), f"(x1_dot**2 + x2_dot**2)/2 - {potential}")


DESIGNS = {name: design for name, (_, design) in LAWS.items()} | {
    "Duffing spring": _hardening,
    "torsion wheel": torsion_wheel,
    "carriage": _carriage,
    "twin springs": _twins,
}


@dataclass(frozen=True)
class Plant:
    name: str
    channels: list[Channel]
    lagrangian: str
    masses: np.ndarray  # At the rest.
    stiffnesses: np.ndarray  # Likewise.
    slowest: float  # The angular frequencies of its modes; or, with no spring, of its drive.
    fastest: float
    quickening: float

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    @property
    def rests(self) -> bool:
        return bool(self.stiffnesses.any())

    @property
    def still(self) -> list[float]:
        return [channel.rest for channel in self.channels] + [0.0] * len(self.channels)

    @property
    def scales(self) -> np.ndarray:
        sizes = np.array([channel.size for channel in self.channels])
        return np.concatenate([sizes, sizes * self.slowest])

    def friction(self, dice: Dice, kind: str, decay: float) -> str:
        """R, whose viscous part makes a swing fall at the rate `decay`."""
        terms, speeds = [], self.scales[len(self.channels) :] / 2
        for name, mass, speed in zip(self.names, self.masses.diagonal(), speeds, strict=True):
            viscous = decay * mass * dice.uniform(0.8, 1.2)
            terms.append(f"{viscous}*{name}_dot**2")
            if "dry" in kind:
                terms.append(f"{viscous * speed * dice.uniform(0.2, 0.6)}*Abs({name}_dot)")
            if "quadratic" in kind:
                terms.append(f"{viscous / speed * dice.uniform(0.4, 1)}*Abs({name}_dot)**3")
        return " + ".join(terms)

    def reach(self, decay: float, plan: Plan, loads: np.ndarray) -> float:
        """The widest swing over the channels' sizes, were it linear. `loads` has a row a step."""
        n, inverse = len(self.channels), np.linalg.inv(self.masses)
        slopes = np.hstack(
            [-inverse @ self.stiffnesses, -2 * decay * inverse * self.masses.diagonal()]
        )
        system = np.vstack([np.eye(n, 2 * n, n), slopes]), np.vstack([0 * inverse, inverse])
        times = plan.step * np.arange(len(loads))
        path = lsim((*system, np.eye(n, 2 * n), 0 * inverse), loads, times)[1]
        return float(np.abs(path / self.scales[:n]).max())


def draw_plant(dice: Dice, omega: float, shares: dict[str, float]) -> Plant:
    name = dice.weighted(shares)
    design = DESIGNS[name](dice, omega)
    channels = [
        replace(c, size=min(c.size, WIDEST_ANGLE)) if c.angle else c for c in design.channels
    ]
    law, n = Mechanics([c.name for c in channels], design.lagrangian), len(channels)
    rest, sizes = [c.rest for c in channels], np.array([c.size for c in channels])
    masses = law.mass(np.array([rest + [0.0] * n]))[0]
    squares = -law.linearised(rest, np.tile(sizes, 2))[n:, :n]
    paces = design.pace or np.sqrt(np.linalg.eigvals(squares).real).tolist()
    paced = min(paces), max(paces), design.quickening
    return Plant(name, channels, design.lagrangian, masses, masses @ squares, *paced)
