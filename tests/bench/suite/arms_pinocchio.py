"""Pinocchio's part of the section `arms`, run in an environment of its own.

`simulate FOLDER SEED...` and `real FOLDER DATA` write NAME.npz for each arm: a test's motion, its
measured torques and those of least squares with the true geometry. A seed also gets its logs.
"""

import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pinocchio

from bench.suite.arms_real import REAL_ARMS
from support import arms
from support.arms import Joint, Link, Motion

RANK_TOLERANCE = 1e-8  # Parts the base parameters from combinations that move no torque.


def _model(joints: list[Joint], links: list[Link] | None = None) -> pinocchio.Model:
    model = pinocchio.Model()
    for index, joint in enumerate(joints):
        placement = pinocchio.SE3(joint.rotation, joint.origin)
        model.addJoint(index, pinocchio.JointModelRZ(), placement, f"q{index + 1}")
    for index, link in enumerate(links or [], 1):
        body = pinocchio.Inertia(link.mass, link.centre, link.inertia)
        model.appendBodyToJoint(index, body, pinocchio.SE3.Identity())
    return model


def _along(function: object, model: pinocchio.Model, motion: Motion) -> np.ndarray:
    data, states = model.createData(), zip(motion.q, motion.v, motion.a, strict=True)
    return np.array([function(model, data, *state).copy() for state in states])


def _regressor(joints: list[Joint], geared: list[list[int]], motion: Motion) -> np.ndarray:
    """Indexed by row, joint and parameter."""
    blocks = [_along(pinocchio.computeJointTorqueRegressor, _model(joints), motion)]
    for shares in np.vstack([np.eye(len(joints)), *geared]):
        columns = arms.drive_columns(motion.v @ shares, motion.a @ shares)
        blocks.append(shares[:, None] * columns[:, None])
    return np.concatenate(blocks, axis=2)


def _least_squares(regressor: np.ndarray, torques: np.ndarray) -> np.ndarray:
    """Weighs each joint by the residual of an unweighted fit, as is usual."""
    noise = np.ones(torques.shape[1])
    for _ in range(2):
        rows = (regressor / noise[:, None]).reshape(torques.size, -1)
        parameters = np.linalg.lstsq(rows, (torques / noise).ravel(), RANK_TOLERANCE)[0]
        noise = (regressor @ parameters - torques).std(0)
    return parameters


def simulate(folder: Path, seed: int) -> None:
    rng = np.random.default_rng(seed)
    arm = arms.draw(rng, 3 + seed % 5)
    logs = []
    for part in ("train", "test"):
        motion = arm.move(rng)
        exact = _along(pinocchio.rnea, _model(arm.joints, arm.links), motion)
        exact += arm.drive_torques(motion)
        np.testing.assert_allclose(arm.torques(motion), exact, atol=1e-9)  # The tests' simulator.
        logs.append((motion, arms.with_noise(exact, rng)))
        arms.write_log(folder / f"{seed}_{part}.csv", *logs[-1])
    _save(folder / f"{seed}.npz", arm.joints, [], *logs)


def _save(path: Path, joints: list[Joint], geared: list, train: tuple, test: tuple) -> None:
    parameters = _least_squares(_regressor(joints, geared, train[0]), train[1])
    baseline = _regressor(joints, geared, test[0]) @ parameters
    np.savez(path, **asdict(test[0]), measured=test[1], baseline=baseline)


def main(task: str, folder: str, *words: str) -> None:
    if task == "simulate":
        for seed in words:
            simulate(Path(folder), int(seed))
        return
    for arm in REAL_ARMS:
        logs = [arm.log(Path(words[0]), part) for part in ("train", "test")]
        _save(Path(folder) / f"{arm.stem}.npz", arm.joints, arm.geared, *logs)


if __name__ == "__main__":
    main(*sys.argv[1:])
