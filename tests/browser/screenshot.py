"""Takes docs/images/dashboard.png: the result for the simulated double pendulum."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from browser.dashboard import DATA, Dashboard, submit
from support.servers import ROOT, Server


def main() -> None:
    expect.set_options(timeout=120_000)
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = chromium.new_page(viewport={"width": 1440, "height": 1400})
        dashboard = Dashboard(page, server)
        for name in ("orbit.csv", "pendulum.csv", "double_pendulum.csv"):
            dashboard.open(submit(server, DATA / name))
            dashboard.wait_for_end()
        expect(dashboard.jobs.get_by_text("Law found")).to_have_count(3)
        last = dashboard.card("Data against forecast")
        height = last.evaluate("card => card.getBoundingClientRect().bottom") + 14
        page.screenshot(
            path=ROOT / "docs" / "images" / "dashboard.png",
            clip={"x": 0, "y": 0, "width": 1440, "height": height},
        )
        dashboard.check_clean()


if __name__ == "__main__":
    main()
