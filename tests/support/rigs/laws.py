"""The laws that a rig may have. Each takes its dice and an angular frequency for its time scale."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from support.rigs.dice import Dice
from support.rigs.rig import Channel


@dataclass(frozen=True)
class Design:
    """A law before its friction is drawn. The first v**2 has the coefficient 1/2, as in print."""

    channels: list[Channel]
    lagrangian: str
    # The label and R of a friction that is part of the design.
    own_friction: tuple[str, str] | None = None
    # Viscous friction of this shape is the only kind that suits the design.
    air: str = ""
    # The start of a run. By default it is a release from rest, with every mode excited.
    launch: Callable[[Dice], list[float]] | None = None
    # The slowest and fastest angular frequency, where there is no rest position to give them.
    pace: tuple[float, float] | None = None
    periods: tuple[float, float] = (2, 500)
    least_runs: int = 1
    least_samples: int = 12  # In a period.
    # How much quicker than its small oscillations the motion may get.
    quickening: float = 1


def lengths(dice: Dice, count: int, offset: bool = False) -> list[Channel]:
    unit, per_metre = dice.choice([("m", 1), ("m", 1), ("cm", 100), ("mm", 1000)])
    size = per_metre * dice.log_uniform(0.005, 0.5)
    names = [dice.choice("xyz")] if count == 1 else [f"x{i + 1}" for i in range(count)]
    return [
        Channel(name, unit, size, size * dice.sign() * dice.uniform(0.3, 5) if offset else 0.0)
        for name in names
    ]


def angles(count: int, size: float) -> list[Channel]:
    names = ["theta"] if count == 1 else [f"theta{i + 1}" for i in range(count)]
    return [Channel(name, "rad", size) for name in names]


def _stretch(channel: Channel) -> str:
    return f"({channel.name} - ({channel.rest}))"


def spring(dice: Dice, omega: float) -> Design:
    (x,) = lengths(dice, 1, offset=True)
    return Design([x], f"{x.name}_dot**2/2 - {omega**2 / 2}*{_stretch(x)}**2")


def duffing(dice: Dice, omega: float) -> Design:
    (x,) = lengths(dice, 1)
    # The cubic force over the linear one at the widest swing. At -1 the mass would escape.
    share = dice.log_uniform(0.2, 3) if dice.chance(0.6) else -dice.uniform(0.15, 0.6)
    potential = f"{omega**2}*({x.name}**2/2 + ({share / x.size**2})*{x.name}**4/4)"
    quickening = math.sqrt(1 + 0.75 * max(share, 0))
    return Design([x], f"{x.name}_dot**2/2 - {potential}", quickening=quickening)


def pendulum(dice: Dice, omega: float) -> Design:
    return Design(angles(1, dice.log_uniform(0.1, 2.8)), f"theta_dot**2/2 + {omega**2}*cos(theta)")


def torsion_wheel(dice: Dice, omega: float) -> Design:
    return Design(
        angles(1, dice.log_uniform(0.2, 2.5)), f"theta_dot**2/2 - {omega**2 / 2}*theta**2"
    )


def overdamped_spring(dice: Dice, omega: float) -> Design:
    (x,) = lengths(dice, 1, offset=dice.chance(0.5))
    ratio = dice.uniform(1.05, 2)

    def kick(dice: Dice) -> list[float]:
        # A plain release would hardly show the quicker of the two decays.
        speed = dice.sign() * dice.uniform(1.5, 3) * omega * x.size
        return [x.rest + dice.uniform(-1, 1) * x.size, speed]

    return Design(
        [x],
        f"{x.name}_dot**2/2 - {omega**2 / 2}*{_stretch(x)}**2",
        own_friction=("viscous", f"{ratio * omega}*{x.name}_dot**2"),
        launch=kick,
        periods=(2, 3),
        least_samples=80,
    )


def van_der_pol(dice: Dice, omega: float) -> Design:
    (x,) = lengths(dice, 1)
    gain = dice.log_uniform(0.05, 1.5)
    # The limit cycle has about the channel's size. A run grows into it, so both terms of R show.
    loss = f"{gain * omega / 2}*({4 / x.size**2}*{x.name}**2 - 1)*{x.name}_dot**2"
    return Design(
        [x],
        f"{x.name}_dot**2/2 - {omega**2 / 2}*{x.name}**2",
        own_friction=("self-excited", loss),
        launch=lambda dice: [dice.sign() * dice.uniform(0.05, 0.4) * x.size, 0.0],
        periods=(max(4, 1.2 / gain), 40 / gain**0.75),
        quickening=1 + gain,
    )


def thrown_body(dice: Dice, _: float) -> Design:
    unit, per_metre = dice.choice([("m", 1), ("m", 1), ("cm", 100)])
    gravity, flight = 9.81 * per_metre, dice.log_uniform(0.5, 4)
    speed = gravity * flight / 2
    y = Channel("y", unit, speed * flight / 4, dice.uniform(0, 2) * per_metre)
    share = dice.uniform(0.15, 0.6)  # Of the weight, at the launch.
    frictions = [
        ("none", "0"),
        ("viscous", f"{share * gravity / speed / 2}*y_dot**2"),
        ("quadratic", f"{share * gravity / speed**2 / 3}*Abs(y_dot)**3"),
    ]
    return Design(
        [y],
        f"y_dot**2/2 - {gravity}*y",
        own_friction=dice.choice(frictions),
        launch=lambda dice: [y.rest, speed * dice.uniform(0.8, 1.1)],
        pace=(2 * math.pi / flight,) * 2,
        periods=(0.8, 1),  # The flight stands in for a period.
        least_samples=40,
    )


def _masses(dice: Dice, count: int) -> list[float]:
    return [1.0, *(dice.log_uniform(0.5, 2) for _ in range(count - 1))]


def _kinetic(channels: list[Channel], masses: list[float]) -> str:
    return " + ".join(f"{m / 2}*{c.name}_dot**2" for c, m in zip(channels, masses, strict=True))


def _links(dice: Dice, channels: list[Channel], low: float, high: float) -> str:
    """The energy of springs between neighbours, with stiffnesses in this range."""
    return " + ".join(
        f"{dice.log_uniform(low, high) / 2}*({_stretch(a)} - {_stretch(b)})**2"
        for a, b in zip(channels, channels[1:], strict=False)
    )


def spring_chain(dice: Dice, omega: float, count: int) -> Design:
    channels, k = lengths(dice, count, offset=dice.chance(0.3)), omega**2
    walls = [channels[0], channels[-1]] if dice.chance(0.7) else [channels[0]]
    held = " + ".join(f"{k * dice.uniform(0.7, 1.5) / 2}*{_stretch(c)}**2" for c in walls)
    links = _links(dice, channels, 0.3 * k, 1.5 * k)
    return Design(channels, f"{_kinetic(channels, _masses(dice, count))} - ({held} + {links})")


def pendulum_chain(dice: Dice, omega: float, count: int) -> Design:
    channels, masses, k = angles(count, dice.log_uniform(0.2, 1.4)), _masses(dice, count), omega**2
    weights = " + ".join(
        f"{m * k * dice.uniform(0.85, 1.15)}*cos({c.name})"
        for c, m in zip(channels, masses, strict=True)
    )
    links = _links(dice, channels, 0.12 * k, 0.8 * k)
    return Design(channels, f"{_kinetic(channels, masses)} + {weights} - ({links})")


def double_pendulum(dice: Dice, omega: float) -> Design:
    # The lower bob's share of the mass, and its arm over the upper one.
    share, arm = dice.uniform(0.2, 0.6), dice.uniform(0.6, 1.4)
    return Design(
        angles(2, dice.uniform(0.4, 1.5)),
        f"theta1_dot**2/2 + {share * arm**2 / 2}*theta2_dot**2"
        f" + {share * arm}*theta1_dot*theta2_dot*cos(theta1 - theta2)"
        f" + {omega**2}*(cos(theta1) + {share * arm}*cos(theta2))",
        quickening=1.3,
    )


def cart_pole(dice: Dice, omega: float) -> Design:
    """A spring holds the cart: a free one would only mirror the pole, and leave the law open."""
    (drawn,), (theta,) = lengths(dice, 1), angles(1, dice.uniform(0.4, 1.4))
    share, arm = dice.uniform(0.15, 0.5), drawn.size * dice.uniform(1, 2)
    return Design(
        [Channel("x", drawn.unit, drawn.size), theta],
        f"x_dot**2/2 + {share * arm}*x_dot*theta_dot*cos(theta)"
        f" + {share * arm**2}*(theta_dot**2/2 + {omega**2}*cos(theta))"
        f" - {omega**2 * dice.log_uniform(0.5, 2) / 2}*x**2",
        quickening=1.2,
    )


def spring_pendulum(dice: Dice, omega: float) -> Design:
    (drawn,), (theta,) = lengths(dice, 1), angles(1, dice.uniform(0.3, 0.8))
    hanging, k = drawn.size * dice.uniform(4, 8), (omega * dice.uniform(1.4, 3)) ** 2
    gravity = omega**2 * hanging
    return Design(
        [Channel("r", drawn.unit, drawn.size, hanging), theta],
        f"r_dot**2/2 + r**2*theta_dot**2/2 + {gravity}*r*cos(theta)"
        f" - {k / 2}*(r - {hanging - gravity / k})**2",
        quickening=1.2,
    )


def spherical_pendulum(dice: Dice, omega: float) -> Design:
    size = dice.uniform(0.6, 1.3)
    kinetic = "(theta_dot**2 + sin(theta)**2*phi_dot**2)"

    def swirl(dice: Dice) -> list[float]:
        # Slower than a cone, so that theta varies, but quick enough to keep clear of the pole.
        tilt = size * dice.uniform(0.7, 1)
        spin = dice.uniform(0.4, 0.7) * omega / math.sqrt(math.cos(tilt))
        return [tilt, dice.uniform(-3, 3), 0.0, dice.sign() * spin]

    return Design(
        [Channel("theta", "rad", size), Channel("phi", "rad", math.pi, turns=True)],
        f"{kinetic}/2 + {omega**2}*cos(theta)",
        air=kinetic,
        launch=swirl,
        pace=(omega, 3 * omega),
        least_runs=2,  # One run has one angular momentum, which many laws would fit.
    )


# Each with its share of the rigs that have a law, in per cent.
LAWS: dict[str, tuple[float, Callable[[Dice, float], Design]]] = {
    "spring": (14, spring),
    "Duffing spring": (11, duffing),
    "pendulum": (17, pendulum),
    "overdamped spring": (4, overdamped_spring),
    "van der Pol": (5, van_der_pol),
    "thrown body": (4, thrown_body),
    "two springs": (9, lambda dice, omega: spring_chain(dice, omega, 2)),
    "two pendulums": (7, lambda dice, omega: pendulum_chain(dice, omega, 2)),
    "double pendulum": (6, double_pendulum),
    "cart-pole": (5, cart_pole),
    "spring pendulum": (3, spring_pendulum),
    "spherical pendulum": (3, spherical_pendulum),
    "three springs": (7, lambda dice, omega: spring_chain(dice, omega, 3)),
    "three pendulums": (5, lambda dice, omega: pendulum_chain(dice, omega, 3)),
}
