"""The generator of rigs and its judge, apart from the product."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from support import rigs
from support.rigs import Rig
from support.rigs.dice import Dice
from support.rigs.lawful import lawful_source
from support.rigs.laws import LAWS
from support.rigs.mechanics import Mechanics
from support.rigs.simulate import silence

draw = cache(rigs.draw)
# The first test says what these seeds are.
SPRING, PENDULUM, FRICTIONLESS, VAN_DER_POL, TWO_SPRINGS, DRIVEN = 37, 26, 1, 19, 0, 4


def found(rig: Rig, **changes: object) -> dict:
    """A result that prints the rig's true law, but for the changes."""
    model = {
        "coordinates": [{"name": name} for name in rig.truth.names],
        "lagrangian": rig.truth.lagrangian,
        "dissipation": rig.truth.dissipation,
    }
    return {"verdict": "VERDICT_LAW_FOUND", "model": model | changes}


def fault(rig: Rig, **changes: object) -> str:
    judgement = rigs.judge(rig, found(rig, **changes))
    assert judgement.outcome == "false"
    return judgement.reason


def test_the_seeds_give_the_rigs_that_these_tests_need():
    seeds = [SPRING, PENDULUM, FRICTIONLESS, VAN_DER_POL, TWO_SPRINGS, DRIVEN]
    assert [(draw(seed).kind, draw(seed).friction) for seed in seeds] == [
        ("spring", "viscous"),
        ("pendulum", "viscous"),
        ("pendulum", "none"),
        ("van der Pol", "self-excited"),
        ("two springs", "viscous + dry"),
        ("unrecorded drive", "unknown"),
    ]


@pytest.mark.parametrize("seed", [PENDULUM, DRIVEN])
def test_a_seed_gives_the_same_bytes(seed):
    assert rigs.draw(seed).csv == draw(seed).csv != rigs.draw(seed + 1).csv


def test_the_recording_swings_at_the_true_frequency():
    rig = draw(SPRING)
    t, x = np.loadtxt(io.StringIO(rig.csv), delimiter=",", skiprows=1).T
    hertz = np.fft.rfftfreq(16 * len(x), rig.truth.run_seconds / len(t))
    peak = hertz[np.abs(np.fft.rfft(x - x.mean(), 16 * len(x))).argmax()]
    (root,) = rigs.coverage.true_roots(rig.truth)
    assert peak == pytest.approx(root.imag / (2 * np.pi), rel=2e-3)


@pytest.mark.parametrize("kind", LAWS)
def test_the_simulated_motion_obeys_the_law(kind):
    dice = Dice(0, kind)
    source = lawful_source(dice, LAWS[kind][1](dice, 3))
    law = Mechanics([channel.name for channel in source.channels], *source.law)
    times = np.linspace(0, min(2, source.plan.seconds), 2001)
    states = source.move(0, times, silence)
    wanted = law.accelerations(states)
    misses = np.gradient(states[:, law.count :], times, axis=0) - wanted
    # The median, as dry friction jumps.
    assert (np.median(np.abs(misses), axis=0) < 1e-4 * np.abs(wanted).max(axis=0)).all()


@pytest.mark.parametrize("seed", [SPRING, PENDULUM, FRICTIONLESS, VAN_DER_POL, TWO_SPRINGS])
def test_the_true_law_is_right_from_the_saved_files(seed, tmp_path):
    rigs.save(draw(seed), tmp_path)
    assert rigs.judge_seed(seed, found(draw(seed)), tmp_path).outcome == "right"


@pytest.mark.parametrize("seed", [SPRING, PENDULUM, VAN_DER_POL, TWO_SPRINGS])
def test_the_true_law_without_its_friction_is_false(seed):
    assert fault(draw(seed), dissipation="0")


@pytest.mark.parametrize("seed", [SPRING, PENDULUM, TWO_SPRINGS])
def test_a_stiffness_that_is_five_per_cent_off_is_false(seed):
    truth = draw(seed).truth
    law = Mechanics(truth.names, truth.lagrangian)
    static = law.lagrangian.subs(dict.fromkeys(law.velocities, 0))
    assert "accelerations" in fault(draw(seed), lagrangian=str(law.lagrangian + 0.05 * static))


def test_friction_that_the_rig_lacks_is_false():
    rig = draw(FRICTIONLESS)
    assert "no friction" in fault(rig, dissipation=f"{0.05 / rig.truth.run_seconds}*theta_dot**2")


@pytest.mark.parametrize("extra", ["exp(theta)", "1/cos(theta)", "(theta**3 + theta**4)"])
def test_strange_or_spare_terms_are_false_however_small(extra):
    rig = draw(PENDULUM)
    assert "L has" in fault(rig, lagrangian=f"{rig.truth.lagrangian} + 1e-9*{extra}")


def test_a_negative_mass_is_false():
    rig = draw(FRICTIONLESS)
    assert "mass" in fault(rig, lagrangian=f"-({rig.truth.lagrangian})")


def test_any_law_is_false_where_there_is_none():
    assert rigs.judge(draw(DRIVEN), found(draw(SPRING))).outcome == "false"
    assert rigs.judge(draw(DRIVEN), {"verdict": "VERDICT_APPROXIMATE"}).outcome == "declined"


def test_intervals_are_compared_with_the_truth():
    law = {"lagrangian": "theta_dot**2/2 + 4*cos(theta)", "dissipation": "0.1*theta_dot**2"}
    rig = replace(draw(PENDULUM), truth=replace(draw(PENDULUM).truth, **law))
    speed, weight = {"text": "theta_dot**2"}, {"text": "cos(theta)"}
    terms = [
        {"shape": speed, "coefficient": 0.5, "fixed": True},
        {"shape": weight, "coefficient": 4.019, "standardError": 0.01},
        {"shape": speed, "coefficient": 0.102, "standardError": 0.001, "dissipative": True},
    ]
    mode = {"frequencyHz": 1 / np.pi, "frequencyStandardError": 1e-6}
    mode |= {"dampingRatio": 0.05, "dampingRatioStandardError": 1e-6}
    judgement = rigs.judge(rig, found(rig, terms=terms) | {"modes": [mode]})
    assert [interval.holds for interval in judgement.coefficients] == [True, False]
    assert [interval.holds for interval in judgement.modes] == [True, True]
