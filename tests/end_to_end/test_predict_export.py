"""Forecasts against the independent simulator, and exported code against forecasts."""

import ctypes
import json
import runpy
import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support.cli import as_json, complaint, output, table
from support.servers import client
from support.systems import Law
from support.web import DATA

# Each has a start and an applied force. The last takes names that C, Python or SymPy have too.
CASES = {
    "arms": (
        Law(
            "a b",
            "a_dot**2/2 + 0.2*b_dot**2 + 0.35*a_dot*b_dot*cos(a - b) + 12*cos(a) + 4.2*cos(b)",
            "0.005*(a_dot - b_dot)**2 + 0.01*Abs(a_dot)**3",
        ),
        [1.0, -0.5, 0.2, 0.0],
    ),
    "orbit": (
        Law("x y", "x_dot**2/2 + y_dot**2/2 + 3/sqrt(x**2 + y**2) + 0.3*x*y_dot"),
        [1.0, 0.0, 0.0, 1.4],
    ),
    "well": (Law("x", "x_dot**2/2 - exp(-2*x) + 2*exp(-x) - log(1 + x**2)/3"), [0.8, 0.0]),
    "names": (
        Law("m q0 L", "m_dot**2/2 + q0_dot**2 + L_dot**2 - m**2 - (q0 - m)**2 - L**4"),
        [1.0, 0.0, 0.5, 0.0, 0.3, 0.0],
    ),
}
TIMES = 0.05 * np.arange(61)


def write_model(path, law, force=""):
    coordinates = [{"name": name, "force": force} for name in law.names.split()]
    model = {
        "coordinates": coordinates,
        "lagrangian": law.lagrangian,
        "dissipation": law.dissipation,
    }
    path.write_text(json.dumps({"format": "leastaction-model", "version": 1, "model": model}))
    return path


def predict(model, start, *flags):
    state = ",".join(map(str, start))
    rows = table(output("predict", model, f"--start={state}", "--duration=3", "--step=.05", *flags))
    np.testing.assert_allclose(rows[:, 0], TIMES)
    return rows[:, 1:]


def compile_c(source, folder):
    """Returns the exported function, from a state and forces to accelerations."""
    (folder / "model.c").write_text(source)
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "model.c", "-o", "model.so", "-lm"], cwd=folder, check=True)
    function = ctypes.CDLL(folder / "model.so").leastaction_accelerations

    def accelerations(state, forces=None):
        array = ctypes.c_double * (len(state) // 2)
        positions, velocities, result = *(array(*half) for half in np.split(state, 2)), array()
        function(positions, velocities, forces and array(*forces), result)
        return list(result)

    return accelerations


@pytest.fixture(params=CASES)
def case(request, tmp_path, remote):
    """A law, its model file, a start, and the product's forecast from there."""
    law, start = CASES[request.param]
    path = write_model(tmp_path / "model.json", law)
    return law, path, start, predict(path, start, *remote)


def test_predict_agrees_with_the_independent_simulator(case):
    law, _, start, forecast = case
    np.testing.assert_allclose(forecast, law.simulate(start, TIMES), atol=1e-6)


def test_the_sympy_export_moves_as_predict_does(case, remote):
    law, path, start, forecast = case
    defined = {}
    exec(output("export", path, *remote), defined)
    exported = Law(law.names, str(defined["L"]), str(defined["R"]))
    np.testing.assert_allclose(exported.simulate(start, TIMES), forecast, atol=1e-6)


def test_the_python_export_moves_as_predict_does(case, remote, tmp_path):
    _, path, start, forecast = case
    output("export", path, "--format", "python", "-o", tmp_path / "model.py", *remote)
    positions, velocities = np.split(np.array(start), 2)
    rows = runpy.run_path(tmp_path / "model.py")["simulate"](positions, velocities, TIMES)
    np.testing.assert_allclose(rows, forecast, atol=1e-6)


def test_the_c_export_moves_as_predict_does(case, remote, tmp_path):
    _, path, start, forecast = case
    accelerations = compile_c(output("export", path, "--format", "c", *remote), tmp_path)

    def slope(_, state):
        return [*np.split(state, 2)[1], *accelerations(state)]

    run = solve_ivp(slope, (0, 3), start, "DOP853", TIMES, rtol=1e-11, atol=1e-11)
    np.testing.assert_allclose(run.y.T, forecast, atol=1e-6)


def test_exported_code_takes_forces(tmp_path, remote):
    law, start = CASES["arms"]
    path = write_model(tmp_path / "model.json", law, force="torque")
    output("export", path, "--format", "python", "-o", tmp_path / "model.py", *remote)
    in_python = runpy.run_path(tmp_path / "model.py")["accelerations"]
    in_c = compile_c(output("export", path, "--format", "c", *remote), tmp_path)
    expected = law.accelerations(start, [2, -3])
    np.testing.assert_allclose(in_python(start[:2], start[2:], [2, -3]), expected)
    np.testing.assert_allclose(in_c(np.array(start), [2, -3]), expected)


def test_a_fitted_job_its_file_and_its_script_forecast_alike(web, remote, tmp_path):
    # The simulator rounds dry friction off, so only a smooth law can agree to six places.
    job = web.finish(web.fit(DATA / "double_pendulum.csv", "search=sparse&no_friction"))
    start = [1.0, 0.5, 0.0, 0.3]
    forecast = predict(job["id"], start, *remote)
    law = Law.of(job["result"]["model"])
    np.testing.assert_allclose(forecast, law.simulate(start, TIMES), atol=1e-6)
    saved, script = tmp_path / "model.json", tmp_path / "model.py"
    output("export", job["id"], "--format", "model", "-o", saved, *remote)
    np.testing.assert_array_equal(predict(saved, start), forecast)
    output("export", saved, "--format", "python", "-o", script)
    command = [sys.executable, script, "3", "0.05", *map(str, start)]
    printed = subprocess.check_output(command, text=True)
    assert printed.startswith("t,theta1,theta2,theta1_dot,theta2_dot\n")
    np.testing.assert_allclose(table(printed)[:, 1:], forecast, atol=1e-6)


def test_latex_has_the_law_and_the_equation_of_motion(tmp_path, remote):
    path = write_model(tmp_path / "model.json", Law("theta", "theta_dot**2/2 + 9*cos(theta)"))
    latex = output("export", path, "--format", "latex", *remote)
    assert r"\dot{\theta}^{2} + 9\,\cos" in latex
    assert r"\ddot{\theta} &= -9\,\sin" in latex


def test_dry_friction_comes_to_rest_where_coulomb_says(tmp_path, remote):
    # Each half swing loses 2·0.6/4: from 1 to -0.7, 0.4 and -0.1, where the spring is too weak.
    law = Law("x", "x_dot**2/2 - 2*x**2", "0.6*Abs(x_dot)")
    path = write_model(tmp_path / "model.json", law)
    rows = table(output("predict", path, "--start", "x=1", "--duration", 100, *remote))
    assert list(rows[-1]) == pytest.approx([100, -0.1, 0], abs=1e-4)


def test_a_start_is_named_or_in_order(swing_job, remote):
    source = ("predict", swing_job["id"], *remote, "--start")
    assert output(*source, "theta_dot=-2,theta=1") == output(*source, "1,-2")
    assert output(*source, "theta=-1") == output(*source, "-1") == output(*source, "-1,0")
    assert output(*source, "1").startswith("t,theta,theta_dot\n0,1,0\n")
    assert len(as_json(*source, "1")["times"]) == 1001


@pytest.mark.parametrize("state", ["phi=1", "1,2,3", "theta=big", "nan"])
def test_a_bad_start_is_refused(state, swing_job, remote):
    assert "start" in complaint(2, "predict", swing_job["id"], "--start", state, *remote)


def test_a_model_too_long_to_write_out_still_forecasts(tmp_path, remote):
    # The long term is next to nothing, so the motion is x = cos t.
    series = " + ".join(f"x**{power}" for power in range(2, 72))
    law = Law("x", f"x_dot**2/2 - x**2/2 + 1e-30*sqrt(1 + {series})")
    path = write_model(tmp_path / "model.json", law)
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes())  # As Notepad saves it.
    np.testing.assert_allclose(predict(path, [1, 0], *remote)[:, 0], np.cos(TIMES), atol=1e-8)
    assert "too many" in complaint(2, "export", path, "--format", "c", *remote)


def test_a_forecast_that_blows_up_gives_its_rows_so_far_and_fails(tmp_path, remote):
    # From x = 1 and v = 1 the motion is x = 1/(1 - t).
    path = write_model(tmp_path / "model.json", Law("x", "x_dot**2/2 + x**4/2"))
    run = client("predict", path, "--start", "1,1", "--duration", 3, "--step", 0.3, *remote)
    assert run.returncode == 1 and run.stderr
    rows = table(run.stdout)
    np.testing.assert_allclose(rows[:, 1], 1 / (1 - np.array([0, 0.3, 0.6, 0.9])), rtol=1e-6)


@pytest.mark.parametrize(
    ("law", "word"),
    [
        (Law("x", "x_dot**2 + y"), "y"),
        (Law("x", "x_dot**2 +"), "x_dot**2 +"),
        (Law("x;y", "1"), "x;y"),
        (Law("x x", "x_dot**2"), "'x'"),
        (Law("lambda", "lambda_dot**2"), "lambda"),
    ],
)
def test_a_bad_model_is_refused(law, word, tmp_path, remote):
    assert word in complaint(2, "export", write_model(tmp_path / "model.json", law), *remote)
