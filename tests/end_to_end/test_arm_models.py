"""What a saved arm is good for: scores, forecasts and exports. And definitions written by hand."""

import ctypes
import json
import runpy
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from end_to_end.recordings import write
from support import arms
from support.arm_judge import printed_torques, torque_error
from support.cli import as_json, complaint, output, table
from support.systems import PENDULUM

ARM = arms.industrial(4)
OTHER = ARM.move(np.random.default_rng(2), seconds=10, step=0.1)


@pytest.fixture(scope="module")
def saved(tmp_path_factory, remote):
    folder = tmp_path_factory.mktemp("arm")
    log = arms.record(folder / "log.csv", ARM, seed=2)
    output("fit", log, "--save", folder / "arm.json", *remote)
    return folder / "arm.json"


@pytest.fixture
def score(saved, remote, tmp_path):
    return lambda arm: as_json("score", saved, arms.record(tmp_path / "later.csv", arm, 3), *remote)


def moved(score):
    return {shift["name"]: shift for shift in score["shifts"] if shift["moved"]}


def test_the_law_holds_on_another_motion(score):
    result = score(ARM)
    assert result["standing"] == "STANDING_HOLDS" and result["shifts"] and not moved(result)
    assert max(joint["relativeError"] for joint in result["torques"]["joints"]) < 0.02


@pytest.mark.parametrize(("column", "name"), [(1, "Fv of q4"), (2, "Fc of q4")])
def test_a_score_finds_the_friction_that_has_grown(column, name, score):
    drives = ARM.drives.copy()
    drives[3, column] *= 1.2
    result = score(replace(ARM, drives=drives))
    assert result["standing"] == "STANDING_CHANGED" and list(moved(result)) == [name]
    shift = moved(result)[name]
    assert shift["measured"] == approx(drives[3, column], abs=4 * shift["standardError"])


def test_a_score_finds_a_payload_and_does_not_blame_friction(score):
    result = score(ARM.holding(0.5, [0.05, 0, 0.1]))
    assert result["standing"] == "STANDING_CHANGED"
    assert {shift["part"] for shift in moved(result).values()} == {"L"}


def test_the_law_is_broken_on_another_chain(score):
    other = replace(ARM, joints=2 * [arms.Joint(arms.QUARTER), ARM.joints[1]])
    assert score(other)["standing"] == "STANDING_BROKEN"


def test_a_forecast_follows_the_motion_whose_torques_it_is_given(saved, remote, tmp_path):
    motion = ARM.move(np.random.default_rng(4), seconds=10, step=0.005)
    times, torques = motion.times - motion.times[0], ARM.torques(motion)
    forces = write(
        tmp_path / "u.csv", {"t": times} | {f"tau{j + 1}": torques[:, j] for j in range(4)}
    )
    start = ",".join(map(str, [*motion.q[0], *motion.v[0]]))
    flags = [f"--start={start}", "--forces", forces, "--duration", 0.5, "--step", 0.05]
    rows = table(output("predict", saved, *flags, *remote))
    expected = np.column_stack([np.interp(rows[:, 0], times, q) for q in motion.q.T])
    assert np.ptp(expected, axis=0).max() > 0.2
    np.testing.assert_allclose(rows[:, 1:5], expected, atol=0.01)


def test_sympy_reads_the_export(saved, remote):
    defined = {}
    exec(output("export", saved, *remote), defined)
    model = json.loads(saved.read_text())["model"]
    texts = {"lagrangian": str(defined["L"]), "dissipation": str(defined["R"])}
    exported = model | texts | {"forces": list(map(str, defined["Q"])), "definitions": []}
    assert torque_error(printed_torques(exported, OTHER), ARM.torques(OTHER), axis=0).max() < 0.01


def test_latex_has_each_definition(saved, remote):
    definitions = json.loads(saved.read_text())["model"]["definitions"]
    assert output("export", saved, "--format", "latex", *remote).count("&=") == 2 + len(definitions)


def in_python(source, folder):
    (folder / "model.py").write_text(source)
    return runpy.run_path(folder / "model.py")["inverse_dynamics"]


def in_c(source, folder):
    (folder / "model.c").write_text(source)
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "model.c", "-o", "model.so", "-lm"], cwd=folder, check=True)
    function = ctypes.CDLL(folder / "model.so").leastaction_inverse_dynamics

    def inverse_dynamics(q, v, a):
        array = ctypes.c_double * len(q)
        function(ctypes.c_double(0), array(*q), array(*v), array(*a), forces := array())
        return list(forces)

    return inverse_dynamics


@pytest.fixture(params=["python", "c"])
def inverse_dynamics(request, remote, tmp_path):
    """Gives the exported function of a model file."""
    load = {"python": in_python, "c": in_c}[request.param]
    return lambda path: load(output("export", path, "--format", request.param, *remote), tmp_path)


def test_an_arms_inverse_dynamics_are_the_simulators(saved, inverse_dynamics):
    torques = np.array(list(map(inverse_dynamics(saved), OTHER.q, OTHER.v, OTHER.a)))
    assert torque_error(torques, ARM.torques(OTHER), axis=0).max() < 0.01
    printed = printed_torques(json.loads(saved.read_text())["model"], OTHER)
    assert torque_error(torques, printed, axis=0).max() < 1e-5


def pendulum_file(folder, lagrangian=PENDULUM.lagrangian, definitions=(), **fields):
    model = {
        "coordinates": [{"name": "theta"}],
        "lagrangian": lagrangian,
        "dissipation": PENDULUM.dissipation,
        "definitions": [{"name": name, "expression": text} for name, text in definitions],
    }
    file = {"format": "leastaction-model", "version": 3, "model": model | fields}
    (folder / "pendulum.json").write_text(json.dumps(file))
    return folder / "pendulum.json"


# PENDULUM again, by its bob's velocity and height.
BOB = {
    "lagrangian": "speed2/2 - 9*height",
    "definitions": [
        ("height", "-cos(theta)"),
        ("vx", "-height*theta_dot"),
        ("speed2", "vx**2 + (sin(theta)*theta_dot)**2"),
    ],
}


@pytest.mark.parametrize("form", [{}, BOB], ids=["written out", "by definitions"])
def test_a_pendulums_inverse_dynamics_are_newtons(form, inverse_dynamics, tmp_path):
    torque = inverse_dynamics(pendulum_file(tmp_path, **form))
    for q, v, a in np.random.default_rng(0).uniform(-3, 3, (10, 3)):
        assert torque([q], [v], [a])[0] == approx(a + 9 * np.sin(q) + 0.06 * v)


def test_definitions_move_as_the_law_written_out(remote, tmp_path):
    rows = table(output("predict", pendulum_file(tmp_path, **BOB), "--start", "2", *remote))
    np.testing.assert_allclose(rows[:, 1:], PENDULUM.simulate([2, 0], rows[:, 0]), atol=1e-6)


def test_definitions_that_would_be_huge_written_out_are_still_used(remote, tmp_path):
    # Each names the last twice, so L stands for 2^60 copies of theta.
    halves = [(f"a{k + 1}", f"a{k}*(cos(a{k})**2 + sin(a{k})**2)") for k in range(60)]
    path = pendulum_file(tmp_path, "theta_dot**2/2 + 9*cos(a60)", [("a0", "theta"), *halves])
    rows = table(output("predict", path, "--start", "2", "--duration", 2, *remote))
    np.testing.assert_allclose(rows[:, 1:], PENDULUM.simulate([2, 0], rows[:, 0]), atol=1e-6)
    for form in ("sympy", "latex", "python", "c"):
        assert len(output("export", path, "--format", form, *remote)) < 200_000


@pytest.mark.parametrize(
    ("definitions", "words"),
    [
        ([("a", "a + theta")], "'a'"),
        ([("a", "b"), ("b", "a")], "'b'"),
        ([("a", "phi")], "'phi'"),
        ([("b", "theta")], "'a'"),
        ([("a", "theta"), ("a", "2*theta")], "'a'"),
        ([("a", "1"), ("theta", "a")], "'theta'"),
        ([("a", "1"), ("theta_dot", "a")], "theta_dot"),
        ([("a", "1"), ("cos", "a")], "cos"),
        ([("a", "1"), ("b; c", "a")], "b; c"),
        ([("a", "1"), ("_r", "a")], "_r"),
        ([("a", "1"), *((f"a{k}", "theta") for k in range(256))], "at most 256 definitions"),
        (
            [(f"a{'a' * k}", "+".join(f"theta**{p}" for p in range(2, 99))) for k in range(30)],
            "parts",
        ),
    ],
    ids=[
        "itself",
        "a cycle",
        "an unknown name",
        "none for L",
        "twice",
        "a coordinate",
        "a rate",
        "a function",
        "no identifier",
        "the exports' own",
        "too many",
        "too long",
    ],
)
def test_bad_definitions_are_refused(definitions, words, remote, tmp_path):
    path = pendulum_file(tmp_path, "theta_dot**2/2 + a", definitions)
    assert words in complaint(2, "export", path, *remote)
