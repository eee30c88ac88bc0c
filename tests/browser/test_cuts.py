"""What is cut from a recording, and the window that overrides it."""

import numpy as np
from playwright.sync_api import expect
from pytest import approx

from browser.dashboard import csv

TIMES = 0.02 * np.arange(1000)
# Held for four seconds, and then let go.
HELD = {"held.csv": csv({"t": TIMES, "x": np.cos(3 * np.maximum(TIMES - 4, 0))})}


def drag(page, start, end):
    chart = page.get_by_role("img", name="x: the whole run")
    chart.scroll_into_view_if_needed()
    area = chart.locator(".u-over").bounding_box()
    for time, act in ((start, page.mouse.down), (end, page.mouse.up)):
        x = chart.evaluate("(chart, time) => chart.plot.valToPos(time, 'x')", time)
        page.mouse.move(area["x"] + x, area["y"] + 40, steps=3)
        act()


def window(page):
    return [float(page.get_by_label(f"Window {end}").input_value()) for end in ("from", "to")]


def test_a_held_start_is_shaded_and_a_drag_sets_the_window(dashboard, page):
    dashboard.drop(HELD)
    whole = dashboard.card("Whole recording")
    expect(whole).to_contain_text("Cut 0 to ")
    times, lows, highs = dashboard.plotted("x: the whole run")
    assert [times[-1], lows.min(), highs.max()] == approx([20, -1, 1], abs=0.1)
    assert [dashboard.is_shaded("x: the whole run", time) for time in (3, 6)] == [True, False]

    drag(page, 8, 16)
    expect(dashboard.button("Clear the window")).to_be_visible()
    assert window(page) == approx([8, 16], abs=0.15)
    assert np.ptp(dashboard.plotted("x against time")[0]) == approx(8, abs=0.3)
    assert [dashboard.is_shaded("x: the whole run", time) for time in (11, 18.5)] == [False, True]
    dashboard.button("Clear the window").click()
    assert np.ptp(dashboard.plotted("x against time")[0]) == approx(16, abs=0.5)


def test_a_drag_on_a_result_offers_to_fit_that_window(dashboard, page):
    dashboard.drop(HELD)
    dashboard.fit()
    drag(page, 6, 18)
    dashboard.card("Whole recording").get_by_role("link", name="again").click()
    expect(dashboard.button("Clear the window")).to_be_visible()
    assert window(page) == approx([6, 18], abs=0.1)
    dashboard.fit()
    assert dashboard.coefficient("x^{2}") == approx(-4.5, rel=0.01)
    assert dashboard.is_shaded("x: the whole run", 5.5)
