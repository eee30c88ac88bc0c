"""From files to a fit."""

import re

import numpy as np
from playwright.sync_api import expect
from pytest import approx

from browser.dashboard import DATA, TIMES, api, csv, own_server, swing


def test_a_dropped_file_becomes_a_typeset_law(dashboard, page):
    dashboard.drop({"run.csv": (DATA / "pendulum.csv").read_text()})
    expect(dashboard.role("t (s)")).to_have_value("ROLE_TIME")
    expect(dashboard.role("theta (rad)")).to_have_value("angle")
    assert dashboard.plotted("theta against time")[1, 0] == approx(2.4, abs=0.02)
    dashboard.fit()

    expect(page).to_have_url(re.compile(r"/jobs/\w+$"))
    # The example is simulated from L = theta_dot**2/2 + 9*cos(theta), with friction.
    assert dashboard.coefficient(r"\cos\left(\theta\right)") == approx(9, rel=0.01)
    assert r"\dot{\theta}" in dashboard.latex("Friction")[0]
    assert r"\ddot{\theta}" in dashboard.latex("Equations of motion")[0]
    expect(page.locator(".katex-error")).to_have_count(0)
    assert page.evaluate(
        "document.fonts.ready.then(fonts => [...fonts].some("
        "font => font.family.includes('KaTeX_Math') && font.status === 'loaded'))"
    )


def test_chosen_files_are_runs_of_one_system(dashboard, page, tmp_path):
    files = {tmp_path / "small.csv": 0.5, tmp_path / "large.csv": 2}
    for file, amplitude in files.items():
        file.write_text(csv({"t": TIMES, "x": swing(amplitude=amplitude)}))
    dashboard.open()
    with page.expect_file_chooser() as chooser:
        dashboard.button("Choose files").click()
    chooser.value.set_files(list(files))
    expect(dashboard.card("Columns")).to_contain_text("1,200 rows in 2 runs")
    page.get_by_label("Run", exact=True).select_option(label="large.csv")
    assert dashboard.plotted("x against time")[1].max() == approx(2, abs=0.01)


def test_a_column_that_is_left_out_stays_out_of_the_fit(dashboard):
    dashboard.drop({"two.csv": csv({"t": TIMES, "x": swing(2), "y": swing(3.3)})})
    expect(dashboard.card("Traces").get_by_role("img")).to_have_count(2)
    dashboard.choose("x", "Ignore")
    expect(dashboard.card("Traces").get_by_role("img")).to_have_count(1)
    dashboard.fit()
    assert len(dashboard.latex("Equations of motion")) == 1
    assert dashboard.coefficient("y^{2}") == approx(-(3.3**2) / 2, rel=0.01)


def test_columns_can_be_made_a_velocity_and_a_force(dashboard):
    # With mass 2 and stiffness 8, this motion needs the force 2 x'' + 8 x.
    x, v = swing(2) + 0.5 * np.cos(5 * TIMES), -2 * np.sin(2 * TIMES) - 2.5 * np.sin(5 * TIMES)
    dashboard.drop({"driven.csv": csv({"t": TIMES, "x": x, "b": v, "c": -21 * np.cos(5 * TIMES)})})
    dashboard.choose("c", "Force on x")
    dashboard.choose("b", "Velocity of x")
    dashboard.fit()
    expect(dashboard.card("How the files were read")).to_contain_text("Velocity (x)")
    assert dashboard.coefficient("x^{2}") == approx(-4, rel=0.02)
    expect(dashboard.card("Forecast from a start state")).to_contain_text("no applied force")


def test_a_file_without_a_clock_is_settled_in_the_form(dashboard, page):
    dashboard.allow_failed_requests(400)
    dashboard.drop({"bare.csv": csv({"x": swing(2)})})
    expect(dashboard.alert).to_contain_text("--dt")
    # Twice the true step halves the frequency.
    page.get_by_label("--dt").fill("0.04")
    expect(dashboard.card("Columns")).to_contain_text("0.04 s apart")
    expect(dashboard.alert).to_have_count(0)
    dashboard.fit()
    assert dashboard.coefficient("x^{2}") == approx(-0.5, rel=0.01)


def test_a_refused_fit_option_can_be_corrected(dashboard, page):
    dashboard.allow_failed_requests(400)
    dashboard.drop({"run.csv": csv({"t": TIMES, "x": swing(2)})})
    page.get_by_text("Fit options").click()
    page.get_by_label("--operators").fill("nonsense")
    dashboard.button("Start fit").click()
    expect(dashboard.alert).to_contain_text("nonsense")
    page.get_by_label("--operators").fill("")
    page.get_by_label("--fix").fill("x**2=-2")
    dashboard.fit()
    expect(dashboard.card("Coefficients").get_by_text("fixed")).to_have_count(2)


def test_names_like_markup_stay_text(dashboard, page):
    file = "<img src=x onerror=alert(1)>.csv"
    column = r"<script>alert(2)</script>\href{x}{y} (<b>m</b>)"
    dialogs = []
    page.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
    markup = page.locator(":is(main, nav) :is(img, script, b, .katex a, .katex-error)")

    dashboard.drop({file: csv({"t": TIMES, column: swing()})})
    expect(dashboard.card("Columns")).to_contain_text(file)
    expect(dashboard.card("Columns")).to_contain_text(column)
    expect(markup).to_have_count(0)
    dashboard.fit()
    expect(page.get_by_role("heading", level=1)).to_have_text(file)
    expect(dashboard.jobs).to_contain_text(file)
    expect(dashboard.card("How the files were read")).to_contain_text(column)
    expect(markup).to_have_count(0)
    assert dialogs == []


@own_server()
def test_only_uploads_that_were_fitted_are_kept(dashboard, page, server):
    dashboard.open()
    page.get_by_role("button", name="Orbit").click()
    expect(dashboard.role("x (m)")).to_be_visible()
    page.get_by_role("button", name="Double pendulum").click()
    expect(dashboard.role("theta2 (rad)")).to_be_visible()
    with page.expect_response(lambda response: response.request.method == "DELETE"):
        dashboard.fit()
    kept = [dataset["files"][0]["name"] for dataset in api(server, "datasets")["datasets"]]
    assert kept == ["double_pendulum.csv"]
