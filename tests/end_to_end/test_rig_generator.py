"""The generator of rigs and its judge, apart from the product."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from support import rigs
from support.rigs import Rig, Truth, driven
from support.rigs.dice import Dice
from support.rigs.forcing import pushes
from support.rigs.lawful import lawful_source
from support.rigs.laws import LAWS
from support.rigs.mechanics import Mechanics
from support.rigs.rig import Input
from support.rigs.simulate import silence

draw = cache(rigs.draw)
# The first test says what these seeds are.
SPRING, PENDULUM, FRICTIONLESS, VAN_DER_POL, TWO_SPRINGS, DRIVEN = 37, 26, 1, 19, 0, 4
GYROSCOPE, ACCELEROMETER, DRIFT, STIFFNESS_EACH, HAND, LAWLESS = 33, 36, 26, 11, 28, 5  # Field.
DELAYED, FREQUENCY_EACH = 16, 25  # Driven.


def printed(truth: Truth) -> dict:
    return {
        "coordinates": [{"name": name} for name in truth.names],
        "lagrangian": truth.lagrangian,
        "dissipation": truth.dissipation,
        "forces": truth.forces,
        "inputs": [
            {
                "name": each.name,
                "header": each.header,
                "delaySeconds": each.delay,
                "held": each.held,
            }
            for each in truth.inputs
        ],
    }


def found(rig: Rig, **changes: object) -> dict:
    """A result that prints the rig's true law, but for the changes."""
    runs = [{"model": printed(run) | changes} for run in rig.truth.runs]
    return {"verdict": "VERDICT_LAW_FOUND", "model": printed(rig.truth) | changes, "runs": runs}


def in_frame(rig: Rig, scale: float, zero: float) -> dict:
    """The true L and R of one coordinate, in another that is `scale` times it, plus `zero`."""
    law = Mechanics(rig.truth.names, rig.truth.lagrangian, rig.truth.dissipation)
    (q, v), (rest,) = law.state, rig.truth.rest
    change = {q: rest + (q - zero) / scale, v: v / scale}
    return {
        part: str(getattr(law, part).xreplace(change)) for part in ("lagrangian", "dissipation")
    }


def columns(rig: Rig) -> np.ndarray:
    return np.genfromtxt(io.StringIO(rig.csv), delimiter=",", skip_header=1).T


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
        ("unrecorded drive", "viscous"),
    ]
    seeds = [GYROSCOPE, ACCELEROMETER, DRIFT, STIFFNESS_EACH, HAND, LAWLESS]
    assert [(draw(seed, "field").kind, draw(seed, "field").tags[0]) for seed in seeds] == [
        ("gyroscope", "pendulum"),
        ("accelerometer", "Duffing spring"),
        ("drifting zero", "pendulum"),
        ("a stiffness for each run", "spring"),
        ("hand", "spring"),
        ("random forcing", "temperature"),
    ]
    assert "delayed input" in draw(DELAYED, "driven").tags
    assert draw(FREQUENCY_EACH, "driven").kind == "a frequency for each run"


@pytest.mark.parametrize("family", rigs.FAMILIES)
def test_a_seed_gives_the_same_bytes(family):
    assert rigs.draw(DRIVEN, family).csv == draw(DRIVEN, family).csv != draw(5, family).csv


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


@pytest.mark.parametrize("seed", [SPRING, PENDULUM, FRICTIONLESS, VAN_DER_POL, TWO_SPRINGS, DRIVEN])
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
    rig = draw(LAWLESS, "field")
    assert rigs.judge(rig, found(draw(SPRING))).outcome == "false"
    assert rigs.judge(rig, {"verdict": "VERDICT_APPROXIMATE"}).outcome == "declined"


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


@pytest.mark.parametrize("seed", [GYROSCOPE, ACCELEROMETER, DRIFT])
def test_a_derived_coordinate_may_have_any_sign_and_zero_but_not_any_unit(seed, tmp_path):
    rig = draw(seed, "field")
    rigs.save(rig, tmp_path)
    scale, zero = -rig.truth.frame.scales[0], 0.1 * rig.truth.states[:, 0].std()
    result = found(rig, **in_frame(rig, scale, zero * scale))
    assert rigs.judge_seed(seed, result, tmp_path).outcome == "right"
    if seed == ACCELEROMETER:
        assert "accelerations" in fault(rig, **in_frame(rig, 100 * scale, 0))


def test_an_accelerometer_shows_the_true_accelerations():
    rig = draw(ACCELEROMETER, "field")
    axes = columns(rig)[1 : 4 if "three axes" in rig.tags else 2]
    law = Mechanics(rig.truth.names, rig.truth.lagrangian, rig.truth.dissipation)
    seen = np.linalg.norm(axes.std(axis=1)) / law.accelerations(rig.truth.states).std()
    assert any(seen == pytest.approx(scale, rel=0.03) for scale in rig.truth.frame.scales)


def test_the_truth_leaves_out_what_a_hand_did():
    rig = draw(HAND, "field")
    assert np.ptp(columns(rig)[1, :5]) < 0.05 * np.ptp(rig.truth.states[:, 0])
    assert len(rig.truth.states) < columns(rig).shape[1]
    assert rigs.judge(rig, found(rig)).outcome == "right"


@pytest.mark.parametrize(
    ("seed", "family"), [(STIFFNESS_EACH, "field"), (FREQUENCY_EACH, "driven")]
)
def test_runs_that_differ_need_a_law_each(seed, family, tmp_path):
    rig = draw(seed, family)
    rigs.save(rig, tmp_path)
    assert rigs.judge_seed(seed, found(rig), tmp_path).outcome == "right"
    assert "run 2" in rigs.judge(rig, found(rig) | {"runs": []}).reason


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", list(driven.KINDS)[:-4])
def test_the_driven_motion_obeys_the_law(kind, seed):
    source = driven.KINDS[kind][1](Dice(seed, kind), 3)
    names, times = [channel.name for channel in source.channels], np.linspace(0, 6, 1201)
    law, states = Mechanics(names, *source.law), source.move(0, times, silence)
    inputs = [Input(feed.name, feed.name, 0, False, 0) for feed in source.feeds]
    # A hold adds half a step to the delay.
    lags = [feed.delay + feed.held * times[1] / 2 for feed in source.feeds]
    felt = [feed.sample(0, times - lag) for feed, lag in zip(source.feeds, lags, strict=True)]
    signals = np.column_stack([times, *felt])
    truth = Truth(names, *source.law, None, [], 0, states, None, source.forces[0], inputs, signals)
    push, _ = pushes(truth, law, law, printed(truth), states)
    misses = np.gradient(states[:, law.count :], times, axis=0) - law.accelerations(states) - push
    assert np.median(np.abs(misses[:, 0])) < 2e-3 * np.abs(push[:, 0]).max()


def test_an_input_needs_its_column_its_sign_and_its_delay():
    rig = draw(DELAYED, "driven")
    (own,), (force,) = printed(rig.truth)["inputs"], rig.truth.forces
    assert own["header"] in rig.csv.partition("\n")[0].split(",")
    assert rigs.judge(rig, found(rig)).outcome == "right"
    assert "inputs" in fault(rig, inputs=[], forces=["0"])
    assert "off by" in fault(rig, forces=[f"-({force})"])
    assert "delay" in fault(rig, inputs=[own | {"delaySeconds": 0}])


def test_a_drive_must_be_there_and_nowhere_else():
    assert "off by" in fault(draw(DRIVEN), forces=["0"])
    assert "a force acts" in fault(draw(SPRING), forces=["1e-9*sin(t)"])
