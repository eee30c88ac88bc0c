"""Idle channels, rates, accelerations, markers and zeros that drift, all with no flags."""

import numpy as np
import pytest
import sympy

from end_to_end.recordings import (
    FOUND,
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
from support.systems import Law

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


def test_swings_that_a_sensor_clips_are_cut(tmp_path, remote):
    columns = {"t": TIMES, "Acceleration (m/s^2)": noisy(ACCELERATION, 3e-3).clip(-0.5, 0.5)}
    result = fit(write(tmp_path / "clipped.csv", columns), *remote)
    assert_spring(result)
    [cut] = [cut for cut in result["reading"]["cuts"] if "range" in cut["reason"]]
    # The envelope 0.9 exp(-t/10) falls to the limit at 5.9 s.
    assert 3 < cut["toSeconds"] < 5.9


def test_a_swing_that_sinks_into_noise_is_not_cut_as_still(tmp_path, remote):
    columns = {"t": TIMES, "x": noisy(ring(damping=0.6), 0.03)}
    cuts = fit(write(tmp_path / "noisy.csv", columns), *remote)["reading"].get("cuts", [])
    # At 9 s its amplitude is still twice the noise.
    assert all(cut["fromSeconds"] > 9 for cut in cuts)


@pytest.mark.parametrize("order", ["12", "21"])
def test_a_chain_of_markers_may_be_listed_from_either_end(order, tmp_path, remote):
    law = Law(
        "a b", "a_dot**2/2 + 0.2*b_dot**2 + 0.35*a_dot*b_dot*cos(a - b) + 12*cos(a) + 4.2*cos(b)"
    )
    a, b = law.simulate([1.0, -0.8, 0, 0], TIMES)[:, :2].T
    points = {"1": 400 * np.array([np.sin(a), -np.cos(a)])}
    points["2"] = points["1"] + 300 * np.array([np.sin(b), -np.cos(b)])
    columns = {
        f"{axis}{k}": noisy(values, 0.3, ord(axis) + int(k))
        for k in order
        for axis, values in zip("xy", points[k], strict=True)
    }
    result = fit(write(tmp_path / "chain.csv", {"t": TIMES} | columns), *remote)
    squares = np.linalg.eigvals(np.linalg.solve([[1, 0.35], [0.35, 0.4]], np.diag([12, 4.2])))
    found = [2 * np.pi * mode["frequencyHz"] for mode in result["modes"]]
    assert result["verdict"] == FOUND
    assert found == pytest.approx(sorted(np.sqrt(squares)), rel=0.01)


@pytest.mark.parametrize(("flags", "told"), [([], True), (["--time-unit", "ms"], False)])
def test_a_clock_of_whole_numbers_with_no_unit_gets_a_note(flags, told, tmp_path, remote):
    path = write(tmp_path / "ticks.csv", {"time": np.round(1000 * TIMES), "x": noisy(ring())})
    assert (
        any(
            "--time-unit" in note for note in fit(path, *flags, *remote)["reading"].get("notes", [])
        )
        == told
    )
