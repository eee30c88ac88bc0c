"""A robot arm, whose L comes in named parts and whose evidence is torques."""

import numpy as np
import pytest
import sympy

import leastaction
from support import arms


@pytest.fixture(scope="module")
def arm():
    return arms.draw(np.random.default_rng(1), 3)


def log(arm, seed, folder):
    rng = np.random.default_rng(seed)
    motion = arm.move(rng)
    return arms.write_log(folder / "log.csv", motion, arms.with_noise(arm.torques(motion), rng))


@pytest.fixture(scope="module")
def law(arm, tmp_path_factory):
    return leastaction.fit(log(arm, 2, tmp_path_factory.mktemp("arm")))


def test_its_lagrangian_gives_the_torques_of_newton_and_euler(arm, law):
    names = [coordinate.name for coordinate in law.coordinates]
    q, v = (sympy.Matrix([law.symbols[name + end] for name in names]) for end in ("", "_dot"))
    assert law.definitions and law.lagrangian.free_symbols <= {*q, *v}
    parts = (law.lagrangian, law.dissipation)
    lagrangian, dissipation = (sympy.lambdify([q, v], part, cse=True) for part in parts)

    def slope(function, step=1e-4):
        return (function(step) - function(-step)) / (2 * step)

    motion = arm.move(np.random.default_rng(3), 10, 0.1)
    q, v, a = motion.q.T, motion.v.T, motion.a.T

    def torque(unit):
        def momentum(t):
            return slope(lambda h: lagrangian(q + t * v, v + t * a + h * unit))

        force = slope(lambda h: lagrangian(q + h * unit, v) - dissipation(q, v + h * unit))
        return slope(momentum) - force

    ours, truth = np.array([torque(unit) for unit in np.eye(3)[..., None]]).T, arm.torques(motion)
    # Within the noise of the log.
    assert np.linalg.norm(ours - truth) < 0.02 * np.linalg.norm(truth)


def test_it_is_shown_plotted_and_scored_by_its_torques(arm, law, tmp_path):
    friction = [joint.parameters["Fv"].value for joint in law.joints]
    assert friction == pytest.approx(arm.drives[:, 1], rel=0.1)
    assert law.torques.measured.shape == (len(law.torques.times), 3)
    for text in (repr(law), law._repr_markdown_()):
        assert "held-out error" in text and "Fv" in text
    assert len(law.plot(tmp_path / "arm.png").axes) == 3
    law.save(tmp_path / "arm.json")
    score = leastaction.load(tmp_path / "arm.json").score(log(arm, 4, tmp_path))
    assert score.torques.relative_error < 0.02
    assert "Torques" in repr(score) and "Free run" not in repr(score)
