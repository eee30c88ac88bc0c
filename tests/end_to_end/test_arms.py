"""Fitting the logs of simulated arms. A law is judged on a motion that it has not seen."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

from end_to_end.recordings import write
from support import arms
from support.arm_judge import numbers, printed_masses, printed_torques, torque_error
from support.cli import as_json, output

SIX, FOUR = arms.industrial(), arms.industrial(4)
# Half the noise in the logs.
CLOSE = 0.01


def motion_of(arm, seed=1):
    return arm.move(np.random.default_rng(seed))


def noisy(torques):
    return arms.with_noise(torques, np.random.default_rng(0))


def named(pattern, values):
    return {pattern.format(j + 1): column for j, column in enumerate(values.T)}


def worst_error(result, arm, efforts=None):
    """Of any joint, on another motion."""
    other = arm.move(np.random.default_rng(2), seconds=10, step=0.05)
    truth = (efforts or arm.torques)(other)
    return torque_error(printed_torques(result["model"], other), truth, axis=0).max()


def agrees(number, truth):
    """Within four standard errors, which are small enough to mean something."""
    return abs(number["value"] - truth) < 4 * number["standardError"] < 0.4 * abs(truth)


@pytest.fixture
def fit(tmp_path, remote):
    def run(motion, efforts, *flags, angle="q{} (rad)", effort="tau{} (Nm)", extra=None):
        columns = {"t": motion.times} | (extra or {}) | named(angle, motion.q)
        log = write(tmp_path / "log.csv", columns | named(effort, noisy(efforts)))
        return as_json("fit", log, *flags, *remote)["result"]

    return run


@pytest.fixture(scope="module")
def six(tmp_path_factory, remote):
    log = arms.record(tmp_path_factory.mktemp("arm") / "six.csv", SIX, seed=1)
    return as_json("fit", log, *remote)


def test_six_joints_give_the_torques_of_another_motion(six):
    assert six["result"]["verdict"] == "VERDICT_LAW_FOUND"
    assert worst_error(six["result"], SIX) < CLOSE


def test_the_chain_has_the_true_lengths_and_twists(six):
    joints = [numbers(joint) for joint in six["result"]["model"]["joints"]]
    assert [abs(joint["twist"]["value"]) for joint in joints] == [0, 90, 0, 90, 90, 90]
    # The frames may be turned otherwise, so lengths are compared by size.
    lengths = [
        sorted(
            (joint[axis] | {"value": abs(joint[axis]["value"])} for axis in "xyz"),
            key=lambda number: -number["value"],
        )
        for joint in joints
    ]
    assert agrees(lengths[1][0], 0.15) and agrees(lengths[2][0], 0.6)
    # The forearm lies along the fourth axis, and so counts toward the fifth joint.
    assert agrees(lengths[3][0], 0.12) and agrees(lengths[4][0], 0.55)
    assert max(lengths[5][0]["value"], *(joint[1]["value"] for joint in lengths)) < 0.01


def test_the_friction_is_the_true_one_within_its_errors(six):
    for joint, (_, viscous, dry, _) in zip(
        six["result"]["model"]["joints"], SIX.drives, strict=True
    ):
        found = numbers(joint)
        assert agrees(found["Fv"], viscous) and agrees(found["Fc"], dry)
        assert (found["Fv"]["unit"], found["Fc"]["unit"]) == ("N m s", "N m")


def test_the_mass_is_positive_over_the_ranges(six):
    poses = SIX.middle + SIX.reach * np.random.default_rng(0).uniform(-1, 1, (300, 6))
    assert np.linalg.eigvalsh(printed_masses(six["result"]["model"], poses)).min() > 0


def test_the_drawn_torques_are_the_logs(six):
    torques, motion = six["result"]["torques"], motion_of(SIX)
    times = np.array(torques["times"])
    for joint, truth in zip(torques["joints"], SIX.torques(motion).T, strict=True):
        measured, model = np.array(joint["measured"]), np.array(joint["model"])
        # The median, as the filter rounds the steps of dry friction.
        gaps = np.abs(measured - np.interp(times, motion.times, truth))
        assert np.median(gaps) < 0.05 * truth.std()
        assert joint["error"] == approx(np.sqrt(np.mean((model - measured) ** 2)), rel=0.1)
        assert joint["relativeError"] == approx(torque_error(model, measured), rel=0.1)


def test_the_chain_is_printed_and_l_only_on_request(six, remote):
    brief, full = (output("get", six["id"], *flags, *remote) for flags in ([], ["--details"]))
    assert all(word in brief for word in ("Chain", "twist (deg)", "Fv", "Torques"))
    assert "L =" not in brief and "L =" in full and "Where" in full


def test_the_plot_draws_each_joints_torque(six, remote, tmp_path):
    output("get", six["id"], "--plot", tmp_path / "arm.svg", *remote)
    labels = " ".join(ElementTree.parse(tmp_path / "arm.svg").getroot().itertext())
    assert all(f"q{j}" in labels or f"tau{j}" in labels for j in range(1, 7))


def test_two_joints_give_the_torques_of_another_motion(fit):
    arm = arms.industrial(2)
    result = fit(motion_of(arm), arm.torques(motion_of(arm)))
    # The shorter law of the dictionary may be kept, which does without terms below the noise.
    assert result["verdict"] == "VERDICT_LAW_FOUND" and worst_error(result, arm) < 2 * CLOSE


def test_a_joint_that_carries_nothing_is_not_placed(fit):
    arm = FOUR.without_tool()
    result = fit(motion_of(arm, seed=2), arm.torques(motion_of(arm, seed=2)))
    assert [joint["placed"] for joint in result["model"]["joints"]] == [True, True, True, False]
    assert any("From q4 on" in note for note in result["notes"])
    assert worst_error(result, arm) < CLOSE


@pytest.mark.parametrize(("seed", "count"), [(1, 3), (2, 3), (3, 5), (4, 7)])
def test_a_random_arm_keeps_every_joint_and_gives_its_torques(seed, count, fit):
    arm = arms.draw(np.random.default_rng(seed), count)
    result = fit(motion_of(arm), arm.torques(motion_of(arm)))
    assert len(result["model"]["coordinates"]) == count
    assert worst_error(result, arm) < CLOSE


def test_currents_stand_for_torques(fit):
    def currents(motion):
        return FOUR.torques(motion) / [12, 14, 9, 4]

    result = fit(motion_of(FOUR), currents(motion_of(FOUR)), effort="current{} (A)")
    assert worst_error(result, FOUR, currents) < CLOSE
    assert any("not in newton metres" in note for note in result["notes"])
    assert numbers(result["model"]["joints"][0])["Fv"]["unit"] == ""


def test_a_reversed_torque_gets_a_negative_gain(fit):
    def logged(motion):
        return FOUR.torques(motion) * [1, 1, -1, 1]

    result = fit(motion_of(FOUR), logged(motion_of(FOUR)))
    assert result["model"]["forces"] == ["tau1", "tau2", "-tau3", "tau4"]
    assert worst_error(result, FOUR, logged) < CLOSE


def test_a_wrist_whose_last_motor_turns_with_both_joints(fit):
    def geared(motion):
        motor = arms.drive_columns(motion.v[:, 4:].sum(1), motion.a[:, 4:].sum(1))
        return SIX.torques(motion) + np.outer(motor @ [0.05, 0.2, 0.15, 0], [0, 0, 0, 0, 1, 1])

    result = fit(motion_of(SIX), geared(motion_of(SIX)))
    assert worst_error(result, SIX, geared) < CLOSE
    found = numbers(result["model"]["joints"][4])
    assert agrees(found["Ia(+next)"], 0.05) and agrees(found["Fv(+next)"], 0.2)
    assert agrees(found["Fc(+next)"], 0.15)


def remixed(motion, mix):
    """Each joint moves as a sum of shares of the joints' motions."""
    return replace(motion, q=motion.q @ mix.T, v=motion.v @ mix.T, a=motion.a @ mix.T)


def test_a_joint_that_is_held_is_left_out_by_name(fit):
    motion = remixed(motion_of(SIX), np.diag([1, 1, 1, 0, 1, 1]))
    result = fit(motion, SIX.torques(motion))
    details = {c["header"]: c["detail"] for c in result["reading"]["files"][0]["columns"]}
    assert "does not move" in details["q4 (rad)"] and "does not move" in details["tau4 (Nm)"]
    moving = [0, 1, 2, 4, 5]
    other = remixed(motion_of(SIX, seed=2), np.diag([1, 1, 1, 0, 1, 1]))
    found = printed_torques(result["model"], remixed(other, np.eye(6)[moving]))
    assert torque_error(found, SIX.torques(other)[:, moving], axis=0).max() < CLOSE


@pytest.mark.parametrize(
    ("last", "advice"),
    [([0, 0, 0, 0.03], "q4 moves through only"), ([0, 0, 0.8, 0], "q4 moves like q3")],
    ids=["barely", "alike"],
)
def test_a_joint_that_is_too_little_excited_is_named(last, advice, fit):
    motion = remixed(motion_of(FOUR), np.vstack([np.eye(4)[:3], last]))
    result = fit(motion, FOUR.torques(motion))
    assert result["verdict"] == "VERDICT_APPROXIMATE" and "q4" in result["reason"]
    assert any(advice in note for note in result["notes"])


def test_a_controllers_other_columns_are_left_out(fit):
    motion = motion_of(FOUR)
    torques = FOUR.torques(motion)
    extra = (
        named("target_q_{}", motion.q + 0.02 * motion.v)
        | named("target_moment_{}", 0.8 * torques)
        | named("actual_qd_{}", motion.v)
        | named("joint_temperature_{}", 30 + np.outer(motion.times, [0.01, 0.02, 0.03, 0.04]))
    )
    result = fit(motion, torques, angle="actual_q_{}", effort="actual_torque_{}", extra=extra)
    used = [each["header"] for part in ("coordinates", "inputs") for each in result["model"][part]]
    assert used == [f"actual_{kind}_{j}" for kind in ("q", "torque") for j in range(1, 5)]
    assert worst_error(result, FOUR) < CLOSE


@pytest.mark.parametrize(
    "order", [[3, 2, 1, 0], [2, 1, 0, 3]], ids=["from the tool", "by alphabet"]
)
def test_joints_in_another_order_are_chained_from_the_base(order, fit):
    motion, other, mix = motion_of(FOUR), motion_of(FOUR, seed=2), np.eye(4)[order]
    result = fit(remixed(motion, mix), FOUR.torques(motion)[:, order])
    chain = [joint["coordinate"] for joint in result["model"]["joints"]]
    assert chain == [f"q{j + 1}" for j in np.argsort(order)]
    found = printed_torques(result["model"], remixed(other, mix))
    assert torque_error(found, FOUR.torques(other)[:, order], axis=0).max() < CLOSE


def test_the_torques_may_have_a_file_of_their_own(remote, tmp_path):
    motion = motion_of(FOUR)
    files = [
        write(tmp_path / f"{stem}.csv", {"t": motion.times} | named(stem + "{}", values))
        for stem, values in (("q", motion.q), ("tau", noisy(FOUR.torques(motion))))
    ]
    assert worst_error(as_json("fit", *files, *remote)["result"], FOUR) < CLOSE


@pytest.mark.parametrize("header", ["q{} (deg)", "q{}"])
def test_degrees_become_radians(header, fit):
    motion = motion_of(FOUR)
    result = fit(replace(motion, q=np.degrees(motion.q)), FOUR.torques(motion), angle=header)
    assert worst_error(result, FOUR) < CLOSE


def test_force_pairs_columns_that_say_nothing(fit):
    motion = motion_of(FOUR)
    flags = [f"--force=a{j}=b{j}" for j in range(1, 5)]
    result = fit(motion, FOUR.torques(motion), *flags, angle="a{}", effort="b{}")
    assert result["verdict"] == "VERDICT_LAW_FOUND" and worst_error(result, FOUR) < CLOSE
    assert agrees(numbers(result["model"]["joints"][1])["Fc"], FOUR.drives[1, 2])


@pytest.mark.parametrize("kind", ["noise", "another motion's"])
def test_torques_that_do_not_belong_to_the_motion_give_no_law(kind, fit):
    noise = np.random.default_rng(3).normal(size=(3000, 4))
    torques = noise if kind == "noise" else FOUR.torques(motion_of(FOUR, seed=5))
    assert fit(motion_of(FOUR), torques)["verdict"] == "VERDICT_NO_LAW"


def test_efforts_go_to_the_joints_by_their_numbers(remote, tmp_path):
    motion = motion_of(FOUR)
    efforts = dict(reversed(named("tau{}", noisy(FOUR.torques(motion))).items()))
    log = write(tmp_path / "log.csv", {"t": motion.times} | named("q{}", motion.q) | efforts)
    model = as_json("fit", log, *remote)["result"]["model"]
    assert model["forces"] == ["tau1", "tau2", "tau3", "tau4"]


def test_four_forced_masses_on_springs_are_no_arm(fit):
    motion = motion_of(FOUR)
    stiffness = 40 * (2 * np.eye(4) - np.eye(4, k=1) - np.eye(4, k=-1))
    forces = motion.a * [1, 2, 1.5, 3] + motion.q @ stiffness
    result = fit(motion, forces, angle="q{}", effort="u{}")
    assert not result["model"].get("joints")
