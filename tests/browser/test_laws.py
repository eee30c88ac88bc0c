"""What a result says of a law: its symbols, forces, modes, decay and each run's numbers."""

import numpy as np
from playwright.sync_api import expect
from pytest import approx

from browser.dashboard import TIMES, csv, numbers, ringing, swing
from support.systems import Law


def test_modes_rest_and_decay_are_those_of_a_damped_spring(dashboard):
    times = 0.02 * np.arange(2000)
    dashboard.drop({"spring.csv": csv({"t": times, "x": 0.7 + ringing(times, 5, 0.01)})})
    dashboard.fit()
    modes = dashboard.card("Small oscillations")
    expected = [5 / (2 * np.pi), 2 * np.pi / 5, 0.01, 50]
    assert numbers(modes.get_by_role("row").nth(1)) == approx(expected, rel=0.01)
    assert numbers(modes.locator(".row")) == approx([0.7], abs=0.002)

    middles, measured, model = dashboard.plotted("x: decay")
    assert np.ptp(middles) > 30
    for amplitudes in (measured, model):
        assert amplitudes == approx(np.exp(-0.05 * middles), rel=0.06)


def test_a_long_name_gets_a_symbol_and_a_legend(dashboard, page):
    dashboard.drop({"run.csv": csv({"t": TIMES, "Angle Ch 1+2 (rad)": swing(2, 0.1)})})
    dashboard.fit()
    assert dashboard.latex("Symbols") == [r"\theta"]
    expect(page.get_by_role("group", name="Symbols")).to_contain_text("Angle Ch 1+2 (rad)")
    assert "Angle" not in dashboard.latex()[0]


def test_runs_that_differ_have_a_row_each(dashboard):
    rates = {"light.csv": 5, "middle.csv": 4, "heavy.csv": 3}
    dashboard.drop({name: csv({"t": TIMES, "x": swing(rate)}) for name, rate in rates.items()})
    dashboard.fit()
    for name, rate in rates.items():
        shown = numbers(dashboard.card("Each run's numbers").get_by_role("row", name=name))
        assert approx(-(rate**2) / 2, rel=0.01) in shown
        assert approx(rate / (2 * np.pi), rel=0.01) in shown


def driven(force, times):
    """The motion of x'' + 0.2 x' + 4 x = force(t)."""
    law = Law("x", "x_dot**2/2 - 2*x**2", "0.1*x_dot**2")
    x = law.simulate([1, 0], times, lambda t: [force(t)], rtol=1e-8)[:, 0]
    return x + np.random.default_rng(0).normal(0, 1e-3, times.size)


def forecast(dashboard):
    for label, value in (("Start x", 1), ("Start x_dot", 0), ("Duration (s)", 10)):
        dashboard.page.get_by_label(label, exact=True).fill(str(value))
    dashboard.button("Forecast").click()
    return dashboard.plotted("x: forecast")


def test_an_input_has_a_gain_and_is_zero_in_a_forecast(dashboard, page):
    def volts(t):
        return np.sin(1.1 * t) + np.sin(2.9 * t + 1) + np.sin(4.3 * t + 2)

    times = 0.02 * np.arange(1500)
    x = driven(lambda t: 3 * volts(t), times)
    dashboard.drop({"motor.csv": csv({"t": times, "x": x, "w": volts(times)})})
    dashboard.choose("w", "Input")
    expect(dashboard.role("w")).to_have_value("ROLE_INPUT")
    dashboard.fit()
    assert dashboard.latex("Applied forces")[0].startswith(r"\displaystyle Q = ")
    expect(page.get_by_role("group", name="Inputs").get_by_role("cell")).to_have_text(
        ["w", "w", "none", "smooth"]
    )
    gain = dashboard.card("Coefficients").get_by_role("row").filter(has_text="Q")
    assert numbers(gain) == approx([3], rel=0.01)
    expect(gain.locator(".error-bar")).to_be_visible()

    expect(dashboard.card("Forecast from a start state")).to_contain_text("are zero: w")
    times, x = forecast(dashboard)
    assert x == approx(driven(lambda t: 0, times), abs=0.02)


def test_a_drive_goes_on_in_a_forecast(dashboard):
    def drive(t):
        return 2 * np.cos(3.1 * t + 0.5)

    times = 0.02 * np.arange(1500)
    dashboard.drop({"shaken.csv": csv({"t": times, "x": driven(drive, times)})})
    dashboard.fit()
    expect(dashboard.card("Forecast from a start state")).to_contain_text("drive goes on")
    times, x = forecast(dashboard)
    assert x == approx(driven(drive, times), abs=0.02)
