"""What a result says of its law: modes, rest, symbols, and the lack of a law."""

import re

import numpy as np
import pytest

from end_to_end.recordings import (
    FOUND,
    TIMES,
    assert_spring,
    expression,
    fit,
    integrate,
    noisy,
    ring,
    write,
)
from support.cli import output
from support.systems import Law

FREQUENCY, RATIO = 3 / (2 * np.pi), 0.2 / 6


@pytest.fixture
def spring(tmp_path):
    return write(tmp_path / "spring.csv", {"t": TIMES, "x (m)": noisy(0.25 + ring())})


def test_json_has_the_mode_and_the_rest_with_error_bars(spring, remote):
    result = fit(spring, *remote)
    assert_spring(result)
    [mode], [rest] = result["modes"], result["rest"]
    for value, error, truth in [
        (mode["frequencyHz"], mode["frequencyStandardError"], FREQUENCY),
        (mode["periodSeconds"], mode["periodStandardError"], 1 / FREQUENCY),
        (mode["dampingRatio"], mode["dampingRatioStandardError"], RATIO),
        (mode["qualityFactor"], mode["qualityFactorStandardError"], 1 / (2 * RATIO)),
        (rest["position"], rest["standardError"], 0.25),
    ]:
        assert abs(value - truth) < 4 * error < 0.04 * truth


def test_the_terminal_has_the_mode_and_the_rest(spring, remote):
    text = output("fit", spring, *remote)
    numbers = np.array(re.findall(r"\d+\.\d+", text), float)
    for truth in (FREQUENCY, 1 / FREQUENCY, RATIO, 1 / (2 * RATIO), 0.25):
        assert np.isclose(numbers, truth, rtol=5e-3).any(), (truth, text)
    assert all(word in text for word in ("Hz", "period", "damping", "Q", "Rest"))


def test_two_carts_have_two_modes_slowest_first(tmp_path, remote):
    law = Law("x y", "x_dot**2/2 + y_dot**2/2 - 2*x**2 - 2*y**2 - 2.5*(x - y)**2")
    result = fit(law.record(tmp_path / "carts.csv", [[1, 0, 0, 0.5]], noise=1e-3), *remote)
    frequencies = [2 * np.pi * mode["frequencyHz"] for mode in result["modes"]]
    assert frequencies == pytest.approx([2, 14**0.5], rel=1e-3)
    assert not any("qualityFactor" in mode for mode in result["modes"])


def test_no_law_prints_no_model_and_names_a_flag(tmp_path, remote):
    path = write(tmp_path / "walk.csv", {"t": TIMES, "x": noisy(0 * TIMES, 1).cumsum()})
    text = output("fit", path, *remote)
    assert "NO LAW" in text and re.search(r"--[a-z]+", text)
    assert "x_dot" not in text and "Hz" not in text
    assert not fit(path, *remote).get("modes")


def test_a_long_name_is_printed_short_with_a_legend_and_stays_in_json(tmp_path, remote):
    path = write(tmp_path / "long.csv", {"t": TIMES, "Position Ch 1+2 (m)": noisy(ring())})
    model = fit(path, *remote)["model"]
    [coordinate] = model["coordinates"]
    name, symbol = coordinate["name"], coordinate["symbol"]
    assert name == "Position_Ch_1_2" and f"{name}_dot**2" in model["lagrangian"]
    text = output("fit", path, *remote)
    assert len(symbol) <= 6 and f"{symbol}_dot^2" in text and f"{name}_dot" not in text
    assert re.search(rf"\b{symbol}\b.*Position", text)


def test_friction_that_depends_on_the_position_is_not_taken_for_drag(tmp_path, remote):
    x = noisy(integrate(lambda t, x, v: -9 * x - 0.6 * x**2 * v))
    result = fit(write(tmp_path / "brake.csv", {"t": TIMES, "x": x}), *remote)
    assert result["verdict"] == FOUND, result["reason"]
    share = expression(result["model"]["dissipation"]) / expression("x**2 * x_dot**2")
    assert float(share) == pytest.approx(0.3, rel=0.01)
