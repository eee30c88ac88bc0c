"""Writes the simulated recordings in examples/data. Needs SciPy, SymPy and XlsxWriter."""

import sys
import zipfile
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
import xlsxwriter

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests"))
from support.systems import Law  # noqa: E402

GRAVITY = 9.81
# A fixed date keeps the archives the same from run to run.
SAVED = datetime(2024, 1, 1)


def write(
    name: str, header: str, law: Law, starts: list[list[float]], seconds: float, noise: float
) -> None:
    path = law.record(HERE / "data" / name, starts, seconds, 0.02, noise)
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    title = f"# Simulated: L = {law.lagrangian}; R = {law.dissipation}; noise {noise}"
    formats = ["%.2f"] + ["%.4f"] * (rows.shape[1] - 1)
    np.savetxt(path, rows, formats, ",", header=f"{title}\n{header}", comments="")


def phone_on_a_spring() -> None:
    """phyphox's export. The phone hangs askew, and is held 4 cm down for two seconds."""
    law = Law("x", "x_dot**2/2 - 30*x**2", "0.06*x_dot**2")
    random = np.random.default_rng(1)
    times = np.cumsum(random.normal(0.01997, 2e-5, 1000))
    free = times > 2
    motion = np.zeros_like(times)
    motion[free] = [law.accelerations(s)[0] for s in law.simulate([-0.04, 0], times[free])]
    upward = np.array([0.08, 0.99, -0.12])
    axes = np.outer(GRAVITY + motion, upward / np.linalg.norm(upward))
    axes += [0.03, -0.05, 0.08] + random.normal(0, 0.015, axes.shape)
    axes = 0.0024 * np.round(axes / 0.0024)
    rows = np.column_stack([times, axes, np.linalg.norm(axes, axis=1)])
    names = [*(f"Acceleration {axis}" for axis in "xyz"), "Absolute acceleration"]
    lines = [",".join(['"Time (s)"', *(f'"{name} (m/s^2)"' for name in names)])]
    lines += [",".join(f"{value:.9E}" for value in row) for row in rows]
    members = {
        "Raw Data.csv": lines,
        "meta/device.csv": [
            '"property","value"',
            f'"deviceModel","Simulated: L = {law.lagrangian}; R = {law.dissipation}"',
        ],
        "meta/time.csv": [
            '"event","experiment time","system time","system time text"',
            '"START",0.000000000E0,1704067200.000,"2024-01-01 00:00:00.000 UTC+00:00"',
            '"PAUSE",2.000000000E1,1704067220.000,"2024-01-01 00:00:20.000 UTC+00:00"',
        ],
    }
    with zipfile.ZipFile(HERE / "data" / "phone_spring.zip", "w") as archive:
        for name, text in members.items():
            member = zipfile.ZipInfo(name, SAVED.timetuple()[:6])
            archive.writestr(member, "\n".join(text) + "\n", zipfile.ZIP_DEFLATED)


def tracked_video() -> None:
    """Tracker's export of a bob at 30 frames a second. Its axes are askew and off the pivot."""
    length = 0.6
    law = Law("theta", f"theta_dot**2/2 + {GRAVITY / length:.2f}*cos(theta)", "0.025*theta_dot**2")
    times = np.arange(600) / 30
    angle = law.simulate([0.9, 0], times)[:, 0] + np.radians(2)
    bob = [0.52, 0.71] + length * np.column_stack([np.sin(angle), -np.cos(angle)])
    bob += np.random.default_rng(2).normal(0, 0.001, bob.shape)
    title = f"# Simulated: L = {law.lagrangian}; R = {law.dissipation}; length {length} m"
    path, header = HERE / "data" / "tracked_video.txt", f"{title}\nmass A\nt\tx\ty"
    rows = np.column_stack([times, bob])
    np.savetxt(path, rows, ["%.3f", "%.3E", "%.3E"], "\t", header=header, comments="")


def driven_wheel() -> None:
    """A workbook with notes first. Pohl's wheel starts from rest, and its drive is not recorded."""
    law = Law("phi", "phi_dot**2/2 - 5.5*phi**2", "0.1*phi_dot**2")
    times = 0.05 * np.arange(1000)
    angle = law.simulate([0, 0], times, lambda t: [1.5 * np.sin(2.8 * t)])[:, 0]
    degrees = np.round(4 * np.degrees(angle)) / 4
    with xlsxwriter.Workbook(HERE / "data" / "driven_wheel.xlsx") as book:
        book.set_properties({"created": SAVED})
        notes, sheet = book.add_worksheet("Notes"), book.add_worksheet("Wheel")
        truth = f"L = {law.lagrangian}; R = {law.dissipation}; Q = 1.5*sin(2.8*t)"
        notes.write_column(0, 0, ["Pohl's wheel, driven below resonance", f"Simulated: {truth}"])
        sheet.write_row("A1", ["Brake current (A)", 0.3])
        sheet.write_row("A3", ["Time (s)", "phi (deg)"])
        sheet.write_column("A4", times.round(2))
        sheet.write_column("B4", degrees)


def constant(force: float, _time: float) -> list[float]:
    return [force]


def motor() -> None:
    """A microcontroller's log of a flywheel under steps of voltage, with 2048 counts a turn."""
    law = Law("angle", "angle_dot**2/2", "1.25*angle_dot**2 + 4*Abs(angle_dot)")
    gain, rows_per_step = 12, 40
    random = np.random.default_rng(4)
    volts = (random.choice([-1, 1], 30) * random.uniform(1, 6, 30)).round(1)
    state, angles = [0.0, 0.0], []
    for u in volts:
        times = 0.01 * np.arange(rows_per_step + 1)
        *states, state = law.simulate(state, times, partial(constant, gain * u), rtol=1e-9)
        angles += [angle for angle, _ in states]
    degrees = np.floor(np.array(angles) * 2048 / (2 * np.pi)) * 360 / 2048
    millis = 1520 + 10 * np.arange(len(degrees))
    rows = np.column_stack([millis, volts.repeat(rows_per_step), degrees])
    title = f"# Simulated: L = {law.lagrangian}; R = {law.dissipation}; Q = {gain}*voltage"
    path, header = HERE / "data" / "motor.csv", f"{title}\nmillis,voltage,angle_deg"
    np.savetxt(path, rows, ["%d", "%.1f", "%.2f"], ",", header=header, comments="")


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
    phone_on_a_spring()
    tracked_video()
    driven_wheel()
    motor()


if __name__ == "__main__":
    main()
