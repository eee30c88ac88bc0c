"""The views of a result."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect
from pytest import approx

from browser.dashboard import TIMES, api, csv, swing
from support.systems import Law


@pytest.fixture
def result(dashboard, server, double_pendulum_job):
    """Opens the double pendulum's page, and returns its result as the API gives it."""
    dashboard.open(double_pendulum_job)
    dashboard.wait_for_end()
    return api(server, f"jobs/{double_pendulum_job}")["result"]


def export(dashboard, label):
    dashboard.card("Export").get_by_label(label, exact=True).check()
    dashboard.settle()
    return dashboard.page.get_by_label("Exported text").input_value()


def test_the_verdict_coefficients_and_residuals_are_those_of_the_job(dashboard, page, result):
    expect(dashboard.card("Verdict")).to_contain_text(result["reason"])
    row = dashboard.card("Coefficients").get_by_role("row").nth(2)
    *_, shown = row.locator("annotation").all_text_contents()
    value, error = map(float, shown.split(r"\pm"))
    term = result["model"]["terms"][1]
    assert error == approx(term["standardError"], rel=0.05)
    assert value == approx(term["coefficient"], abs=error / 10)
    expect(row.locator(".error-bar")).to_be_visible()

    page.get_by_label("Run", exact=True).select_option(index=1)
    times, data, model = dashboard.plotted("theta1: data and model")
    assert data[0] == approx(1.1, abs=0.02)
    _, residuals = dashboard.plotted("theta1: residuals")
    assert residuals == approx(data - model, nan_ok=True)
    # The example was simulated with noise of 0.005.
    fitted = times < result["traces"][1]["validationStart"]
    assert np.nanstd(residuals[fitted]) == approx(0.005, rel=0.3)


def test_the_held_out_part_is_shaded_and_the_phase_portrait_drawn(dashboard, page, result):
    start = result["traces"][0]["validationStart"]
    shaded = [dashboard.is_shaded("theta1: data and model", start + x) for x in (-0.3, 0.3)]
    assert shaded == [False, True]

    # The model's path is the only orange thing on the canvas.
    orange = """({ plot: { ctx } }) => ctx.getImageData(0, 0, ctx.canvas.width, ctx.canvas.height)
      .data.filter((red, i, all) => i % 4 === 0 && red > all[i + 2] + 100).length"""
    for name in ("theta1", "theta2"):
        assert page.get_by_role("img", name=f"{name}: phase portrait").evaluate(orange) > 100


def test_a_click_on_the_front_picks_another_model(dashboard, page, result):
    member = [m for m in result["front"] if not m["chosen"]][-1]
    area = dashboard.card("Front").locator(".u-over")
    x = area.evaluate("(e, n) => e.closest('line-chart').plot.valToPos(n, 'x')", member["size"])
    area.click(position={"x": x, "y": 40})

    expect(dashboard.card(f"The model of size {member['size']}")).to_be_visible()
    expect(page.get_by_role("radio", name=f"Size {member['size']} ")).to_be_checked()
    assert dashboard.latex()[0].endswith(member["model"]["lagrangianFormula"]["latex"])
    saved = json.loads(export(dashboard, "Model file"))["model"]
    assert Law.of(saved) == Law.of(member["model"]) != Law.of(result["model"])

    # Its curve is SciPy's forecast from the state where the held-out part begins.
    times, _, curve = dashboard.plotted("theta1: data and model")
    trace = result["traces"][0]
    first = np.searchsorted(times, trace["validationStart"])
    start = [c[series][first] for series in ("positions", "velocities") for c in trace["curves"]]
    rows = slice(first, first + 40)
    assert curve[rows] == approx(Law.of(saved).simulate(start, times[rows])[:, 0], abs=2e-3)
    assert np.isnan(curve[:first]).all()

    page.get_by_role("radio", name="chosen").check()
    expect(dashboard.card("The law")).to_be_visible()


def test_a_forecast_starts_from_the_typed_state(dashboard, page):
    dashboard.allow_failed_requests(400)
    dashboard.drop({"spring.csv": csv({"t": TIMES, "x": swing(2)})})
    dashboard.fit()
    forecast = dashboard.card("Forecast from a start state")

    def ask(position, velocity, seconds):
        page.get_by_label("Start x", exact=True).fill(str(position))
        page.get_by_label("Start x_dot").fill(str(velocity))
        page.get_by_label("Duration (s)").fill(str(seconds))
        dashboard.button("Forecast").click()

    ask(0.3, -0.8, 5)
    times, x = dashboard.plotted("x: forecast")
    assert times[-1] == approx(5)
    assert x == approx(0.3 * np.cos(2 * times) - 0.4 * np.sin(2 * times), abs=0.005)
    expect(forecast).not_to_contain_text("outside")
    with page.expect_download() as download:
        dashboard.button("Save forecast.csv").click()
    saved = np.genfromtxt(download.value.path(), delimiter=",", names=True)
    assert saved["x"] == approx(x)
    assert saved["x_dot"][0] == approx(-0.8)

    ask(5, 0, 1)
    expect(forecast).to_contain_text("outside the states that the verdict covers")
    ask(0, 1, -1)
    expect(dashboard.alert).to_contain_text("positive")


def test_exports_can_be_copied_and_saved(dashboard, page, result):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    texts = {}
    for label in ("LaTeX", "SymPy", "Model file", "Python", "C"):
        texts[label] = export(dashboard, label)
        dashboard.button("Copy").click()
        expect(dashboard.card("Export")).to_contain_text("Copied")
        assert page.evaluate("navigator.clipboard.readText()") == texts[label]
    assert r"\ddot{\theta}_{1}" in texts["LaTeX"]
    assert result["model"]["lagrangian"] in texts["SymPy"]
    assert json.loads(texts["Model file"])["format"] == "leastaction-model"
    assert "scipy" in texts["Python"]
    with page.expect_download() as download:
        dashboard.button("Save model.c").click()
    assert re.search(r"\bdouble\b", texts["C"])
    assert download.value.path().read_text() == texts["C"]


def test_without_a_clipboard_the_text_is_selected(dashboard, page, result):
    page.evaluate("delete Navigator.prototype.clipboard")
    dashboard.button("Copy").click()
    expect(dashboard.card("Export")).to_contain_text("Ctrl+C")
    text = page.get_by_label("Exported text")
    expect(text).to_be_focused()
    assert text.evaluate("e => e.selectionEnd - e.selectionStart") == len(text.input_value()) > 0


def test_a_saved_forecast_tells_its_clock_from_a_coordinate_named_t(dashboard, page):
    dashboard.drop({"run.csv": csv({"time (s)": TIMES, "t (m)": swing()})})
    dashboard.fit()
    # A fit renames that column, but a job that the first release stored may have the name.
    page.route(
        "**/v1/jobs/*", lambda route: route.fulfill(body=route.fetch().text().replace("t_2", "t"))
    )
    page.reload()
    dashboard.button("Forecast").click()
    with page.expect_download() as download:
        dashboard.button("Save forecast.csv").click()
    assert download.value.path().read_text().startswith("time,t,t_dot\n")
