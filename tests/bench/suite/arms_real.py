"""Two real arms: their published geometry, and the motion in their logs."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfiltfilt

from support.arms import QUARTER, Joint, Motion


@dataclass(frozen=True)
class RealArm:
    name: str
    stem: str
    hertz: float  # Above it the torques are mostly ripple.
    joints: list[Joint]
    geared: list[list[int]]  # For each motor that turns with several joints, their shares.

    def log(self, folder: Path, part: str) -> tuple[Motion, np.ndarray]:
        """The motion and the torques, low-passed, with the runs end to end."""
        rows = np.loadtxt(folder / f"{self.stem}_{part}.csv", delimiter=",", skiprows=1)
        runs = np.split(rows, np.flatnonzero(np.diff(rows[:, 0]) < 0) + 1)
        *motion, torques = map(np.concatenate, zip(*map(self._smooth, runs), strict=True))
        return Motion(*motion), torques

    def _smooth(self, rows: np.ndarray) -> list[np.ndarray]:
        step = np.median(np.diff(rows[:, 0]))
        times = np.arange(rows[0, 0], rows[-1, 0], step)
        even = np.column_stack([np.interp(times, rows[:, 0], column) for column in rows[:, 1:].T])
        low = sosfiltfilt(butter(4, self.hertz, fs=1 / step, output="sos"), even, axis=0)
        q, torques = np.hsplit(low, 2)
        v = np.gradient(q, step, axis=0)
        edge = int(2 / self.hertz / step) + 2
        return [x[edge:-edge] for x in (times, q, v, np.gradient(v, step, axis=0), torques)]


REAL_ARMS = [
    # From tx40_mdh.urdf in thanhndv212/figaroh.
    RealArm(
        "Stäubli TX40",
        "tx40",
        20,
        [
            Joint(0),
            Joint(-QUARTER),
            Joint(0, 0.225, 0.035),
            Joint(QUARTER, 0, 0.225),
            Joint(-QUARTER),
            Joint(QUARTER),
        ],
        [[0, 0, 0, 0, 1, 1]],
    ),
    # From model_KUKA_Quantec_Ultra_KR300.m and robot_dynamics.m in
    # JonasWeigand/Robot_Identification.
    RealArm(
        "KUKA KR300 R2500",
        "kr300",
        3,
        [
            Joint(2 * QUARTER),
            Joint(QUARTER, 0.35, -0.189, -QUARTER),
            Joint(0, 1.15, 0.189, 2 * QUARTER),
            Joint(-QUARTER, 0.041, -1),
            Joint(QUARTER),
            Joint(-QUARTER),
        ],
        [],
    ),
]
