"""Writes the simulated recordings in examples/data. Needs SciPy and SymPy."""

import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests"))
from support.systems import Law  # noqa: E402


def write(
    name: str, header: str, law: Law, starts: list[list[float]], seconds: float, noise: float
) -> None:
    path = law.record(HERE / "data" / name, starts, seconds, 0.02, noise)
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    title = f"# Simulated: L = {law.lagrangian}; R = {law.dissipation}; noise {noise}"
    formats = ["%.2f"] + ["%.4f"] * (rows.shape[1] - 1)
    np.savetxt(path, rows, formats, ",", header=f"{title}\n{header}", comments="")


def main() -> None:
    arms = Law(
        "theta1 theta2",
        "theta1_dot**2/2 + 0.2*theta2_dot**2 + 0.35*theta1_dot*theta2_dot*cos(theta1 - theta2)"
        " + 12*cos(theta1) + 4.2*cos(theta2)",
        "0.01*theta1_dot**2 + 0.005*(theta1_dot - theta2_dot)**2",
    )
    starts = [[1.9, 1.2, 0, 0], [1.1, -2.0, 0, 0]]
    write("double_pendulum.csv", "t (s),theta1 (rad),theta2 (rad)", arms, starts, 20, 0.005)
    swing = Law("theta", "theta_dot**2/2 + 9*cos(theta)", "0.02*theta_dot**2 + 0.1*Abs(theta_dot)")
    write("pendulum.csv", "t (s),theta (rad)", swing, [[2.4, 0]], 30, 0.005)
    orbit = Law("x y", "x_dot**2/2 + y_dot**2/2 + 3/sqrt(x**2 + y**2)")
    write("orbit.csv", "t (s),x (m),y (m)", orbit, [[1, 0, 0, 1.4], [0, 1.6, -1.5, 0.4]], 20, 0.001)


if __name__ == "__main__":
    main()
