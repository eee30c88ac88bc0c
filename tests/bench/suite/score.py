"""The section `score`: whether a saved law notices a changed rig, and only a changed one."""

import json
from collections import Counter
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from bench.suite import product
from bench.suite.processes import RunError
from bench.suite.report import outcome, paragraph, row, table
from bench.suite.settings import Settings
from support.rigs.defects import blur
from support.rigs.dice import Dice
from support.rigs.mechanics import Mechanics
from support.rigs.simulate import Simulator
from support.servers import client

TRAININGS, RECORDINGS = 5, 5  # For each rig; and for each training and change.
LEAST_FOUND, MOST_ALARMS = 95, 2  # Per cent.
NOISE = 0.02  # Over the RMS motion.
TIMES = np.arange(900) / 30
LIKENESS = 0.999  # The correlation of two terms that differ only by a fitted offset.


@dataclass(frozen=True)
class Bench:
    """A rig that is checked again and again. Its L and R each have a term that may change."""

    name: str
    names: list[str]
    unit: str
    rest_of: dict[str, str]  # For "L" and "R".
    changing: dict[str, tuple[float, str]]  # Likewise: a coefficient and its term.
    release: list[float]
    defects: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Change:
    name: str
    part: str = ""
    share: float = 0


BENCHES = {
    bench.name: bench
    for bench in [
        Bench(
            "spring",
            ["x"],
            "m",
            {"L": "x_dot**2/2", "R": "0"},
            {"L": (-12, "x**2"), "R": (0.05, "x_dot**2")},
            [0.1],
        ),
        Bench(
            "pendulum with an encoder",
            ["theta"],
            "rad",
            {"L": "theta_dot**2/2", "R": "0"},
            {"L": (19.6, "cos(theta)"), "R": (0.03, "theta_dot**2")},
            [1.3],
            {"quantisation": 100},
        ),
        Bench(
            "Duffing spring with correlated noise",
            ["x"],
            "m",
            {"L": "x_dot**2/2 - 150*x**4", "R": "0"},
            {"L": (-8, "x**2"), "R": (0.06, "x_dot**2")},
            [0.2],
            {"correlated noise": 3},
        ),
        Bench(
            "two springs",
            ["x1", "x2"],
            "m",
            {"L": "x1_dot**2/2 + 0.7*x2_dot**2 - 6*x2**2 - 4*(x1 - x2)**2", "R": "0.03*x2_dot**2"},
            {"L": (-7, "x1**2"), "R": (0.08, "x1_dot**2")},
            [0.1, 0],
        ),
    ]
}
CHANGES = [
    Change("none"),
    Change("2 % in a stiffness", "L", 0.02),
    Change("20 % in a damping", "R", 0.2),
]


@cache
def _simulator(name: str, part: str, factor: float) -> Simulator:
    bench = BENCHES[name]
    texts = [
        f"{bench.rest_of[own]} + {coefficient * (factor if own == part else 1)}*{term}"
        for own, (coefficient, term) in bench.changing.items()
    ]
    scales = np.full(2 * len(bench.names), bench.release[0])
    return Simulator(Mechanics(bench.names, *texts), scales, tolerance=1e-9)


def _record(bench: Bench, dice: Dice, path: Path, part: str = "", factor: float = 1) -> np.ndarray:
    """Each recording has its own release and noise. Returns its true states."""
    start = [*(dice.uniform(0.7, 1) * np.array(bench.release)), *np.zeros(len(bench.names))]
    times = np.append(-dice.uniform(0.01, 1), TIMES)
    states = _simulator(bench.name, part, factor).run(start, times)[1:]
    sensed = [
        blur(dice, bench.defects, NOISE * values.std(), np.ptp(values), values)
        for values in states.T[: len(bench.names)]
    ]
    header = ",".join(["t (s)", *(f"{name} ({bench.unit})" for name in bench.names)])
    np.savetxt(path, np.column_stack([TIMES, *sensed]), "%.7g", ",", header=header, comments="")
    return states


def _score(model: Path, recording: Path) -> dict:
    # Whatever its exit code, which may tell a script that the rig has changed.
    run = client("score", model, recording, "--json")
    try:
        return json.loads(run.stdout)
    except ValueError:
        raise RunError(f"exit {run.returncode}: {run.stderr.strip()[-200:]}") from None


def _is_the_change(
    shift: dict, bench: Bench, symbols: list[str], part: str, factor: float, states: np.ndarray
) -> bool:
    """By its values, as a term can be written in several ways."""
    grew = abs(shift.get("measured", 0)) > abs(shift.get("saved", 0))
    if shift["part"] != part or grew != (factor > 1):
        return False
    values = []
    for names, text in [(symbols, shift["term"]["text"]), (bench.names, bench.changing[part][1])]:
        law = Mechanics(names, text)
        values.append(law.evaluator([law.lagrangian])(states)[:, 0])
    return abs(np.corrcoef(values)[0, 1]) > LIKENESS


def _study(bench: Bench, settings: Settings) -> dict[Change, Counter]:
    counts = {change: Counter() for change in CHANGES}
    recording = settings.scratch / "score.csv"
    for training in range(settings.size(TRAININGS, 1)):
        dice, model = Dice(training, bench.name), settings.scratch / f"{bench.name} {training}.json"
        _record(bench, dice, recording)
        result = product.fit(recording, "--save", model).result
        symbols = [each.get("symbol") or each["name"] for each in result["model"]["coordinates"]]
        for change, count in counts.items():
            for _ in range(settings.size(RECORDINGS, 1)):
                factor = 1 + dice.sign() * change.share
                states = _record(bench, dice, recording, change.part, factor)
                response = _score(model, recording)
                standing = response["standing"].removeprefix("STANDING_")
                count.update(["all", standing])
                moved = [shift for shift in response.get("shifts", []) if shift.get("moved")]
                if standing == "CHANGED" and any(
                    _is_the_change(shift, bench, symbols, change.part, factor, states)
                    for shift in moved
                ):
                    count.update(right=1, alone=len(moved) == 1)
    return counts


def _target(change: Change, count: Counter) -> None:
    total = count["all"]
    if change.part:
        measure, number, target = f"{change.name} is found", count["right"], f"least {LEAST_FOUND}"
        met = 100 * number >= LEAST_FOUND * total
    else:
        measure, number, target = "false alarms", total - count["HOLDS"], f"most {MOST_ALARMS}"
        met = 100 * number <= MOST_ALARMS * total
    row(measure, f"{number} of {total}", f"at {target} %", outcome(met))


def run(settings: Settings) -> None:
    if not (chosen := settings.choose(list(BENCHES.values()), lambda bench: bench.name)):
        return
    paragraph("## Scoring a saved law")
    paragraph(
        f"Each simulated rig is fitted and saved from {settings.size(TRAININGS, 1)} separate "
        f"recordings, and each law scores {settings.size(RECORDINGS, 1)} fresh ones for each "
        f"change, which is up or down at random. A recording has {len(TIMES)} rows, some 20 "
        f"periods, its own release and {100 * NOISE:g} % of noise. A change is found "
        "if the standing is `CHANGED`, and the term that changed has moved, the right way. On an "
        "unchanged rig, any standing but `HOLDS` is a false alarm."
    )
    table("rig", "change", "`HOLDS`", "`CHANGED`", "`BROKEN`", "the right term", "that term alone")
    totals = {change: Counter() for change in CHANGES}
    for bench in chosen:
        for change, count in _study(bench, settings).items():
            standings = (count[key] for key in ("HOLDS", "CHANGED", "BROKEN"))
            terms = (count[key] if change.part else "–" for key in ("right", "alone"))
            row(bench.name, change.name, *standings, *terms)
            totals[change] += count
    table("measure", "recordings", "target", "outcome")
    for change, count in totals.items():
        _target(change, count)
