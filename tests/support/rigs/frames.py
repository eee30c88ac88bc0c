"""For the judge: the truth in a printed model's coordinates, where the file leaves those open."""

import contextlib
import itertools
from dataclasses import replace

import numpy as np

from support.rigs.mechanics import Mechanics
from support.rigs.rig import Truth


def _moved(truth: Truth, scale: float, rest: np.ndarray) -> np.ndarray:
    positions, velocities = np.hsplit(truth.states, 2)
    return np.hstack([rest + scale * (positions - truth.rest), scale * velocities])


def _best_frame(truth: Truth, true: Mechanics, model: Mechanics) -> tuple[float, np.ndarray]:
    """Of the scales and rests that are fair, those that suit the model best."""
    wanted, sizes, options = true.accelerations(truth.states), truth.states.std(axis=0), []
    for size, sign, start in itertools.product(truth.frame.scales, (1, -1), truth.frame.rests):
        with contextlib.suppress(np.linalg.LinAlgError):
            scale, rest = sign * size, model.rest_near(start, abs(size) * sizes)
            # Rounding must not pass for an offset, which would give the truth more terms.
            rest[np.abs(rest) < 1e-9 * abs(size) * sizes[: true.count]] = 0
            miss = np.linalg.norm(model.accelerations(_moved(truth, scale, rest)) / scale - wanted)
            if np.isfinite(miss):
                options.append((miss, scale, rest))
    if not options:
        raise np.linalg.LinAlgError("the model has no rest")
    return min(options, key=lambda option: option[0])[1:]


def reframed(truth: Truth, model: Mechanics) -> Truth:
    if not truth.frame:
        return truth
    true = Mechanics(truth.names, truth.lagrangian, truth.dissipation)
    scale, rest = _best_frame(truth, true, model)
    change = {v: v / scale for v in true.velocities}
    for q, old, new in zip(true.positions, truth.rest, rest.tolist(), strict=True):
        change[q] = old + (q - new) / scale
    return replace(
        truth,
        lagrangian=str(scale**2 * true.lagrangian.xreplace(change)),
        dissipation=str(scale**2 * true.dissipation.xreplace(change)),
        rest=rest.tolist(),
        states=_moved(truth, scale, rest),
        frame=None,
    )
