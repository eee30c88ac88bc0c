"""The view of a camera, in whose pictures a pendulum's bob was tracked."""

import math

import numpy as np

from support.rigs.defects import blur, distort
from support.rigs.dice import Dice
from support.rigs.rig import Frame
from support.rigs.scene import Seen, Take
from support.rigs.sheet import Column

# Each a pivot's name and a bob's.
NAMES = [("{x}0", "{x}1"), ("pivot_{x}", "bob_{x}"), ("Pivot {X}", "Mass {X}"), ("{x}_A", "{x}_B")]
LONE_NAMES = ["{x}", "{x}", "{X}", "bob_{x}", "pos_{x}", "{X} position"]
SHORT_ARC = 0.35  # Radians to either side.


def _turn(angle: float) -> np.ndarray:
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


def _camera(dice: Dice, slanted: bool, down: int) -> np.ndarray:
    """Takes the unit circle to the picture. A distant camera at a slant squashes it one way."""
    axis = _turn(dice.gauss(0, 0.3))
    squash = axis @ np.diag([dice.uniform(0.75, 0.97) if slanted else 1, 1]) @ axis.T
    return _turn(dice.gauss(0, 0.04)) @ squash @ np.diag([1, down])


def _shake(dice: Dice, rows: int) -> np.ndarray:
    """Of a camera that is held in the hand."""
    along = np.linspace(0, 2 * math.pi, rows)[:, None]
    arrays = dice.arrays()
    waves = (np.sin(arrays.uniform(0.5, 6, 2) * along + arrays.uniform(0, 7, 2)) for _ in range(4))
    return sum(waves) / 2


def markers(take: Take) -> Seen:
    dice, (channel,) = take.dice("markers"), take.source.channels
    unit, per_metre = dice.choice([("px", 600), ("pixels", 900), ("m", 1), ("cm", 100)])
    radius, down = per_metre * dice.uniform(0.2, 1), 1 if unit.startswith("p") else -1
    tracked, beside = dice.chance(0.35), dice.chance(0.3)
    # A user who works out the angle takes the picture for square on, and has seen to that.
    slanted, shaken = not beside and dice.chance(0.5), tracked and dice.chance(0.4)

    camera = radius * _camera(dice, slanted, down)
    angle = distort(dice, take.defects, 0, take.states[:, 0])
    arm = np.column_stack([np.sin(angle), np.cos(angle)]) @ camera.T
    size, span = float(np.linalg.norm(arm.std(axis=0))), np.ptp(arm[:, 0])
    centre = radius * dice.arrays().uniform(1, 2, 2) * (down > 0 or dice.chance(0.5))
    pivot = centre + shaken * dice.uniform(0.01, 0.05) * size * _shake(dice, len(arm))

    def track(name: str, path: np.ndarray) -> list[Column]:
        spread = take.noise * size
        return [
            Column(
                name.format(x=x, X=x.upper()),
                unit,
                blur(dice, take.defects, spread, span, own),
                spread / 5,
            )
            for x, own in zip("xy", path.T, strict=True)
        ]

    pivot_name, bob_name = dice.choice(NAMES) if tracked else ("", dice.choice(LONE_NAMES))
    bob, origin = track(bob_name, pivot + arm), track(pivot_name, pivot) if tracked else []
    columns, rests = origin + bob, [[0.0], [float(centre[0] + camera[0, 1])]]
    if beside:
        about = [column.values for column in origin] or centre
        x, y = (column.values - own for column, own in zip(bob, about, strict=True))
        zero = dice.choice([0, 0, -math.pi / 2])  # From straight down, or from the x axis.
        name = dice.choice(["theta", "angle", "θ"])
        columns.append(
            Column(name, "rad", np.arctan2(x, down * y) + zero, take.noise * size / radius / 5)
        )
        rests.append([zero])

    facts = {
        "short arc" if channel.size < SHORT_ARC else "wide arc": True,
        "slanted camera": slanted,
        "tracked pivot": tracked,
        "shaken camera": shaken,
        "angle column": beside,
    }
    # On a short arc, x and the length of the arc are as good as the angle.
    frame = Frame([1, float(camera[0, 0]), radius], rests)
    return Seen(columns, frame, [tag for tag, holds in facts.items() if holds])
