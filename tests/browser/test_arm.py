"""A simulated arm's result and score."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect
from pytest import approx

from browser.dashboard import DROP, numbers, submit
from support import arms

ARM = arms.industrial(4).without_tool()


@pytest.fixture(scope="module")
def job(shared_server, tmp_path_factory):
    return submit(shared_server, arms.record(tmp_path_factory.mktemp("arm") / "arm.csv", ARM, 2))


def test_an_arm_shows_its_chain_parameters_and_torques(dashboard, page, job):
    dashboard.open(job)
    dashboard.wait_for_end()
    rows = page.get_by_role("group", name="Chain").get_by_role("row")
    assert np.hypot(*numbers(rows.nth(3))[1:3]) == approx(0.6, abs=0.01)
    expect(rows.nth(4).get_by_text("open")).to_have_count(5)
    link = page.get_by_role("group", name="Link of q1")
    dry = link.get_by_role("row").filter(has_text="dry friction")
    assert numbers(dry) == approx([ARM.drives[0, 2]], rel=0.03)
    expect(dry).to_contain_text("N m")
    times, measured, model = dashboard.plotted("q2: measured and model torque")
    motion = ARM.move(np.random.default_rng(2))
    truth = np.interp(times, motion.times, ARM.torques(motion)[:, 1])
    assert model == approx(truth, abs=0.1 * np.ptp(truth))
    errors = dashboard.card("Torque errors").get_by_role("row").nth(2).get_by_role("cell")
    assert float(errors.nth(1).inner_text()) == approx(np.std(measured - model), rel=0.1)
    for name in ("Forecast", "Front", "Data against forecast"):
        expect(dashboard.card(name)).to_have_count(0)


def test_the_formulas_are_folded_away_and_name_each_part(dashboard, page, job):
    dashboard.open(job)
    dashboard.wait_for_end()
    expect(page.get_by_role("group", name="Lagrangian")).to_be_hidden()
    page.get_by_text("Show L, its definitions and R").click()
    lines = dashboard.latex("Definitions")
    sides = [line.removeprefix("\\displaystyle ").split(" = ") for line in lines]
    uses = " ".join([*dashboard.latex(), *(right for _, right in sides)])
    assert [symbol for symbol, _ in sides if symbol not in uses] == []
    expect(page.locator(".katex-error")).to_have_count(0)
    page.set_viewport_size({"width": 340, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")


def test_an_arms_score_shows_what_moved_and_the_torques(dashboard, page, job, tmp_path):
    drives = ARM.drives.copy()
    drives[0, 2] *= 1.3
    later = arms.record(tmp_path / "later.csv", replace(ARM, drives=drives), 3)
    dashboard.open(job)
    page.get_by_role("link", name="Score it on other recordings").click()
    page.evaluate(DROP, {later.name: later.read_text()})
    dashboard.button("Score").click()
    expect(dashboard.card("Standing")).to_contain_text("The law has changed")
    expect(dashboard.card("Standing")).not_to_contain_text("Free-run")
    shown = dashboard.card("Shifts").get_by_role("row")
    expect(shown).to_have_count(2)
    expect(shown.last).to_contain_text("Fc of q1")
    assert numbers(shown.last) == approx([drives[0, 2]], rel=0.03)
    _, measured, model = dashboard.plotted("q1: measured and model torque")
    assert np.median(np.abs(measured - model)) == approx(0.3 * ARM.drives[0, 2], rel=0.15)


def test_the_chain_starts_at_the_base_whatever_the_files_order(dashboard, page, server, tmp_path):
    arm = arms.industrial(4)
    motion = arm.move(rng := np.random.default_rng(2))
    torques = arms.with_noise(arm.torques(motion), rng)[:, ::-1]
    log = arms.write_log(tmp_path / "back.csv", replace(motion, q=motion.q[:, ::-1]), torques)
    dashboard.open(submit(server, log))
    dashboard.wait_for_end()
    chain = [latex for latex in dashboard.latex("Chain") if latex.startswith("q")]
    assert chain == ["q_{4}", "q_{3}", "q_{2}", "q_{1}"]
    assert dashboard.latex("Link of q4")[0] == "q_{4}"


def test_an_attempt_that_is_no_law_is_folded_away(dashboard, page, server, tmp_path):
    rng = np.random.default_rng(0)
    log = arms.write_log(tmp_path / "noise.csv", ARM.move(rng), rng.normal(size=(3000, 4)))
    dashboard.open(submit(server, log))
    dashboard.wait_for_end("No law")
    expect(dashboard.card("Torque errors")).to_be_visible()
    expect(page.get_by_role("group", name="Chain")).to_be_hidden()
    page.get_by_text("Show the best attempt").click()
    expect(page.get_by_role("group", name="Chain")).to_be_visible()
