"""What a user does on the dashboard, and what the tests read off it."""

import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import Locator, Page, expect

from support.nginx import Nginx
from support.servers import ROOT, Server
from support.web import Web

DATA = ROOT / "examples" / "data"
# The paper's genetic search runs long enough to watch and to cancel.
SLOW = "search=genetic&as_published=true"

DROP = """files => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
  const drop = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
  document.querySelector(".drop").dispatchEvent(drop);
}"""


def own_server(*flags: object):
    return pytest.mark.parametrize("server", [flags], indirect=True, ids=["own"])


def api(server: Server, path: str, body: bytes | None = None, token: str = "") -> dict:
    return Web(server.http, token).call("POST" if body else "GET", f"/v1/{path}", body).ok()


def submit(server: Server, file: Path, options: str = "", token: str = "") -> str:
    """Starts a job as an instrument would, and returns its id."""
    query = "&".join(filter(None, [f"name={file.name}", options]))
    return api(server, f"fit?{query}", file.read_bytes(), token)["id"]


TIMES = 0.02 * np.arange(600)


def csv(columns: dict[str, np.ndarray]) -> str:
    rows = (
        ",".join(f"{value:.6f}" for value in row) for row in zip(*columns.values(), strict=True)
    )
    return "\n".join([",".join(columns), *rows]) + "\n"


def swing(frequency: float = 2, amplitude: float = 1) -> np.ndarray:
    """A harmonic motion with a little noise: L = v**2/2 - frequency**2 * x**2/2."""
    noise = np.random.default_rng(0).normal(0, 1e-3, TIMES.size)
    return amplitude * np.cos(frequency * TIMES) + noise


def ringing(times: np.ndarray, rate: float, ratio: float, seed: int = 0) -> np.ndarray:
    """A damped motion with a little noise: x'' + 2 ratio rate x' + rate**2 x = 0."""
    noise = np.random.default_rng(seed).normal(0, 1e-3, times.size)
    return np.exp(-ratio * rate * times) * np.cos(rate * np.sqrt(1 - ratio**2) * times) + noise


def numbers(place: Locator) -> list[float]:
    """The typeset numbers in a part of the page, without their errors."""
    expect(place).to_be_visible()
    pattern = r"\(?(-?[\d.]+)(?: \\pm [\d.]+)?\)?(?:\\times 10\^\{(-?\d+)\})?"
    found = (re.fullmatch(pattern, x) for x in place.locator("annotation").all_text_contents())
    return [float(f"{number[1]}e{number[2] or 0}") for number in found if number]


class Dashboard:
    def __init__(self, page: Page, server: Server | Nginx) -> None:
        self.page, self.server = page, server
        self.errors: list[str] = []
        self.requests: list[str] = []
        self._expected: list[str] = []
        page.on("console", lambda m: self.errors.append(m.text) if m.type == "error" else None)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))

    def allow_failed_requests(self, *reasons: object) -> None:
        """Chromium logs each request that fails, even one that the page handles."""
        self._expected += [f"Failed to load resource: .*{reason}" for reason in reasons]

    def check_clean(self) -> None:
        assert [e for e in self.errors if not any(re.match(x, e) for x in self._expected)] == []
        assert [url for url in self.requests if not url.startswith(f"{self.server.url}/")] == []

    def open(self, job: str = "") -> None:
        self.page.goto(f"{self.server.url}/jobs/{job}" if job else f"{self.server.url}/")

    def drop(self, files: dict[str, str]) -> None:
        self.open()
        self.page.evaluate(DROP, files)
        self.settle()

    def settle(self) -> None:
        """Waits until the page has the server's answers."""
        expect(self.page.locator("[aria-busy]")).to_have_count(0)

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name, exact=True)

    def card(self, name: str) -> Locator:
        return self.page.get_by_role("region", name=name, exact=True)

    def role(self, column: str) -> Locator:
        return self.page.get_by_label(f"Role of {column}", exact=True)

    def choose(self, channel: str, role: str) -> None:
        """Gives a channel a role, even if it is folded away."""
        if not self.role(channel).is_visible():
            self.page.locator(".left-out > summary").click()
        self.role(channel).select_option(label=role)
        self.settle()

    @property
    def status(self) -> Locator:
        return self.page.locator("main .badge")

    @property
    def alert(self) -> Locator:
        return self.page.locator("main").get_by_role("alert")

    @property
    def jobs(self) -> Locator:
        return self.page.get_by_role("navigation", name="Jobs")

    def fit(self, outcome: str = "Law found") -> None:
        self.button("Start fit").click()
        self.wait_for_end(outcome)

    def wait_for_progress(self) -> None:
        """Waits for the bar to move on from where it is, with no action of the user's."""
        bar = self.page.get_by_role("progressbar", name="Progress")
        expect(self.page.locator("main")).to_contain_text("Evolving")
        expect(bar).not_to_have_attribute("value", bar.get_attribute("value"))

    def wait_for_end(self, outcome: str = "Law found") -> None:
        expect(self.button("Delete")).to_be_visible()
        assert self.status.inner_text() == outcome
        self.settle()

    def latex(self, part: str = "Lagrangian") -> list[str]:
        """The source of each formula that KaTeX has typeset in a part of the law."""
        formulas = self.page.get_by_role("group", name=part).locator(".katex annotation")
        expect(formulas.first).to_be_attached()
        return formulas.all_text_contents()

    def coefficient(self, term: str) -> float:
        """The factor of a term, given in LaTeX, in the typeset Lagrangian."""
        (latex,) = self.latex()
        found = re.search(r"([-+=]) ([\d.]+)\\," + re.escape(term), latex)
        assert found, latex
        return float(found[2]) * (-1 if found[1] == "-" else 1)

    def plotted(self, label: str) -> np.ndarray:
        """The rows that a chart draws: x, then each line, with NaN for gaps."""
        self.settle()
        chart = self.page.get_by_role("img", name=label)
        return np.array(chart.evaluate("chart => chart.plot.data"), dtype=float)

    def is_shaded(self, label: str, time: float) -> bool:
        """Whether a chart has a background at a time, judged by its faintest pixel there."""
        self.settle()
        script = """({ plot }, time) => {
          const { ctx, bbox } = plot;
          const x = plot.valToPos(time, "x", true);
          const { data } = ctx.getImageData(x - 2, bbox.top + 1, 5, bbox.height - 2);
          return data.every((value, i) => i % 4 < 3 || value > 0);
        }"""
        return self.page.get_by_role("img", name=label).evaluate(script, time)

    def overflow(self) -> int:
        """By how many pixels the page is wider than the window."""
        return self.page.locator("html").evaluate("e => e.scrollWidth - e.clientWidth")
