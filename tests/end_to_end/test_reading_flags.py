"""The flags that settle a reading, and their bad values."""

import numpy as np
import pytest

from end_to_end.recordings import (
    TIMES,
    assert_spring,
    fit,
    noisy,
    pushed,
    ring,
    roles,
    wobble,
    write,
)
from support.cli import complaint


@pytest.mark.parametrize(("window", "stiffness"), [(":9.9", 9), ("10:", 16), ("11:19", 16)])
def test_a_window_picks_the_stretch(window, stiffness, tmp_path, remote):
    x = np.where(TIMES < 10, ring(), ring(TIMES - 10, 16))
    path = write(tmp_path / "two.csv", {"t": 100 + TIMES, "x": noisy(x)})
    assert_spring(fit(path, "--window", window, *remote), stiffness)


@pytest.mark.parametrize(("unit", "seconds"), [("us", 1e-6), ("ms", 1e-3), ("min", 60)])
def test_a_time_unit_overrides_the_header(unit, seconds, tmp_path, remote):
    path = write(tmp_path / "clock.csv", {"t (s)": TIMES / seconds, "x": noisy(ring())})
    assert_spring(fit(path, "--time-unit", unit, *remote))


@pytest.mark.parametrize("column", ["other", "2"])
def test_an_ignored_column_is_left_out(column, tmp_path, remote):
    columns = {"t": TIMES, "other": ring(stiffness=20), "x": noisy(ring())}
    result = fit(write(tmp_path / "two.csv", columns), "--ignore", column, *remote)
    assert_spring(result)
    assert roles(result)["other"] == "ROLE_LEFT_OUT"


@pytest.mark.parametrize(("kind", "order"), [("rate", 1), ("acceleration", 2)])
def test_a_sensor_is_named(kind, order, tmp_path, remote):
    path = write(tmp_path / "raw.csv", {"t": TIMES, "ch": noisy(0.1 * ring(derivative=order))})
    result = fit(path, "--sensor", f"ch={kind}", *remote)
    assert_spring(result)
    assert f"_{'d' * order}ot" in result["model"]["sensors"][0]["expression"]


def test_an_input_is_named(tmp_path, remote):
    path = write(tmp_path / "raw.csv", {"t": TIMES, "a": wobble(TIMES), "b": noisy(pushed(wobble))})
    result = fit(path, "--input", "a", *remote)
    assert_spring(result)
    assert roles(result)["a"] == "ROLE_INPUT"


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        *((f"--window={bad}", "window") for bad in ("5", "a:b", "9:3", "4:4", "nan:3", "50:60")),
        ("--window=4:4.01", "window"),
        ("--time-unit=furlong", "furlong"),
        ("--ignore=absent", "absent"),
        ("--ignore=9", "9"),
        ("--ignore=x,u,empty", "column"),
        ("--ignore=x --coordinates=x", "x"),
        ("--sensor=x", "sensor"),
        ("--sensor=x=jerk", "jerk"),
        ("--sensor=absent=rate", "absent"),
        ("--input=absent", "absent"),
        ("--ignore=x,u", "no motion"),
        ("--input=x --coordinates=x", "x"),
    ],
)
def test_a_bad_value_is_refused_by_name(flags, word, tmp_path, remote):
    columns = {"t": TIMES, "x": noisy(ring()), "u": 0 * TIMES, "empty": np.nan * TIMES}
    assert word in complaint(2, "fit", write(tmp_path / "x.csv", columns), *flags.split(), *remote)
