"""Fits of rigs with measured inputs, unrecorded drives and the friction of machines."""

import numpy as np
import pytest
from scipy.signal import lsim

from end_to_end.recordings import (
    FOUND,
    STEP,
    TIMES,
    assert_mode,
    assert_spring,
    expression,
    fit,
    integrate,
    noisy,
    pushed,
    wobble,
    write,
)
from support.systems import Law


def gain(model, name):
    """The acceleration for each unit of an input."""
    mass = expression(model["lagrangian"]).diff("x_dot", 2)
    return float(expression(model["forces"][0]).diff(name) / mass)


def assert_drive(model, drive):
    force = expression(model["forces"][0]) / expression(model["lagrangian"]).diff("x_dot", 2)
    t = TIMES[::25]
    np.testing.assert_allclose([float(force.subs("t", s)) for s in t], drive(t), atol=0.03)


@pytest.mark.parametrize(("factor", "delay"), [(2, 0), (-0.7, 0), (2, 0.06), (-2, 0.033)])
def test_an_input_is_found_with_its_gain_sign_and_delay(factor, delay, tmp_path, remote):
    x = noisy(pushed(lambda t: factor * wobble(t - delay)))
    path = write(tmp_path / "motor.csv", {"t": TIMES, "x": x, "voltage (V)": wobble(TIMES)})
    result = fit(path, *remote)
    assert_spring(result)
    [found] = result["model"]["inputs"]
    assert gain(result["model"], found["name"]) == pytest.approx(factor, rel=0.01)
    assert found["delaySeconds"] == pytest.approx(delay, abs=STEP / 5) and not found["held"]


def test_two_inputs_have_a_gain_each(tmp_path, remote):
    x = noisy(pushed(lambda t: 2 * wobble(t) - 0.5 * wobble(25 - t)))
    columns = {"t": TIMES, "x": x, "voltage": wobble(TIMES), "current": wobble(25 - TIMES)}
    model = fit(write(tmp_path / "motor.csv", columns), *remote)["model"]
    assert [gain(model, "voltage"), gain(model, "current")] == pytest.approx([2, -0.5], rel=0.01)


def test_an_input_that_is_held_between_rows_is_seen_to_be(tmp_path, remote):
    t, u = 2.5 * TIMES, noisy(0 * TIMES, 3, seed=4)
    x = noisy(lsim(([2], [1, 0.2, 9]), u, t, interp=False)[1], 1e-5)
    result = fit(write(tmp_path / "steps.csv", {"t": t, "x": x, "voltage": u}), *remote)
    assert_spring(result)
    [found] = result["model"]["inputs"]
    assert found["held"] and found["delaySeconds"] == pytest.approx(0, abs=0.005)
    assert gain(result["model"], "voltage") == pytest.approx(2, rel=0.01)


def test_a_reversed_force_gives_a_positive_mass(tmp_path, remote):
    columns = {"t": TIMES, "x": noisy(pushed(wobble)), "f": -2.5 * wobble(TIMES)}
    result = fit(write(tmp_path / "reversed.csv", columns), "--force", "x=f", *remote)
    assert_spring(result)
    mass = expression(result["model"]["lagrangian"]).diff("x_dot", 2)
    assert float(mass) == pytest.approx(2.5, rel=0.01)
    assert gain(result["model"], "u_x") == pytest.approx(-0.4, rel=0.01)


def sine(frequency):
    return lambda t: 3 * np.cos(frequency * t + 0.5)


@pytest.mark.parametrize("frequency", [1.7, 4.6])
def test_an_unrecorded_drive_is_found_with_its_phase(frequency, tmp_path, remote):
    columns = {"t": 50 + TIMES, "x": noisy(pushed(sine(frequency)))}
    result = fit(write(tmp_path / "driven.csv", columns), *remote)
    assert_spring(result)
    assert_drive(result["model"], sine(frequency))


def test_each_run_may_have_its_own_drive(tmp_path, remote):
    drives = [sine(1.7), sine(4.6)]
    columns = {"t": np.tile(TIMES, 2), "x": noisy(np.concatenate([pushed(d) for d in drives]))}
    result = fit(write(tmp_path / "driven.csv", columns), *remote)
    assert result["verdict"] == FOUND
    for run, drive in zip(result["runs"], drives, strict=True):
        assert_mode(run)
        assert_drive(run["model"], drive)


def test_an_input_and_a_slow_drive_are_found_together(tmp_path, remote):
    x = noisy(pushed(lambda t: sine(1.7)(t) - 2 * wobble(t - 0.06)))
    path = write(tmp_path / "both.csv", {"t": TIMES, "x": x, "voltage": wobble(TIMES)})
    result = fit(path, *remote)
    assert_spring(result)
    model = result["model"]
    assert gain(model, "voltage") == pytest.approx(-2, rel=0.01)
    assert_drive(model | {"forces": [model["forces"][0].replace("voltage", "0")]}, sine(1.7))


def test_a_steady_sine_may_be_a_drive_and_a_note_says_so(tmp_path, remote):
    path = write(tmp_path / "sine.csv", {"t": TIMES, "x": noisy(np.cos(3 * TIMES))})
    assert any("drive" in note for note in fit(path, *remote)["notes"])


FRICTIONS = {
    "dry by direction": lambda v: 0.5 * v + 0.4 * np.tanh(200 * v) + 0.15,
    "viscous by direction": lambda v: 0.8 * v + 0.3 * abs(v),
    "Stribeck": lambda v: 0.5 * v + (0.3 + 0.3 * np.exp(-((v / 0.4) ** 2))) * np.tanh(200 * v),
}


@pytest.mark.parametrize("kind", FRICTIONS)
def test_a_carriage_has_its_friction(kind, tmp_path, remote):
    def force(t):
        return 3 * np.sin(1.3 * t) + wobble(t)

    friction = FRICTIONS[kind]
    x = integrate(lambda t, _, v: (force(t) - friction(v)) / 2, method="LSODA")
    columns = {"t": TIMES, "x (m)": noisy(x, 1e-5), "force (N)": force(TIMES)}
    model = fit(write(tmp_path / "carriage.csv", columns), *remote)["model"]
    assert gain(model, model["inputs"][0]["name"]) == pytest.approx(0.5, rel=0.01)
    offset = float(expression(model["forces"][0]).subs(model["inputs"][0]["name"], 0))
    law = Law.of(model)
    for v in (-1, -0.5, -0.2, 0.2, 0.5, 1):
        [found] = law.accelerations([x.mean(), v], offset)
        assert -2 * found == pytest.approx(friction(v), abs=0.03), (v, model["dissipation"])


def test_a_drive_is_found_on_a_pendulum_that_tumbles(tmp_path, remote):
    def drive(t):
        return 10.8 * np.cos(2 * t + 0.5)

    t = STEP * np.arange(4000)
    angle = integrate(lambda now, q, v: drive(now) - 9 * np.sin(q) - 1.5 * v, t, start=(0.2, 0))
    assert np.ptp(angle) > 4 * np.pi
    result = fit(write(tmp_path / "chaos.csv", {"t": t, "x (rad)": noisy(angle)}), *remote)
    assert_spring(result, damping=1.5)
    assert_drive(result["model"], drive)


@pytest.mark.parametrize(("header", "unit"), [("tau / Nm", "Nm"), ("u / V", "V")])
def test_an_inputs_unit_may_follow_a_stroke(header, unit, tmp_path, remote):
    columns = {"t / s": TIMES, header: wobble(TIMES), "x / m": noisy(pushed(wobble))}
    result = fit(write(tmp_path / "stroke.csv", columns), *remote)
    assert_spring(result)
    [found] = result["model"]["inputs"]
    assert (found["name"], found["unit"]) == (header.split()[0], unit)


def test_a_nameless_command_that_is_switched_is_an_input(tmp_path, remote):
    def command(t):
        return np.where(t < 9, 0.5, 0.6)

    x = pushed(lambda t: 40 * command(t), max_step=STEP)
    columns = {"t": TIMES, "a": command(TIMES), "b": noisy(x)}
    result = fit(write(tmp_path / "step.csv", columns), *remote)
    assert_spring(result)
    assert [each["header"] for each in result["model"]["inputs"]] == ["a"]
