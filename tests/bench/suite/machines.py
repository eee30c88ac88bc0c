"""The section `machines`: free runs on the official tests of two public benchmarks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from bench.suite import product, rivals
from bench.suite.free_run import free_run_error
from bench.suite.processes import RunError
from bench.suite.report import duration, outcome, paragraph, row, table
from bench.suite.settings import Settings
from support.rigs.forcing import printed_forces
from support.servers import SHARED

FOLDER = SHARED / "data" / "machines"
CHOOSING_ROWS = 12_000


@dataclass(frozen=True)
class Machine:
    name: str
    credit: str
    stem: str
    unit: str  # Of the errors: a thousandth of the file's.
    targets: dict[str, float]  # For each test.
    published: dict[str, list[float]]  # Likewise.
    lead: int  # The rows that give the start state.
    skipped: int  # The rows in which an error of that state dies away.
    windows: list[int]  # For PySINDy's derivatives. Zero is a spline through the samples.
    dry: bool  # Whether PySINDy is told of dry friction.

    def path(self, part: str) -> Path:
        return FOLDER / f"{self.stem}_{part}.csv"


MACHINES = [
    Machine(
        "Silverbox",
        "An electronic Duffing oscillator, by Wigren and Schoukens (2013). The published figures "
        "are those of Champneys et al. (2024), read second-hand.",
        "silverbox",
        "mV",
        {"multisine": 0.30, "arrow": 0.39},
        {"GP-NARX": [0.301, 0.60], "SUBNET": [0.36, 1.4]},
        lead=3,
        skipped=300,
        windows=[0, 9],
        dry=False,
    ),
    Machine(
        "EMPS",
        "A carriage that a motor drives, by Janot, Gautier and Brunot (2019). The published figure "
        "is the best known, read second-hand.",
        "carriage",
        "mm",
        {"test": 2.64},
        {"dynoNet": [2.64]},
        lead=20,
        skipped=0,
        windows=[41, 121],
        dry=True,
    ),
]


@dataclass(frozen=True)
class Entry:
    model: dict
    terms: int
    seconds: float
    remark: str


@cache
def _rows(path: Path) -> np.ndarray:
    return np.loadtxt(path, delimiter=",", skiprows=1)


def _ours(machine: Machine) -> Entry:
    fit = product.fit(machine.path("train"))
    if not (model := fit.result.get("model")):
        raise RunError("gave no model")
    pushes = len(model.get("forceTerms", [])) or sum(f != "0" for f in printed_forces(model))
    return Entry(model, len(model["terms"]) + pushes, fit.seconds, product.verdict(fit.result))


def _pysindy(machine: Machine) -> Entry:
    """Of its settings, the one that runs free the best on the training file."""
    task = {"path": str(machine.path("train")), "windows": machine.windows, "dry": machine.dry}
    training = _rows(machine.path("train"))[:CHOOSING_ROWS]
    shape = {"coordinates": [{"name": "x"}], "inputs": [{"name": "u"}]}
    # Neighbouring thresholds often give one model, which is run once.
    offers = {offer["forces"][0]: offer for offer in reversed(rivals.run_with_control(task))}
    entries = [
        Entry(shape | offer, int(offer["size"]), offer["seconds"], offer["setting"])
        for offer in offers.values()
    ]
    return min(
        entries, key=lambda e: free_run_error(e.model, training, machine.lead, machine.skipped, 2)
    )


def _score(
    machine: Machine, tool: str, enter: Callable[[Machine], Entry], most: int | None
) -> list[float]:
    """Prints the tool's row, and returns its errors."""
    try:
        entry = enter(machine)
        tests = [_rows(machine.path(test))[:most] for test in machine.targets]
        errors = [
            1000 * free_run_error(entry.model, t, machine.lead, machine.skipped) for t in tests
        ]
    except RunError as error:
        row(tool, *["–"] * (len(machine.targets) + 2), error)
        return [math.inf] * len(machine.targets)
    shown = [f"{error:.3g}" if math.isfinite(error) else "diverges" for error in errors]
    row(tool, *shown, entry.terms, duration(entry.seconds), entry.remark)
    return errors


def _compare(machine: Machine, settings: Settings) -> None:
    paragraph(f"### {machine.name}")
    start = f"A run starts from a parabola through the test's first {machine.lead} rows"
    skipped = f", and its next {machine.skipped} rows are not counted" * bool(machine.skipped)
    paragraph(f"{machine.credit} {start}{skipped}.")
    tests = [f"{test} ({machine.unit})" for test in machine.targets]
    table("model", *tests, "terms", "fit", "verdict or setting")
    most = settings.size(None, 3000)
    ours = _score(machine, "leastaction", _ours, most)
    _score(machine, "PySINDy with control", _pysindy, most)
    for name, errors in machine.published.items():
        row(name, *errors, "–", "–", "published")
    pairs = zip(ours, machine.targets.values(), strict=True)
    row(
        "target",
        *(f"under {most:.2f}: {outcome(error < most)}" for error, most in pairs),
        "",
        "",
        "",
    )


def run(settings: Settings) -> None:
    paragraph("## Machines")
    if not FOLDER.exists():
        paragraph("Skipped: `../shared/data/machines` is absent.")
        return
    if not (chosen := settings.choose(MACHINES, lambda machine: f"{machine.name} {machine.stem}")):
        return
    paragraph(
        "Each tool sees the training file alone. The figure is the RMS error of one simulation of "
        "a whole official test, which Runge–Kutta makes from the printed model and the test's "
        "input. The input is a spline through its rows, unless the model holds or delays it. "
        "Published figures are their authors' own, and may count the first rows otherwise."
    )
    paragraph(
        f"leastaction gets no flags. {rivals.version('PySINDy')} is told the input's column, "
        "and regresses the acceleration on cubic polynomials in the position and the velocity, the "
        "input, and on EMPS the velocity's sign. Of two ways to differentiate and five thresholds, "
        f"it gets the one that runs free the best on the first {CHOOSING_ROWS:,} training rows."
    )
    for machine in chosen:
        _compare(machine, settings)
