"""Channels: how they are listed, and what the user can make of them."""

import numpy as np
from playwright.sync_api import expect
from pytest import approx

from browser.dashboard import TIMES, csv, swing


def test_runs_side_by_side_show_each_channel_once(dashboard, page):
    columns = {}
    for run in range(1, 11):
        columns[f"Time (s) Run #{run}"] = TIMES
        columns[f"Position (m) Run #{run}"] = swing(2, 1 + run / 10)
        for supply in "ABCDEF":
            columns[f"Supply {supply} (V) Run #{run}"] = np.full(TIMES.size, 5.0)
    dashboard.drop({"wide.csv": csv(columns)})
    expect(dashboard.button("Start fit")).to_be_in_viewport()
    assert page.evaluate("document.querySelector('main').offsetHeight") < 1200
    # A heading, the time and the position; then a heading and the six supplies.
    expect(dashboard.card("Columns").get_by_role("row")).to_have_count(3)
    page.get_by_text("6 channels left out").click()
    expect(dashboard.card("Columns").get_by_role("row")).to_have_count(3 + 7)
    dashboard.fit()
    expect(dashboard.card("How the files were read").get_by_role("row")).to_have_count(3)


def test_ignoring_a_channel_leaves_markers_joined(dashboard, page):
    angle = swing(2, 0.9)
    marker = {"x": np.sin(angle), "y": -np.cos(angle)}
    dashboard.drop({"video.csv": csv({"t": TIMES, **marker, "other": swing(3.3)})})
    dashboard.choose("other", "Ignore")
    expect(page.get_by_label("--ignore")).to_have_value("other")
    expect(page.get_by_label("--coordinates")).to_have_value("")
    assert np.ptp(dashboard.plotted("against time")[1]) == approx(1.8, abs=0.02)

    dashboard.choose("other", "Coordinate")
    expect(dashboard.card("Traces").get_by_role("img")).to_have_count(2)
    expect(page.get_by_label("--coordinates")).to_have_value("")


def test_a_channel_can_be_a_rate_or_an_acceleration(dashboard, page):
    dashboard.drop({"sensor.csv": csv({"t": TIMES, "s": swing(2)})})
    # Each integral of cos(2 t) halves it.
    for role, amplitude in (("Rate", 1 / 2), ("Acceleration", 1 / 4), ("Automatic", 1)):
        dashboard.choose("s", role)
        shown = dashboard.role("s").locator("option:checked")
        expect(shown).to_have_text("Coordinate" if role == "Automatic" else role)
        positions = dashboard.plotted("against time")[1]
        assert np.std(positions) == approx(amplitude / np.sqrt(2), rel=0.1)


def test_the_time_unit_scales_the_clock(dashboard, page):
    dashboard.drop({"run.csv": csv({"t": 1000 * TIMES, "x": swing(2)})})
    page.get_by_text("Reading options", exact=True).click()
    page.get_by_label("--time-unit").fill("ms")
    expect(dashboard.card("Columns")).to_contain_text(" 0.02 s apart")
