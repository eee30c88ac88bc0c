"""Forecasts and exports of a model with inputs and a drive, against SciPy."""

import ctypes
import json
import runpy
import subprocess

import numpy as np
import pytest
from scipy.signal import lsim

from end_to_end.recordings import pushed, wobble, write
from support.cli import as_json, complaint, output, table

STEP = 0.05
TIMES = STEP * np.arange(101)
FORCE = "2*volts - 0.5*amps + 3*cos(4.6*t + 0.5)"
INPUTS = [{"name": "volts", "delaySeconds": 0.07}, {"name": "amps"}]


def write_model(folder, force, inputs=(), **fields):
    model = {
        "coordinates": [{"name": "x"}],
        "lagrangian": "x_dot**2/2 - 4.5*x**2",
        "dissipation": "0.1*x_dot**2",
        "forces": [force],
        "inputs": [{"stepSeconds": STEP} | entry for entry in inputs],
    }
    saved = {"format": "leastaction-model", "version": 2, "model": model | fields}
    (folder / "model.json").write_text(json.dumps(saved))
    return folder / "model.json"


def predict(model, *flags):
    return table(output("predict", model, "--start=1", "--duration=5", "--step=.05", *flags))[:, 1]


def drive(t):
    return 3 * np.cos(4.6 * t + 0.5)


@pytest.mark.parametrize("delay", [0, 0.07])
def test_dense_rows_are_joined_by_a_curve_and_delayed(delay, tmp_path, remote):
    # Straight lines would miss by some 1e-3.
    model = write_model(tmp_path, "2*volts", [{"name": "volts", "delaySeconds": delay}])
    t = STEP * np.arange(-10, 111)
    forces = write(tmp_path / "u.csv", {"t": t, "volts": wobble(t)})
    expected = pushed(lambda s: 2 * wobble(s - delay), TIMES)
    np.testing.assert_allclose(predict(model, "--forces", forces, *remote), expected, atol=5e-5)


@pytest.mark.parametrize("rows_late", [0, 2])
def test_dense_rows_of_a_held_input_are_steps(rows_late, tmp_path, remote):
    held = {"name": "volts", "held": True, "delaySeconds": rows_late * STEP}
    u = np.random.default_rng(0).normal(size=len(TIMES))
    forces = write(tmp_path / "u.csv", {"t": TIMES, "volts": u})
    acting = u[np.maximum(np.arange(len(u)) - rows_late, 0)]
    spring = ([[0, 1], [-9, -0.2]], [[0], [2]], [[1, 0]], [[0]])
    expected = lsim(spring, acting, TIMES, [1, 0], interp=False)[1]
    forecast = predict(write_model(tmp_path, "2*volts", [held]), "--forces", forces, *remote)
    np.testing.assert_allclose(forecast, expected, atol=1e-6)


@pytest.mark.parametrize("held", [False, True])
def test_sparse_rows_are_joined_by_lines(held, tmp_path, remote):
    model = write_model(tmp_path, "2*volts", [{"name": "volts", "held": held}])
    t, u = [0, 1, 2.5, 4], [0, 2, -1, 1]
    forces = write(tmp_path / "u.csv", {"t": t, "volts": u})
    expected = pushed(lambda s: 2 * np.interp(s, t, u), TIMES, max_step=STEP)
    np.testing.assert_allclose(predict(model, "--forces", forces, *remote), expected, atol=1e-6)


def test_a_drive_needs_no_file(tmp_path, remote):
    forecast = predict(write_model(tmp_path, "3*cos(4.6*t + 0.5)"), *remote)
    np.testing.assert_allclose(forecast, pushed(drive, TIMES), atol=1e-6)


def test_a_file_that_lacks_an_input_is_refused(tmp_path, remote):
    forces = write(tmp_path / "u.csv", {"t": TIMES, "watts": TIMES})
    model = write_model(tmp_path, FORCE, INPUTS)
    assert "volts" in complaint(2, "predict", model, "--start=1", "--forces", forces, *remote)


@pytest.fixture
def export(tmp_path, remote):
    model = write_model(tmp_path, FORCE, INPUTS)
    return lambda notation: output("export", model, "--format", notation, *remote)


def test_the_python_export_delays_its_inputs_and_has_the_drive(export, tmp_path):
    (tmp_path / "model.py").write_text(export("python"))
    simulate = runpy.run_path(tmp_path / "model.py")["simulate"]
    rows = simulate([1], [0], TIMES, inputs=lambda t: (wobble(t), t))
    expected = pushed(lambda t: 2 * wobble(t - 0.07) - 0.5 * t + drive(t), TIMES)
    np.testing.assert_allclose(rows[:, 0], expected, atol=1e-6)


def test_the_c_export_takes_the_time_and_the_inputs(export, tmp_path):
    (tmp_path / "model.c").write_text(export("c"))
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "model.c", "-o", "model.so", "-lm"], cwd=tmp_path, check=True)
    function = ctypes.CDLL(tmp_path / "model.so").leastaction_driven_accelerations
    one, two = ctypes.c_double * 1, ctypes.c_double * 2
    result = one()
    function(ctypes.c_double(1.3), one(0.4), one(-2), None, two(5, 7), result)
    assert result[0] == pytest.approx(-9 * 0.4 + 0.2 * 2 + 2 * 5 - 0.5 * 7 + drive(1.3))


def test_the_sympy_export_has_the_force(export):
    defined = {}
    exec(export("sympy"), defined)
    values = {defined["t"]: 1.3, defined["volts"]: 5, defined["amps"]: 7}
    assert float(defined["Q"][0].subs(values)) == pytest.approx(2 * 5 - 0.5 * 7 + drive(1.3))


def test_the_latex_export_has_the_force(export):
    assert all(part in export("latex") for part in ("volts", "amps", r"\cos", r"4.6\,t"))


def test_an_exported_model_file_keeps_its_inputs(export, tmp_path, remote):
    (tmp_path / "again.json").write_text(text := export("model"))
    assert json.loads(text)["version"] == 2
    inputs = as_json("export", tmp_path / "again.json", *remote)["model"]["inputs"]
    assert [(i["name"], i["delaySeconds"]) for i in inputs] == [("volts", 0.07), ("amps", 0)]


BAD_NAMES = ("", "x", "x_dot", "t", "a b", "a;b", "1a", "lambda", "double", "cos", "é", "a*/b")


@pytest.mark.parametrize(
    "fields",
    [
        *({"inputs": [{"name": name}]} for name in BAD_NAMES),
        {"inputs": [{"name": "a"}, {"name": "a"}]},
        {"inputs": [{"name": "a", "delaySeconds": "NaN"}]},
        {"inputs": [{"name": "a", "delaySeconds": "Infinity"}]},
        {"forces": ["absent"]},
        {"forces": ["1 +"]},
        {"forces": ["0", "0"]},
        {"lagrangian": "x_dot**2/2 - t*x**2"},
    ],
    ids=json.dumps,
)
def test_a_bad_driven_model_is_refused(fields, tmp_path, remote):
    model = write_model(tmp_path, "0", **fields)
    recording = write(tmp_path / "x.csv", {"t": TIMES, "x": np.cos(3 * TIMES), "a": wobble(TIMES)})
    assert complaint(2, "export", model, "--format=python", *remote)
    assert complaint(2, "predict", model, "--start=1", *remote)
    assert complaint(2, "score", model, recording, *remote)


@pytest.mark.parametrize("name", ["np", "Q", "q0", "w0", "inputs"])
def test_an_input_may_have_a_name_that_exported_code_uses(name, tmp_path, remote):
    model = write_model(tmp_path, f"2*{name}", [{"name": name}])
    output("export", model, "--format=python", "-o", tmp_path / "model.py", *remote)
    accelerations = runpy.run_path(tmp_path / "model.py")["accelerations"]
    assert accelerations([1], [0], inputs=[5]) == pytest.approx([-9 + 2 * 5])
    defined = {}
    exec(output("export", model, *remote), defined)
    assert defined["Q"][0].is_Mul and defined["L"].has(defined["x_dot"])
