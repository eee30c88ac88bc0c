"""Random robot arms and their logs, simulated apart from the product with NumPy alone."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

GRAVITY = 9.81
QUARTER = np.pi / 2
ENCODER_STEP = 2 * np.pi / 2**20


def turn(axis: int, angle: np.ndarray | float) -> np.ndarray:
    """The rotations about x, y or z."""
    cross = np.cross(np.eye(3), np.eye(3)[axis])
    angle = np.asarray(angle)[..., None, None]
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


@dataclass(frozen=True)
class Joint:
    """In the modified convention of Denavit and Hartenberg."""

    twist: float
    length: float = 0
    offset: float = 0
    zero: float = 0

    @property
    def rotation(self) -> np.ndarray:
        return turn(0, self.twist) @ turn(2, self.zero)

    @property
    def origin(self) -> np.ndarray:
        return turn(0, self.twist) @ [self.length, 0, self.offset]


@dataclass(frozen=True)
class Link:
    mass: float
    centre: np.ndarray
    inertia: np.ndarray  # About the centre.


@dataclass(frozen=True)
class Motion:
    times: np.ndarray
    q: np.ndarray
    v: np.ndarray
    a: np.ndarray


def drive_columns(v: np.ndarray, a: np.ndarray) -> np.ndarray:
    """What rotor inertia, viscous friction, dry friction and an offset multiply, on a last axis."""
    return np.stack([a, v, np.sign(v), np.ones_like(v)], axis=-1)


@dataclass(frozen=True)
class Arm:
    """Gravity is along -z of the base, so a first twist of a quarter turn is a wall mount."""

    joints: list[Joint]
    links: list[Link]
    drives: np.ndarray  # A row for each joint, in the order of drive_columns.
    middle: np.ndarray  # Of each joint's range.
    reach: np.ndarray  # To either side of it.

    def move(self, rng: np.random.Generator, seconds: float = 30, step: float = 0.01) -> Motion:
        """Six sines for each joint, on a clock that jitters by a fifth of its step."""
        rows, count = round(seconds / step), len(self.joints)
        times = np.round(step * (np.arange(rows) + 0.2 + rng.uniform(-0.2, 0.2, rows)), 6)
        rates = 2 * np.pi * 0.1 * (np.arange(6) + rng.uniform(0.3, 1, (count, 6)))
        sizes = rng.uniform(0.5, 1, rates.shape) / np.sqrt(rates)
        waves = sizes * np.exp(1j * (times[:, None, None] * rates + rng.uniform(0, 7, rates.shape)))
        waves *= (self.reach / np.abs(waves.sum(2).real).max(0))[:, None]
        q, v, a = ((waves * (1j * rates) ** order).sum(2).real for order in range(3))
        return Motion(times, q + self.middle, v, a)

    def holding(self, mass: float, place: list[float]) -> Arm:
        """With a small payload, at a place in the last link's frame."""
        tool = self.links[-1]
        gap, total = place - tool.centre, tool.mass + mass
        spread = tool.mass * mass / total * (gap @ gap * np.eye(3) - np.outer(gap, gap))
        loaded = Link(total, tool.centre + gap * mass / total, tool.inertia + spread)
        return replace(self, links=[*self.links[:-1], loaded])

    def without_tool(self) -> Arm:
        """The last joint turns its rotor alone, so that no torque shows where its axis lies."""
        return replace(self, links=[*self.links[:-1], Link(0, np.zeros(3), np.zeros((3, 3)))])

    def drive_torques(self, motion: Motion) -> np.ndarray:
        return (drive_columns(motion.v, motion.a) * self.drives).sum(-1)

    def torques(self, motion: Motion) -> np.ndarray:
        """By Newton's and Euler's equations in the frame of the base."""
        torques = self.drive_torques(motion)
        frame, lift = np.tile(np.eye(3), (len(torques), 1, 1)), np.array([0, 0, GRAVITY])
        origin = spin = spin_rate = np.zeros((len(torques), 3))
        axes = []

        def carried(lever: np.ndarray) -> np.ndarray:
            return lift + np.cross(spin_rate, lever) + np.cross(spin, np.cross(spin, lever))

        for i, (joint, link) in enumerate(zip(self.joints, self.links, strict=True)):
            origin, lift = origin + frame @ joint.origin, carried(frame @ joint.origin)
            frame = frame @ joint.rotation @ turn(2, motion.q[:, i])
            axes.append((axis := frame[:, :, 2], origin))
            own = axis * motion.v[:, [i]]
            spin, spin_rate = spin + own, spin_rate + axis * motion.a[:, [i]] + np.cross(spin, own)
            inertia, lever = frame @ link.inertia @ frame.transpose(0, 2, 1), frame @ link.centre
            momentum, moment = (np.einsum("rij,rj->ri", inertia, x) for x in (spin, spin_rate))
            force, moment = link.mass * carried(lever), moment + np.cross(spin, momentum)
            for j, (direction, point) in enumerate(axes):
                about = moment + np.cross(origin + lever - point, force)
                torques[:, j] += (direction * about).sum(1)
        return torques


def _joint(rng: np.random.Generator, twist: float, size: float) -> Joint:
    parallel = abs(np.sin(twist)) < 0.5
    length = rng.uniform(0.6, 1.2) if parallel else rng.choice([0, rng.uniform(0.05, 0.4)])
    offset = rng.choice([0, rng.uniform(-0.3, 0.3), rng.choice([-1, 1]) * rng.uniform(0.5, 1.1)])
    zero = rng.uniform(-np.pi, np.pi) if rng.random() < 0.15 else QUARTER * rng.integers(4)
    return Joint(twist, size * length, size * offset, zero)


def _link(rng: np.random.Generator, mass: float, end: np.ndarray, size: float) -> Link:
    """A box, a little askew, that lies toward the next joint."""
    squares = (np.abs(end) + size * rng.uniform(0.2, 0.4, 3)) ** 2
    askew = turn(0, rng.normal(0, 0.2)) @ turn(1, rng.normal(0, 0.2)) @ turn(2, rng.normal(0, 0.2))
    inertia = askew @ np.diag(mass * (squares.sum() - squares) / 12) @ askew.T
    return Link(mass, end * rng.uniform(0.3, 0.6) + size * rng.normal(0, 0.06, 3), inertia)


def _built(
    rng: np.random.Generator, joints: list[Joint], masses: np.ndarray, sizes: np.ndarray
) -> Arm:
    count = len(joints)
    ends = [joint.origin for joint in joints[1:]] + [sizes[-1] * rng.normal(0, [0.3, 0.3, 0.7])]
    links = [_link(rng, *each) for each in zip(masses, ends, sizes, strict=True)]
    # A drive is sized for the weight that it may have to carry.
    rated = GRAVITY * np.cumsum(masses[::-1])[::-1] * sizes / 2
    shares = rng.uniform([0.003, 0.02, 0.02, -0.02], [0.02, 0.08, 0.1, 0.02], (count, 4))
    middle, reach = rng.uniform(-0.6, 0.6, count), rng.uniform(0.9, 2.2, count)
    return Arm(joints, links, rated[:, None] * shares, middle, reach)


def draw(rng: np.random.Generator, count: int) -> Arm:
    """Links shrink toward the tool. One arm in five is on a wall."""
    taper = np.linspace(0, 1, count)
    sizes = rng.uniform(0.3, 0.8) * 0.4**taper
    masses = 40 * sizes[0] ** 2 * 0.15**taper * rng.uniform(0.7, 1.4, count)
    quarters = [rng.choice(4, p=[0.5, 0.1, 0.3, 0.1])]
    quarters += list(rng.choice(4, count - 1, p=[0.15, 0.35, 0.15, 0.35]))
    joints = [_joint(rng, QUARTER * k, size) for k, size in zip(quarters, sizes, strict=True)]
    return _built(rng, joints, masses, sizes)


def industrial(count: int = 6) -> Arm:
    """The first joints of the usual six: a waist, a shoulder, an elbow and a spherical wrist."""
    wrist = [Joint(-QUARTER, 0.12, 0.55), Joint(QUARTER), Joint(-QUARTER)]
    joints = [Joint(0), Joint(-QUARTER, 0.15), Joint(0, 0.6), *wrist]
    masses, sizes = np.array([[12, 9, 6, 3, 2, 1.5], [0.6, 0.5, 0.4, 0.3, 0.25, 0.25]])[:, :count]
    return _built(np.random.default_rng(0), joints[:count], masses, sizes)


def with_noise(torques: np.ndarray, rng: np.random.Generator, share: float = 0.02) -> np.ndarray:
    """White noise, as a share of each joint's RMS torque."""
    return torques + share * np.sqrt(np.mean(torques**2, 0)) * rng.normal(size=torques.shape)


def write_log(path: Path, motion: Motion, torques: np.ndarray) -> Path:
    numbers = range(1, torques.shape[1] + 1)
    headers = ["t (s)", *(f"q{i} (rad)" for i in numbers), *(f"tau{i} (Nm)" for i in numbers)]
    angles = ENCODER_STEP * np.round(motion.q / ENCODER_STEP)
    rows = np.column_stack([motion.times, angles, torques])
    np.savetxt(path, rows, "%.8g", ",", header=",".join(headers), comments="")
    return path


def record(path: Path, arm: Arm, seed: int) -> Path:
    """The noisy log of a motion that the seed chooses."""
    rng = np.random.default_rng(seed)
    motion = arm.move(rng)
    return write_log(path, motion, with_noise(arm.torques(motion), rng))
