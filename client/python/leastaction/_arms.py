"""The parts of a result that only a robot arm has."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ._api import Message
from ._tables import Array


@dataclass(frozen=True)
class Measured:
    value: float
    standard_error: float
    unit: str


def _by_symbol(numbers: Message) -> dict[str, Measured]:
    return {n.symbol: Measured(n.value, n.standard_error, n.unit) for n in numbers}


@dataclass(frozen=True)
class Joint:
    """A joint, with the link that it turns. `placement` is None where the data leaves it open."""

    coordinate: str
    placement: dict[str, Measured] | None
    parameters: dict[str, Measured]


@dataclass(frozen=True, eq=False)
class Torques:
    """Filtered and thinned for drawing, with a row for each time and a column for each joint."""

    relative_error: float
    errors: Array
    times: Array = field(repr=False)
    measured: Array = field(repr=False)
    model: Array = field(repr=False)


def joints_of(model: Message) -> tuple[Joint, ...]:
    return tuple(
        Joint(j.coordinate, _by_symbol(j.placement) if j.placed else None, _by_symbol(j.parameters))
        for j in model.joints
    )


def torques_of(result: Message) -> Torques | None:
    if not result.HasField("torques"):
        return None
    joints = result.torques.joints
    return Torques(
        result.torques.relative_error,
        np.array([joint.error for joint in joints]),
        np.array(result.torques.times),
        np.array([list(joint.measured) for joint in joints]).T,
        np.array([list(joint.model) for joint in joints]).T,
    )
