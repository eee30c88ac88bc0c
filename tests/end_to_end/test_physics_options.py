"""Forces, prior knowledge, the front and conserved quantities, as the client shows them."""

import numpy as np
import pytest
import sympy

from support.cli import as_json, complaint, output, table
from support.servers import client
from support.systems import OSCILLATOR, PENDULUM, Law

DRIVEN = Law("x", "1.25*x_dot**2 - 10*x**2", "0.2*x_dot**2")


def coefficients(job, dissipative=False):
    terms = job["result"]["model"]["terms"]
    return {
        term["shape"]["text"]: term["coefficient"]
        for term in terms
        if term.get("dissipative", False) == dissipative
    }


@pytest.fixture(scope="module")
def driven_job(tmp_path_factory, remote):
    def push(t):
        return [3 * np.sin(1.3 * t) + 2 * np.cos(4.1 * t)]

    path = tmp_path_factory.mktemp("driven") / "driven.csv"
    DRIVEN.record(path, [[0.3, 0]], noise=1e-4, forces=push)
    return as_json("fit", path, "--force", "x=u_x", *remote)


def test_a_measured_force_gives_physical_units(driven_job):
    assert coefficients(driven_job) == pytest.approx({"x_dot**2": 1.25, "x**2": -10}, rel=5e-3)
    assert coefficients(driven_job, True) == pytest.approx({"x_dot**2": 0.2}, rel=1e-2)


def test_predict_takes_forces_as_linear_between_rows_and_constant_beyond(
    driven_job, remote, tmp_path
):
    knots, values = [0.5, 1, 2.5], [1, -4, 2]
    path = tmp_path / "forces.csv"
    np.savetxt(path, np.column_stack([knots, values]), delimiter=",", header="t,u_x", comments="")
    flags = ("--start", "x=0.1", "--duration", 4, "--step", 0.05, "--forces", path)
    rows = table(output("predict", driven_job["id"], *flags, *remote))
    law = Law.of(driven_job["result"]["model"])
    expected = law.simulate([0.1, 0], rows[:, 0], lambda t: [np.interp(t, knots, values)])
    np.testing.assert_allclose(rows[:, 1:], expected, atol=1e-6)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("t,other\n0,1\n", "u_x"),
        ("t,u_x\n0,1\n1,oops\n", "line 3"),
        ("t,u_x\n", "no rows"),
        ("t,u_x\n1,1\n0,2\n", "times"),
        ("u_x\n0\n1\n", "time"),
    ],
)
def test_a_bad_forces_file_is_refused(text, word, driven_job, remote, tmp_path):
    (tmp_path / "forces.csv").write_text(text)
    flags = ("--start", "x=0", "--forces", tmp_path / "forces.csv")
    assert word in complaint(2, "predict", driven_job["id"], *flags, *remote)


@pytest.mark.parametrize("text", ["t (ms),u_x\n0,0\n2000,1\n", "x,t,u_x\n0,0,0\n0.5,2,1\n"])
def test_the_time_of_a_forces_file_is_read_rightly_or_refused(text, driven_job, remote, tmp_path):
    path = tmp_path / "forces.csv"
    command = ("predict", driven_job["id"], "--start", 0, "--step", 1, "--forces", path, *remote)
    path.write_text("t,u_x\n0,0\n2,1\n")
    expected = output(*command)
    path.write_text(text)
    run = client(*command)
    assert run.stdout == expected or (run.returncode == 2 and "--forces" in run.stderr)


def test_a_very_long_forces_file_is_taken_or_refused_by_name(driven_job, remote, tmp_path):
    path = tmp_path / "forces.csv"
    path.write_text("t,u_x\n" + "".join(f"{i / 1000},1\n" for i in range(300_000)))
    run = client("predict", driven_job["id"], "--start", 0, "--forces", path, *remote)
    assert run.returncode == 0 or (run.returncode == 2 and "--forces" in run.stderr)


def test_forces_need_a_model_that_has_a_scale_for_them(swing_job, remote, tmp_path):
    (tmp_path / "forces.csv").write_text("t,u_theta\n0,1\n")
    flags = ("--start", "theta=0", "--forces", tmp_path / "forces.csv")
    assert "--force" in complaint(2, "predict", swing_job["id"], *flags, *remote)


def test_an_extra_term_is_taken_where_it_is_the_law(tmp_path, remote):
    law = Law("x", "x_dot**2/2 - 3*log(1 + x**2)")
    path = law.record(tmp_path / "well.csv", [[3, 0], [1, 0]], step=0.04, noise=1e-4)
    job = as_json("fit", path, "--search", "sparse", "--term", "log(1 + x**2)", *remote)
    found = {sympy.sympify(shape): value for shape, value in coefficients(job).items()}
    expected = sympy.sympify(law.lagrangian).as_coefficients_dict()
    assert found == pytest.approx({shape: float(c) for shape, c in expected.items()}, rel=1e-3)


def test_an_extra_term_is_left_where_it_is_not(swing, remote):
    job = as_json("fit", swing, "--term", "theta**6", *remote)
    assert set(coefficients(job)) == {"theta_dot**2", "cos(theta)"}


@pytest.mark.parametrize("search", ["auto", "polynomial", "genetic"])
def test_required_and_fixed_terms_are_in_every_model(search, tmp_path, remote):
    path = OSCILLATOR.record(tmp_path / "spring.csv", [[1, 0], [2, 0]], 8, 0.05, noise=1e-4)
    flags = ("--require", "x**4", "--fix", "x**2=-2", "--search", search)
    job = as_json("fit", path, *flags, *remote)
    assert coefficients(job)["x**2"] == -2
    assert coefficients(job)["x**4"] == pytest.approx(0, abs=1e-3)
    for member in job["result"]["front"]:
        terms = sympy.sympify(member["model"]["lagrangian"]).as_coefficients_dict()
        assert {"x**2", "x**4"} <= set(map(str, terms))


def test_no_friction_rules_it_out(swing, swing_job, remote):
    assert coefficients(swing_job, True) == pytest.approx({"theta_dot**2": 0.03}, rel=1e-2)
    job = as_json("fit", swing, "--no-friction", "--search", "sparse", *remote)
    assert {member["model"]["dissipation"] for member in job["result"]["front"]} == {"0"}
    # The forecast error must own up to what was ruled out: the noise is 0.001.
    assert job["result"]["validation"]["errors"][0] > 0.01


@pytest.mark.parametrize("flags", [("--search", "polynomial"), ("--operators", "none")])
def test_a_polynomial_stand_in_for_a_wide_swing_is_approximate(flags, swing, remote):
    result = as_json("fit", swing, *flags, *remote)["result"]
    assert "cos" not in result["model"]["lagrangian"]
    assert result["verdict"] == "VERDICT_APPROXIMATE"


def test_a_seed_gives_the_same_law_on_any_number_of_threads(start, swing):
    flags = ("--search", "genetic", "--seed", 3, "--server", start("--threads", 3).grpc)
    one, three = (as_json("fit", swing, *flags, "--threads", n)["result"] for n in (1, 3))
    assert one["front"] == three["front"]


def test_any_member_of_the_front_is_exported_and_forecasts(swing_job, remote):
    front = swing_job["result"]["front"]
    sizes = [member["size"] for member in front]
    assert len(sizes) > 1 and sizes == sorted(set(sizes))
    [chosen] = [member["model"] for member in front if member.get("chosen")]
    assert Law.of(chosen) == Law.of(swing_job["result"]["model"])
    for member in front:
        source = (swing_job["id"], "--size", member["size"], *remote)
        law = Law.of(member["model"])
        assert Law.of(as_json("export", *source)["model"]) == law
        rows = table(output("predict", *source, "--start", "1,0.5", "--duration", 2))
        np.testing.assert_allclose(rows[:, 1:], law.simulate([1, 0.5], rows[:, 0]), atol=1e-6)
    assert str(sizes[-1]) in complaint(2, "export", swing_job["id"], "--size", 99, *remote)


def test_the_energy_and_a_cyclic_momentum_are_conserved(tmp_path, remote):
    law = Law("r phi", "r_dot**2/2 + r**2*phi_dot**2/2 - 2*r**2")
    starts = [[1, 0, 0, 1.2], [1.5, 0, 0.5, 0.7]]
    job = as_json("fit", law.record(tmp_path / "polar.csv", starts, 10, noise=1e-5), *remote)
    conserved = {q["name"]: q["expression"] for q in job["result"]["model"]["conserved"]}
    assert set(conserved) == {"energy", "momentum of phi"}
    states = law.simulate([0.9, 1, 0.3, 1.5], np.linspace(0, 3, 40))
    # At the start E = 0.3²/2 + 0.9²·1.5²/2 + 2·0.9², and p = 0.9²·1.5.
    for name, value in (("energy", 2.57625), ("momentum of phi", 1.215)):
        quantity = sympy.lambdify(sympy.symbols("r phi r_dot phi_dot"), conserved[name])
        np.testing.assert_allclose(quantity(*states.T), value, rtol=2e-3)
    assert "momentum of phi" in output("get", job["id"], "--details", *remote)


def test_several_files_and_a_trial_column_are_runs_of_one_system(tmp_path, remote):
    paths = [PENDULUM.record(tmp_path / f"{a}.csv", [[a, 0]], 8, 0.04) for a in (1, 2)]
    rows = [f"{path.stem},{row}" for path in paths for row in path.read_text().split()[1:]]
    (tmp_path / "both.csv").write_text("\n".join(["take,t,theta", *rows, ""]))
    for files in (paths, [tmp_path / "both.csv", "--trial", "take"]):
        job = as_json("fit", *files, *remote)
        assert job["result"]["reading"]["runCount"] == 2
        assert coefficients(job)["cos(theta)"] == pytest.approx(9, rel=1e-4)
