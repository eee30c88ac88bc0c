"""Bodies that pull on each other, simulated by Newton's law, and what only looks like an orbit."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from end_to_end.recordings import FOUND, fit, integrate, noisy, write
from support.systems import Law


def gravity(distances, masses):
    return np.outer(masses, masses) / distances**2


def springs(distances, _):
    return np.array([[0, 3, 2], [3, 0, 4], [2, 4, 0]]) * (distances - 1)


def accelerations(places, masses, pull):
    """`places` has a row for each body, and `pull` gives the force between each pair."""
    gaps = places[None] - places[:, None]
    distances = np.linalg.norm(gaps, axis=2) + np.eye(len(places))
    forces = (pull(distances, masses) / distances)[..., None] * gaps
    return forces.sum(1) / np.array(masses)[:, None]


def simulate(masses, pull, places, velocities, times):
    """The places at each time."""
    shape = np.shape(places)

    def slope(_, state):
        q, v = np.split(state, 2)
        return [*v, *accelerations(q.reshape(shape), masses, pull).flat]

    start = np.ravel([places, velocities])
    run = solve_ivp(slope, times[[0, -1]], start, "DOP853", times, rtol=1e-11, atol=1e-11)
    return np.split(run.y, 2)[0].T.reshape(-1, *shape)


# Each has masses, a pull, places, velocities and a duration.
SYSTEMS = {
    "three by gravity in a plane": (
        [1, 0.6, 0.3],
        gravity,
        [[-0.375, 0], [0.625, 0], [0, 3.2]],
        [[0.11, -0.42], [0.11, 0.7], [-0.6, 0]],
        40,
    ),
    "two by gravity in space": (
        [1, 0.4],
        gravity,
        [[-0.3, 0.1, 0], [0.7, -0.1, 0.3]],
        [[0.05, -0.2, -0.1], [0, 0.6, 0.4]],
        25,
    ),
    "three on springs": (
        [1, 2, 1.5],
        springs,
        [[0, 0], [1.3, 0], [0.4, 0.8]],
        [[0.2, -0.4], [-0.1, 0.35], [0, -0.2]],
        25,
    ),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_bodies_get_their_masses_and_their_pull(name, remote, tmp_path):
    masses, pull, places, velocities, seconds = SYSTEMS[name]
    times = np.linspace(0, seconds, 1000)
    path = simulate(masses, pull, places, velocities, times)
    names = [f"{axis}{k + 1}" for k in range(len(masses)) for axis in "xyz"[: len(places[0])]]
    columns = dict(zip(names, noisy(path.reshape(len(times), -1), 1e-4).T, strict=True))
    result = fit(write(tmp_path / "bodies.csv", {"t": times} | columns), *remote)
    assert result["verdict"] == FOUND
    law = Law.of(result["model"])
    assert law.names.split() == names
    terms = {term["shape"]["text"]: term["coefficient"] for term in result["model"]["terms"]}
    found = [2 * terms[f"{name}_dot**2"] for name in names]
    assert found == approx(np.repeat(masses, len(places[0])), rel=0.005)
    # Far from the recorded places, only the true form agrees.
    for q in np.random.default_rng(0).uniform(-4, 4, (10, *np.shape(places))):
        expected = accelerations(q, masses, pull).ravel()
        error = law.accelerations([*q.flat, *np.zeros(q.size)]) - expected
        assert np.linalg.norm(error) < 0.01 * np.linalg.norm(expected)


def test_an_orbit_as_round_as_the_earths_gives_an_inverse_distance(remote, tmp_path):
    # Kepler's equation, with a = 1 and GM = 1.
    times, eccentricity = np.linspace(0, 25, 1000), 0.0167
    anomaly = times
    for _ in range(10):
        anomaly = times + eccentricity * np.sin(anomaly)
    x, y = np.cos(anomaly) - eccentricity, np.sqrt(1 - eccentricity**2) * np.sin(anomaly)
    columns = {"t": times, "x": noisy(x, 1e-5), "y": noisy(y, 1e-5, seed=1)}
    result = fit(write(tmp_path / "orbit.csv", columns), *remote)
    assert result["verdict"] == FOUND
    law = Law.of(result["model"])
    assert law.names == "x y"
    assert law.accelerations([3, 4, 0, 0]) == approx([-3 / 125, -4 / 125], rel=0.002)


def test_a_pendulum_that_goes_over_the_top_stays_an_angle(remote, tmp_path):
    times = 0.01 * np.arange(1500)
    theta = integrate(lambda t, x, v: -9 * np.sin(x), times, start=(0, 7))
    x, y = noisy(np.sin(theta)), noisy(-np.cos(theta), seed=1)
    result = fit(write(tmp_path / "bob.csv", {"t": times, "x": x, "y": y}), *remote)
    assert result["verdict"] == FOUND
    assert [coordinate["angle"] for coordinate in result["model"]["coordinates"]] == [True]
    assert result["modes"][0]["frequencyHz"] == approx(3 / (2 * np.pi), rel=0.002)


def test_the_reference_simulator_takes_coordinates_named_like_sympys_own_parts():
    law = Law("x0 x1", "x0_dot**2/2 + x1_dot**2/2 + 1/sqrt(x0**2 + x1**2) + x0*x1")
    assert law.accelerations([3, 4, 0, 0]) == approx([4 - 3 / 125, 3 - 4 / 125])
