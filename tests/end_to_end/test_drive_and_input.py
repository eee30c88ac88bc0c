"""A measured input and an unrecorded drive on one spring."""

import numpy as np
import pytest

from end_to_end.recordings import TIMES, assert_spring, fit, noisy, pushed, wobble, write


@pytest.mark.parametrize("frequency", [1.7, 2.7, 4.6, 8.3])
def test_both_are_found_whatever_the_drives_frequency(frequency, remote, tmp_path):
    x = pushed(lambda t: 3 * np.cos(frequency * t + 0.5) - 2 * wobble(t))
    columns = {"t": TIMES, "x": noisy(x), "voltage": wobble(TIMES)}
    result = fit(write(tmp_path / "run.csv", columns), *remote)
    assert_spring(result)
    sizes = sorted(abs(force["term"]["coefficient"]) for force in result["model"]["forceTerms"])
    assert sizes == pytest.approx([2, 3], rel=0.01)
