"""Each recipe's file gives, with no flags, the terms and numbers that it was simulated with."""

import numpy as np
import pytest

from end_to_end.recordings import FOUND, expression, fit
from support.web import DATA


def assert_terms(found, truth):
    found, truth = (expression(text).as_coefficients_dict() for text in (found, truth))
    assert set(found) == set(truth)
    assert [float(found[term]) for term in truth] == pytest.approx(
        [float(number) for number in truth.values()], rel=0.005
    )


def assert_law(result, lagrangian, dissipation):
    assert result["verdict"] == FOUND, result["reason"]
    assert_terms(result["model"]["lagrangian"], lagrangian)
    assert_terms(result["model"]["dissipation"], dissipation)


def test_a_phone_on_a_spring(remote):
    result = fit(DATA / "phone_spring.zip", *remote)
    assert_law(result, "x_dot**2/2 - 30*x**2", "0.06*x_dot**2")
    [cut] = result["reading"]["cuts"]
    assert cut["toSeconds"] == pytest.approx(2, abs=0.05)


def test_the_phones_mass_gives_the_springs_constant(remote):
    result = fit(DATA / "phone_spring.zip", "--fix", "x_dot**2=0.1", *remote)
    assert_law(result, "0.1*x_dot**2 - 6*x**2", "0.012*x_dot**2")


def test_a_tracked_video(remote):
    result = fit(DATA / "tracked_video.txt", *remote)
    assert_law(result, "theta_dot**2/2 + 16.35*cos(theta)", "0.025*theta_dot**2")
    x, y = (expression(sensor["expression"]) for sensor in result["model"]["sensors"])
    for theta in (-0.8, 0, 0.8):
        seen = theta + np.radians(2)
        bob = [float(axis.subs("theta", theta)) for axis in (x, y)]
        assert bob == pytest.approx(
            [0.52 + 0.6 * np.sin(seen), 0.71 - 0.6 * np.cos(seen)], abs=1e-3
        )


def test_a_slow_motion_video_takes_its_true_step(remote):
    result = fit(DATA / "tracked_video.txt", "--dt", 1 / 240, *remote)
    assert_law(result, "theta_dot**2/2 + 64*16.35*cos(theta)", "8*0.025*theta_dot**2")


def test_a_driven_wheel(remote):
    result = fit(DATA / "driven_wheel.xlsx", *remote)
    assert_law(result, "phi_dot**2/2 - 5.5*phi**2", "0.1*phi_dot**2")
    drive, times = expression(result["model"]["forces"][0]), np.linspace(0, 50, 41)
    found = [float(drive.subs("t", t)) for t in times]
    assert found == pytest.approx(1.5 * np.sin(2.8 * times), abs=0.005)


def test_a_motor(remote):
    result = fit(DATA / "motor.csv", *remote)
    assert_law(result, "angle_dot**2/2", "1.25*angle_dot**2 + 4*Abs(angle_dot)")
    assert_terms(result["model"]["forces"][0], "12*voltage")
    [voltage] = result["model"]["inputs"]
    assert voltage["held"] and voltage["delaySeconds"] == pytest.approx(0, abs=1e-3)
