"""One ring-down in the text that instruments write, and files that hold next to nothing."""

import numpy as np
import pytest

from end_to_end.recordings import FOUND, TIMES, assert_spring, fit, noisy, ring, write
from support.servers import client

X = noisy(ring())


def rows(form, times=TIMES):
    return [form.format(t=t, x=x) for t, x in zip(times, X, strict=True)]


PLAIN, BARE = rows("{t:.2f},{x:.5f}"), rows("{x:.5f}")
MILLISECONDS = 1000 * TIMES
TEXTS = {
    "one row out of order": ["t,x", *PLAIN[:400], PLAIN[401], PLAIN[400], *PLAIN[402:]],
    "one row far out of order": ["t,x", *PLAIN[:400], *PLAIN[401:430], PLAIN[400], *PLAIN[430:]],
    "alternate rows": [
        "__time,/cart/position,/battery/voltage",
        *rows("{t:.2f},{x:.5f},\n{t:.2f}5,,12.1"),
    ],
    "trailer": ["t,x", *PLAIN, "", "Statistics", "Mean,0.002", "Count,1000", "End of export"],
    "rate above": ["Sample rate: 50 Hz", "x", *BARE],
    "interval above": ["Sample interval: 20 ms", "x", *BARE],
    "numbers above": ["1000", "3,7", "t,x", *PLAIN],
    "a line for each channel": [",".join(map(str, values)) for values in (TIMES, X)],
    "named lines": [";".join(map(str, line)) for line in (["t", *TIMES], ["x", *X])],
    "the clock last, with no header": rows("{x:.5f},{t:.2f}"),
    "tolerance": ["Time (s),Position (meters) (± 0.0025m)", *PLAIN],
    "units in cells": ["t,x", *rows("{t:.0f} ms,{x:.5f} m", MILLISECONDS)],
    "full-width brackets": ["时间（ms）,位移（m）", *rows("{t:.0f},{x:.5f}", MILLISECONDS)],
}
NAN, ZERO = np.nan * TIMES, 0 * TIMES
LAWLESS = {
    **{f"{n} rows": {"t": TIMES[:n], "x": X[:n]} for n in (0, 1, 2, 5)},
    "no numbers": {"t": TIMES, "x": NAN},
    "a stopped clock": {"t": ZERO, "x": ZERO},
    "a constant gyroscope": {"t": TIMES, "Gyroscope z (rad/s)": ZERO + 0.02},
    "a still accelerometer": {"t": TIMES, "Acceleration z (m/s^2)": noisy(ZERO + 9.81)},
    "a still marker": {"t": TIMES, "x (px)": ZERO + 320, "y (px)": ZERO + 240},
    "only an input": {"t": TIMES, "force (N)": noisy(ZERO)},
}


def save(folder, lines):
    (folder / "lab.csv").write_text("\n".join(lines) + "\n", "utf-8")
    return folder / "lab.csv"


@pytest.mark.parametrize("kind", TEXTS)
def test_each_kind_of_text_gives_the_spring(kind, tmp_path, remote):
    result = fit(save(tmp_path, TEXTS[kind]), *remote)
    assert_spring(result)
    assert result["reading"]["runCount"] == 1 and int(result["reading"]["rowCount"]) >= 990


@pytest.mark.parametrize("kind", ["units in cells", "full-width brackets"])
def test_the_unit_is_read(kind, tmp_path, remote):
    assert fit(save(tmp_path, TEXTS[kind]), *remote)["model"]["coordinates"][0]["unit"] == "m"


def test_a_unit_above_the_data_is_applied(tmp_path, remote):
    lines = ["Angle unit: deg", "t,x", *PLAIN]
    [covered] = fit(save(tmp_path, lines), *remote)["ranges"]
    assert covered["maxPosition"] == pytest.approx(np.radians(1), rel=0.01)


@pytest.mark.parametrize("header", ["JD", "Julian day", "time"])
def test_julian_days_become_seconds(header, tmp_path, remote):
    lines = [f"{header},x", *rows("{t:.4f},{x:.5f}", 2460000.5 + TIMES)]
    assert_spring(fit(save(tmp_path, lines), *remote), 9 / 86400**2, 0.2 / 86400)


@pytest.mark.parametrize("kind", LAWLESS)
def test_a_file_with_no_motion_is_refused_or_has_no_law(kind, tmp_path, remote):
    run = client("fit", write(tmp_path / "odd.csv", LAWLESS[kind]), "--json", *remote)
    assert run.returncode in (0, 2) and FOUND not in run.stdout
    assert run.stderr if run.returncode else "VERDICT_NO_LAW" in run.stdout


def test_a_time_unit_above_the_data_is_applied(remote, tmp_path):
    path = write(tmp_path / "run.csv", {"t": 1000 * TIMES, "x": noisy(ring())})
    path.write_text("Time unit: ms\n" + path.read_text())
    assert_spring(fit(path, *remote))
