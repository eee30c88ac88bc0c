"""Runs that differ, trials and bodies side by side, and stretches that are not free motion."""

import re

import numpy as np
import pytest

from end_to_end.recordings import (
    FOUND,
    TIMES,
    assert_mode,
    assert_spring,
    fit,
    integrate,
    noisy,
    ring,
    write,
)
from support.cli import output

STIFFNESSES = (6, 9, 14)


def stacked(folder, runs):
    columns = {"t": np.tile(TIMES, len(runs)), "x": noisy(np.concatenate(runs))}
    return write(folder / "runs.csv", columns)


def test_each_run_may_have_its_own_zero(tmp_path, remote):
    result = fit(stacked(tmp_path, [ring(), 0.3 + 0.7 * ring(), -0.2 - ring()]), *remote)
    assert_spring(result)
    assert result["reading"]["runCount"] == 3


def test_runs_with_their_own_stiffness_each_get_their_numbers(tmp_path, remote):
    path = stacked(tmp_path, [ring(stiffness=k) for k in STIFFNESSES])
    result = fit(path, *remote)
    assert result["verdict"] == FOUND
    assert result["model"]["lagrangian"] == result["runs"][0]["model"]["lagrangian"]
    lines = output("fit", path, *remote).splitlines()
    for number, (run, stiffness) in enumerate(zip(result["runs"], STIFFNESSES, strict=True), 1):
        assert_mode(run, stiffness)
        [row] = [line for line in lines if line.lstrip().startswith(f"{number} ")]
        numbers = np.array(re.findall(r"\d+\.\d+", row), float)
        assert np.isclose(numbers, stiffness**0.5 / (2 * np.pi), rtol=3e-3).any(), lines


@pytest.mark.parametrize("count", [3, 60])
def test_trials_as_columns_are_runs_of_one_channel(count, tmp_path, remote):
    t = 2 * TIMES[:200]
    trials = {
        f"Position (m) Run #{k + 1}": noisy((1 + k / count) * ring(t + 0.3 * k % 2), seed=k)
        for k in range(count)
    }
    path = write(tmp_path / "wide.csv", {"Time (s)": t} | trials)
    result = fit(path, *remote)
    assert_spring(result)
    assert result["reading"]["runCount"] == count
    assert len({column["channel"] for column in result["reading"]["files"][0]["columns"]}) == 2
    assert len(output("fit", path, *remote).splitlines()) < 30


@pytest.mark.parametrize("order", ["t1 x1 t2 x2", "t1 t2 x1 x2"])
def test_coupled_bodies_with_a_clock_each_are_one_run(order, tmp_path, remote):
    later = TIMES + 0.007
    columns = {
        "t1": TIMES,
        "x1": noisy(ring(TIMES, 4, 0.1) + 0.6 * ring(TIMES, 14, 0.1)),
        "t2": later,
        "x2": noisy(ring(later, 4, 0.1) - 0.6 * ring(later, 14, 0.1), seed=1),
    }
    result = fit(write(tmp_path / "two.csv", {k: columns[k] for k in order.split()}), *remote)
    assert (result["verdict"], result["reading"]["runCount"]) == (FOUND, 1)
    frequencies = [2 * np.pi * mode["frequencyHz"] for mode in result["modes"]]
    assert frequencies == pytest.approx([2, 14**0.5], rel=3e-3)


@pytest.mark.parametrize(("hand", "moment"), [("lifts", 2), ("stops", 18)])
def test_a_hand_is_cut_and_reported(hand, moment, tmp_path, remote):
    lift = (1 - np.cos(np.pi * np.clip((TIMES - 1) / 2, 0, 1))) / 2
    x = {
        "lifts": np.where(TIMES < 4, lift, ring(TIMES - 4)),
        "stops": ring() * np.exp(-8 * np.clip(TIMES - 15, 0, None)),
    }[hand]
    path = write(tmp_path / "hand.csv", {"t": TIMES, "x": noisy(x)})
    result = fit(path, *remote)
    assert_spring(result)
    cuts = result["reading"]["cuts"]
    assert any(cut["fromSeconds"] < moment < cut["toSeconds"] and cut["reason"] for cut in cuts)
    assert sum(cut["toSeconds"] - cut["fromSeconds"] for cut in cuts) < 8
    assert "Cut" in output("fit", path, *remote)


def test_two_frictionless_pendulums_are_no_varying_mass(tmp_path, remote):
    runs = [
        integrate(lambda _, q, v, k=k: -k * np.sin(q), start=(angle, 0))
        for k, angle in [(9, 1.1), (11, 0.5)]
    ]
    columns = {"t": np.tile(TIMES, 2), "phi (rad)": noisy(np.concatenate(runs), 0.01)}
    result = fit(write(tmp_path / "two.csv", columns), *remote)
    assert result["verdict"] == FOUND
    for run, stiffness in zip(result["runs"], (9, 11), strict=True):
        [mode] = run["modes"]
        assert mode["frequencyHz"] == pytest.approx(stiffness**0.5 / (2 * np.pi), rel=3e-3)
