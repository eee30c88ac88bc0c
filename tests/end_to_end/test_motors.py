"""Motors of which only the speed was logged, and springs that must not be taken for one."""

import numpy as np
import pytest
from scipy.signal import lsim

from end_to_end.recordings import FOUND, TIMES, assert_spring, expression, fit, noisy, write
from support.cli import as_json

TIME_CONSTANT, GAIN = 0.5, 80
COMMANDS = {
    "a step": np.where(TIMES > 8, 9.0, 5.0),
    "a step from rest": np.where(TIMES > 3, 9.0, 0.0),
    "stairs": 3 + 2 * np.floor(TIMES / 5),
    "a square wave": 9 * np.sign(np.sin(TIMES + 0.1)),
    "a sweep": 9 * np.sin(TIMES * (0.2 + TIMES / 10)),
}


def speed(command):
    plant = ([[-1 / TIME_CONSTANT]], [[GAIN / TIME_CONSTANT]], [[1]], [[0]])
    return noisy(lsim(plant, command, TIMES, X0=GAIN * command[0], interp=False)[1], 1)


def assert_time_constant(result):
    assert result["verdict"] == FOUND, result["reason"]
    model = result["model"]
    rate = model["coordinates"][0]["name"] + "_dot"
    mass = expression(model["lagrangian"]).diff(rate, 2)
    viscous = expression(model["dissipation"]).coeff(expression(rate), 2)
    assert float(mass / (2 * viscous)) == pytest.approx(TIME_CONSTANT, rel=0.03)
    assert not result.get("modes")


@pytest.mark.parametrize("header", ["y", "rpm"])
@pytest.mark.parametrize("kind", COMMANDS)
def test_the_time_constant_is_found(kind, header, tmp_path, remote):
    columns = {"t": TIMES, "u": COMMANDS[kind], header: speed(COMMANDS[kind])}
    assert_time_constant(fit(write(tmp_path / "motor.csv", columns), *remote))


def test_a_run_up_needs_no_command(tmp_path, remote):
    t = TIMES[:300]
    columns = {"t": t, "rpm": noisy(700 * (1 - np.exp(-t / TIME_CONSTANT)), 2)}
    assert_time_constant(fit(write(tmp_path / "motor.csv", columns), *remote))


@pytest.mark.parametrize("damping", [1.2, 3.6])
def test_a_damped_spring_called_y_stays_a_position(damping, tmp_path, remote):
    u = COMMANDS["a square wave"]
    y = noisy(lsim(([9], [1, damping, 9]), u, TIMES, interp=False)[1], 0.01)
    result = fit(write(tmp_path / "spring.csv", {"t": TIMES, "u": u, "y": y}), *remote)
    assert_spring(result, damping=damping)


def test_a_score_reads_the_column_as_its_model_did(tmp_path, remote):
    def recording(name, u, y):
        return write(tmp_path / name, {"t": TIMES, "u": u, "y": y})

    u = COMMANDS["a square wave"]
    spring = recording("spring.csv", u, noisy(lsim(([9], [1, 1.2, 9]), u, TIMES)[1], 0.01))
    motor = recording("motor.csv", u, speed(u))
    stairs = recording("stairs.csv", COMMANDS["stairs"], speed(COMMANDS["stairs"]))
    for fitted, name in [(spring, "y"), (motor, "x")]:
        fit(fitted, "--save", tmp_path / "law.json", *remote)
        score = as_json("score", tmp_path / "law.json", stairs, *remote)
        assert [c["name"] for c in score["reading"]["coordinates"]] == [name]
    assert score["standing"] == "STANDING_HOLDS"
