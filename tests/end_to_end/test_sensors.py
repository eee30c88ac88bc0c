"""Idle channels, rates, accelerations, markers and zeros that drift, all with no flags."""

import numpy as np
import pytest
import sympy

from end_to_end.recordings import (
    TIMES,
    assert_spring,
    expression,
    fit,
    integrate,
    noisy,
    ring,
    roles,
    write,
)

ZERO = 0 * TIMES
IDLE = {
    "Supply (V)": noisy(ZERO + 5, 0.01, 1),
    "Temperature (C)": noisy(21 + TIMES / 100, 0.01, 2),
    "U_B / V": noisy(12 - TIMES / 100, 0.001, 4),
    "T_board (degC)": noisy(30 - 5 * np.exp(-TIMES / 9), 0.01, 5),
    "joint 2 (rad)": noisy(ZERO + 0.3, 1e-4, 3),
    "x error (m)": ZERO + 0.001,
    "FFT amplitude": np.where(TIMES < 4, 1 / (1 + (TIMES - 0.5) ** 2), np.nan),
    "force (N)": np.nan * TIMES,
}


def axes(header, signal, direction, bias):
    return {
        header.format(axis): noisy(direction[k] * signal + bias[k], 3e-3, k)
        for k, axis in enumerate("xyz")
    }


RATE, ACCELERATION = 0.2 * ring(derivative=1), 0.1 * ring(derivative=2)
INERTIAL = {
    "one gyroscope": {"Gyroscope z (rad/s)": noisy(RATE + 0.02)},
    "three gyroscopes": axes("Gyroscope {} (rad/s)", RATE, (0.6, -0.48, 0.64), (0.02, 0, -0.01)),
    "gyroscopes and their magnitude": axes("Angular velocity {}", RATE, (0.6, 0, 0.8), (0, 0, 0))
    | {"Magnitude": noisy(abs(RATE))},
    "one accelerometer": {"Acceleration z (m/s^2)": noisy(ACCELERATION + 9.81, 3e-3)},
    "three accelerometers": axes(
        "Acceleration {} (m/s^2)", ACCELERATION, (0.6, 0, 0.8), (5.886, 0, 7.848)
    ),
    "accelerometer and position": {
        "x (m)": noisy(0.1 * ring(), 1e-4, 5),
        "Acceleration (m/s^2)": noisy(ACCELERATION + 9.81, 3e-3),
    },
}


@pytest.mark.parametrize("header", IDLE)
def test_an_idle_channel_is_left_out_and_costs_no_rows(header, tmp_path, remote):
    columns = {"t": TIMES, header: IDLE[header], "x (m)": noisy(ring())}
    result = fit(write(tmp_path / "idle.csv", columns), *remote)
    assert_spring(result)
    assert roles(result)[header] == "ROLE_LEFT_OUT"
    assert int(result["reading"]["rowCount"]) == len(TIMES)


@pytest.mark.parametrize("kind", INERTIAL)
def test_inertial_sensors_see_one_coordinate(kind, tmp_path, remote):
    result = fit(write(tmp_path / "phone.csv", {"Time (s)": TIMES} | INERTIAL[kind]), *remote)
    assert_spring(result)
    if "position" not in kind:
        measured = "_dot" if "gyroscope" in kind else "_ddot"
        assert any(measured in sensor["expression"] for sensor in result["model"]["sensors"])


@pytest.mark.parametrize("camera", ["square", "slanted", "shaken"])
def test_a_marker_on_an_arm_gives_the_pendulum(camera, tmp_path, remote):
    angle = integrate(lambda _, q, v: -9 * np.sin(q) - 0.2 * v)
    x, y = 300 * np.sin(angle), -300 * np.cos(angle)
    columns = {"t": TIMES}
    if camera == "slanted":
        x = 0.8 * x + 0.1 * y
    if camera == "shaken":
        dx, dy = 8 * np.sin(0.7 * TIMES), 5 * np.sin(1.3 * TIMES)
        x, y = x + dx, y + dy
        columns |= {"pivot x": noisy(320 + dx, 0.3, 3), "pivot y": noisy(400 + dy, 0.3, 4)}
    columns |= {"bob x": noisy(320 + x, 0.3, 1), "bob y": noisy(400 + y, 0.3, 2)}
    result = fit(write(tmp_path / "video.csv", columns), *remote)
    assert_spring(result)
    assert "cos(" in result["model"]["lagrangian"]


def test_a_drifting_zero_belongs_to_the_sensor(tmp_path, remote):
    path = write(tmp_path / "drift.csv", {"t": TIMES, "x": noisy(ring() + 0.01 * TIMES)})
    assert_spring(fit(path, *remote))


def test_a_pendulum_in_encoder_counts_gets_its_cosine(tmp_path, remote):
    per_radian = 4096 / (2 * np.pi)
    angle = integrate(lambda _, q, v: -9 * np.sin(q) - 0.2 * v, start=(1.3, 0))
    columns = {"t": TIMES, "encoder": np.round(per_radian * angle) + 700}
    result = fit(write(tmp_path / "counts.csv", columns), *remote)
    assert_spring(result)
    [cosine] = expression(result["model"]["lagrangian"]).atoms(sympy.cos)
    assert abs(cosine.args[0].diff("encoder")) == pytest.approx(1 / per_radian, rel=0.01)


def test_a_drift_that_settles_is_no_lopsided_spring(tmp_path, remote):
    drift = -0.3 * np.expm1(-TIMES / 15)
    result = fit(write(tmp_path / "warm.csv", {"t": TIMES, "x": noisy(ring() + drift)}), *remote)
    assert_spring(result)
    assert sympy.degree(expression(result["model"]["lagrangian"]), sympy.Symbol("x")) == 2
