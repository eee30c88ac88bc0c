"""The section `arms`: torques on a test trajectory, beside least squares with the true geometry."""

import math
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np

from bench.suite import acceptance, product
from bench.suite.arms_real import REAL_ARMS
from bench.suite.field import YARDSTICK
from bench.suite.machines import FOLDER
from bench.suite.processes import RunError, measure
from bench.suite.report import duration, outcome, paragraph, ratio_table, row, table, within_row
from bench.suite.settings import Settings
from support.arm_judge import printed_torques, torque_error
from support.arms import Motion
from support.servers import clean_environment

SEEDS = range(100_000, 100_020)  # Thresholds are set on seeds under 10,000.
MOST_RATIO, LEAST_WITHIN, MOST_TIME = 1.2, 18, 20
HEADERS = ["joints", "ours", "true geometry", "ratio", "in the worst joint", "time", "verdict"]


@dataclass(frozen=True)
class Score:
    joints: int
    ratio: float = math.inf
    seconds: float = math.inf  # Of the whole process.


def _pinocchio(*arguments: object) -> None:
    script = "source scripts/common.sh; use_python tests/bench/requirements/pin.txt isolated"
    command = ["bash", "-c", f'{script}; exec python -m bench.suite.arms_pinocchio "$@"', "bash"]
    measure([*command, *arguments], clean_environment(), timeout=1200)


def _score(name: str, train: Path, reference: Path) -> Score:
    """Prints the arm's row."""
    with np.load(reference) as test:
        motion = Motion(*(test[key] for key in ("times", "q", "v", "a")))
        measured, baseline = test["measured"], test["baseline"]
    joints, theirs = measured.shape[1], torque_error(baseline, measured)
    try:
        fit = product.fit(train)
        if not fit.result.get("model"):
            raise RunError("gave no model")
        torques = printed_torques(fit.result["model"], motion)
    except (RunError, ValueError) as error:
        row(name, joints, "–", f"{theirs:.2%}", "–", "–", "–", error)
        return Score(joints)
    ours, seconds = torque_error(torques, measured), fit.usage.seconds
    worst = max(torque_error(torques, measured, 0) / torque_error(baseline, measured, 0))
    errors = [f"{ours:.2%}", f"{theirs:.2%}", f"{ours / theirs:.2f}", f"{worst:.2f}"]
    row(name, joints, *errors, duration(seconds), product.verdict(fit.result))
    return Score(joints, ours / theirs, seconds)


def _simulated(settings: Settings) -> list[Score]:
    if not (seeds := settings.choose(list(SEEDS), lambda seed: f"seed {seed}")):
        return []
    paragraph(
        "Random arms from `tests/support/arms.py`, whose torques come from Pinocchio, with 2 % "
        "noise in both trajectories. A log has 3,000 rows on a jittered clock. Least squares is "
        "also given the exact rates and accelerations."
    )
    folder = settings.scratch
    _pinocchio("simulate", folder, *seeds)
    table("seed", *HEADERS)
    scores = [_score(str(s), folder / f"{s}_train.csv", folder / f"{s}.npz") for s in seeds]
    within = sum(score.ratio <= MOST_RATIO for score in scores)
    met = outcome(within >= LEAST_WITHIN) if len(seeds) == len(SEEDS) else "not judged"
    paragraph(
        f"{within} of {len(scores)} are within {MOST_RATIO} times the error of least squares. "
        f"The target of {LEAST_WITHIN} in {len(SEEDS)} is {met}."
    )
    return scores


def _real(settings: Settings) -> list[Score]:
    if not FOLDER.exists():
        paragraph("The real arms are skipped: `../shared/data/machines` is absent.")
        return []
    if not (chosen := settings.choose(REAL_ARMS, lambda arm: arm.name)):
        return []
    cuts = " and ".join(f"{arm.hertz:g} Hz" for arm in chosen)
    paragraph(
        "Real arms, which `../shared/data/README.md` credits. Angles and torques of the tests are "
        f"low-passed at {cuts}. Least squares is also told of the TX40's geared wrist."
    )
    _pinocchio("real", settings.scratch, FOLDER)
    table("arm", *HEADERS)
    return [
        _score(arm.name, FOLDER / f"{arm.stem}_train.csv", settings.scratch / f"{arm.stem}.npz")
        for arm in chosen
    ]


def run(settings: Settings) -> None:
    paragraph("## Arms")
    paragraph(
        "leastaction gets a log of angles and torques, and no flags. The figure is the norm of the "
        "error in the torques along another trajectory, over that of the torques. Ours come from "
        "the printed model. Weighted least squares is given the true geometry, and fits ten "
        "inertial parameters, a rotor, viscous and dry friction and an offset for each joint."
    )
    yardstick = acceptance.case(YARDSTICK, settings) if acceptance.FOLDER.exists() else None
    scores, units = [], []
    for part in (_simulated, _real):
        scores += part(settings)
        units += [yardstick.run().seconds for _ in range(2)] if yardstick else []
    if not units:
        paragraph("The times are not compared: `../shared/acceptance` is absent.")
    elif times := [score.seconds for score in scores if score.joints == 6]:
        unit = median(units)
        ratio_table()
        for work, seconds in [("median", median(times)), ("slowest", max(times))]:
            against = f"double pendulum: {duration(unit)}"
            within_row(
                f"{work} six-joint arm", duration(seconds), against, seconds / unit, MOST_TIME
            )
