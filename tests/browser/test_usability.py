"""The keyboard, a narrow screen, and both colour schemes."""

import re

import pytest
from playwright.sync_api import expect


def tab_to(page, target, key="Tab"):
    expect(target).to_be_visible()
    target = target.element_handle()
    for _ in range(60):
        if target.evaluate("e => e === document.activeElement"):
            return
        page.keyboard.press(key)
    pytest.fail("the Tab key does not reach it")


def test_the_keyboard_alone_goes_from_an_example_to_a_forecast(dashboard, page):
    dashboard.open()
    tab_to(page, page.get_by_role("button", name="Double pendulum"))
    page.keyboard.press("Enter")
    menu = dashboard.role("theta2 (rad)")
    tab_to(page, menu)
    for key, traces in (("ArrowDown", 1), ("ArrowUp", 2)):
        page.keyboard.press(key)
        expect(dashboard.card("Traces").get_by_role("img")).to_have_count(traces)
        expect(menu).to_be_focused()
    tab_to(page, dashboard.button("Start fit"), "Shift+Tab")
    page.keyboard.press("Enter")
    dashboard.wait_for_end()

    tab_to(page, page.get_by_role("radio", name="chosen"))
    page.keyboard.press("ArrowLeft")
    expect(page.get_by_role("heading", name="The model of size")).to_be_visible()
    expect(dashboard.card("Front").get_by_role("radio", checked=True)).to_be_focused()
    dashboard.settle()
    tab_to(page, page.get_by_label("Duration (s)"))
    page.keyboard.type("3\n")
    expect(page.locator("main")).to_contain_text("At t = 3 s")


def test_nothing_overflows_a_narrow_screen(dashboard, page):
    page.set_viewport_size({"width": 340, "height": 700})
    dashboard.open()
    page.get_by_role("button", name="Double pendulum").click()
    expect(dashboard.card("Traces")).to_be_visible()
    page.get_by_text("Reading options", exact=True).click()
    assert dashboard.overflow() == 0
    dashboard.fit()
    assert dashboard.overflow() == 0
    lagrangian = page.get_by_role("group", name="Lagrangian").locator(".formula")
    assert lagrangian.evaluate("e => e.scrollWidth <= e.clientWidth"), "it should wrap"
    page.get_by_role("link", name="Jobs", exact=True).click()
    expect(dashboard.jobs.get_by_role("heading")).to_be_in_viewport()


def luminance(colour):
    """Relative luminance, as WCAG defines it, of rgb(R, G, B)."""
    channels = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
    r, g, b = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return 0.2126 * r + 0.7152 * g + 0.0722 * b


def test_text_and_charts_follow_the_colour_scheme(dashboard, page, double_pendulum_job):
    dashboard.open(double_pendulum_job)
    dashboard.wait_for_end()
    canvas = page.get_by_role("img", name="theta1: data and model").locator("canvas")
    picture = canvas.evaluate("e => e.toDataURL()")
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        card = dashboard.card("Verdict")
        behind = luminance(card.evaluate("e => getComputedStyle(e).backgroundColor"))
        assert (behind < 0.5) == (scheme == "dark")
        for part in ("h2", "p", "dt"):
            text = luminance(card.locator(part).first.evaluate("e => getComputedStyle(e).color"))
            assert (max(text, behind) + 0.05) / (min(text, behind) + 0.05) >= 4.5
    redrawn = "([canvas, before]) => canvas.toDataURL() !== before"
    page.wait_for_function(redrawn, arg=[canvas.element_handle(), picture])
