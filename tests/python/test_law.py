"""What a fit returns, against the system that was simulated."""

import json
import math
import pickle

import numpy as np
import pytest
import sympy

import leastaction
from support import systems
from support.cli import as_json
from support.systems import PENDULUM


def test_the_law_is_sympy_with_the_true_coefficients(law):
    theta, rate = law.symbols["theta"], law.symbols["theta_dot"]
    assert law.verdict is leastaction.Verdict.LAW_FOUND
    assert law.lagrangian.as_coefficients_dict() == pytest.approx(
        {rate**2: 0.5, sympy.cos(theta): 9}, rel=1e-3
    )
    assert float(law.dissipation.coeff(rate**2)) == pytest.approx(0.03, rel=0.01)
    assert (law.forces, law.definitions, law.runs) == ((0,), {}, ())
    [gravity] = [term for term in law.terms if term.shape == sympy.cos(theta)]
    assert abs(gravity.coefficient - 9) < 5 * gravity.standard_error < 0.01
    [mode] = law.modes
    assert mode.frequency_hz == pytest.approx(3 / (2 * math.pi), rel=1e-3)
    assert mode.damping_ratio == pytest.approx(0.01, rel=0.01)
    assert law.rest == pytest.approx({"theta": 0}, abs=1e-3)
    assert law.front[3].lagrangian.has(sympy.cos)


def test_it_is_the_command_lines_law_to_the_last_digit(law, swing):
    model = as_json("fit", swing)["result"]["model"]
    theirs = sympy.sympify(model["lagrangian"], law.symbols).as_coefficients_dict()
    ours = law.lagrangian.as_coefficients_dict()
    assert {k: float(v) for k, v in ours.items()} == {k: float(v) for k, v in theirs.items()}


@pytest.mark.parametrize("start", [{"theta": 1}, [1, 0], np.array([1.0]), 1])
def test_a_forecast_follows_the_true_motion(law, start):
    forecast = law.predict(start, duration=5, step=0.05)
    truth = PENDULUM.simulate([1, 0], 0.05 * np.arange(101))
    assert forecast.times == pytest.approx(0.05 * np.arange(101))
    assert np.hstack([forecast.positions, forecast.velocities]) == pytest.approx(truth, abs=5e-3)
    assert forecast["theta_dot"] == pytest.approx(truth[:, 1], abs=5e-3)


def test_a_forecast_may_be_larger_than_grpcs_default_message(law):
    assert law.predict([1], duration=20, step=1e-4).positions.shape == (200_001, 1)


@pytest.mark.parametrize("start", [{"phi": 1}, [1, 2, 3]])
def test_a_wrong_start_names_the_state(law, start):
    with pytest.raises(leastaction.InputError, match="theta, theta_dot"):
        law.predict(start)


def test_a_measured_force_gives_units_and_drives_a_forecast(tmp_path):
    def push(t):
        return [math.sin(1.3 * t) + math.cos(2.9 * t)]

    spring = systems.Law("x", "x_dot**2 - 4*x**2", "0.2*x_dot**2")
    path = spring.record(tmp_path / "pushed.csv", [[1, 0]], noise=1e-4, forces=push)
    law = leastaction.fit(path, force={"x": "u_x"})
    assert law.forces == (law.symbols["u_x"],)
    times = np.linspace(0, 5, 501)
    forecast = law.predict([0], 5, 0.01, forces={"t": times, "u_x": [push(t)[0] for t in times]})
    assert forecast["x"] == pytest.approx(spring.simulate([0, 0], times, push)[:, 0], abs=2e-3)
    with pytest.raises(leastaction.InputError, match="no column u_x"):
        law.predict([0], forces={"t": times, "u": times})


def test_a_motion_that_runs_away_warns(tmp_path):
    model = {"coordinates": [{"name": "x"}], "lagrangian": "x_dot**2/2 + x**4", "dissipation": "0"}
    path = tmp_path / "model.json"
    path.write_text(json.dumps({"format": "leastaction-model", "version": 1, "model": model}))
    with pytest.warns(RuntimeWarning):
        forecast = leastaction.load(path).predict([1])
    assert forecast.ended_early and forecast.times[-1] < 1


def test_a_score_finds_the_coefficient_that_moved(law, tmp_path):
    same = PENDULUM.record(tmp_path / "same.csv", [[1.5, 0]], noise=1e-3, seed=1)
    assert law.score(same).standing == "HOLDS"
    worn = systems.Law("theta", PENDULUM.lagrangian, "0.06*theta_dot**2")
    score = law.score(worn.record(tmp_path / "worn.csv", [[1.5, 0]], noise=1e-3, seed=2))
    [moved] = [shift for shift in score.shifts if shift.moved]
    assert (score.standing, moved.part) == ("CHANGED", "R")
    assert moved.measured == pytest.approx(0.06, rel=0.02)
    assert "Moved     R theta_dot**2" in repr(score)


def test_a_saved_law_opens_here_and_on_the_command_line(law, tmp_path):
    law.save(tmp_path / "law.json")
    again = leastaction.load(tmp_path / "law.json")
    assert (again.lagrangian, again.terms) == (law.lagrangian, law.terms)
    theirs = as_json("predict", tmp_path / "law.json", "--start", "1")["positions"][0]["values"]
    assert again.predict([1])["theta"].tolist() == theirs
    assert "leastaction_accelerations" in law.export("c")


def test_a_law_can_be_pickled(law):
    again = pickle.loads(pickle.dumps(law))
    assert (again.lagrangian, again.modes, again.verdict) == (
        law.lagrangian,
        law.modes,
        law.verdict,
    )


def test_the_plot_holds_the_samples(law, rows, tmp_path):
    [axes] = law.plot(tmp_path / "law.svg").axes
    data, _, forecast = axes.lines
    for line in (data, forecast):
        assert line.get_ydata() == pytest.approx(np.interp(line.get_xdata(), *rows.T), abs=0.02)
    assert "<svg" in (tmp_path / "law.svg").read_text()


def test_noise_is_a_verdict_and_shows_no_formula():
    walk = np.random.default_rng(0).normal(size=600).cumsum()
    law = leastaction.fit({"x": walk}, dt=0.1)
    assert law.verdict == "NO LAW"
    assert "L =" not in repr(law) and "$$" not in law._repr_markdown_()


def test_a_header_cannot_bring_markup_or_control_codes(rows):
    law = leastaction.fit(rows, columns=["t", "<b>$x$\x1b[2J"])
    evidence = law._repr_markdown_().rpartition("$$")[2]
    assert "&#60;b&#62;" in evidence and "$" not in evidence and "\x1b" not in repr(law)


def test_prior_knowledge_reaches_the_fit(swing):
    theta = sympy.Symbol("theta")
    law = leastaction.fit(swing, fix={sympy.cos(theta): 9.001}, require="R:Abs(theta_dot)")
    assert float(law.lagrangian.coeff(sympy.cos(law.symbols["theta"]))) == 9.001
    assert law.dissipation.has(sympy.Abs)
    assert not leastaction.fit(swing, operators=[], search="sparse").lagrangian.has(sympy.cos)
