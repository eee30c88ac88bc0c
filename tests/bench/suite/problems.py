"""The recordings on which the tools are compared, each with what judges a model of it."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import savgol_filter

from bench.adapters.task import DEGREE, read_runs
from bench.suite import judge, libraries
from bench.suite.settings import Settings
from bench.suite.systems import System
from support.servers import SHARED

RIG_FOLDER = SHARED / "data" / "multi-arm"
RIGS = ["single", "double", "triple"]
RIG_HORIZON, SIMULATED_HORIZON = 1, 2
RIG_WINDOW = 81


@dataclass(frozen=True, eq=False)
class Problem:
    name: str
    path: Path
    names: str
    hints: libraries.Hints
    window: int  # Of the peers' smoother, in rows.
    stretches: list[judge.Stretch]


@cache
def rig(size: str) -> Problem:
    names, step, runs = read_runs(RIG_FOLDER / f"{size}_validation.csv")
    stretches = [each for run in runs for each in judge.measured_stretches(run, step, RIG_HORIZON)]
    path, hints = RIG_FOLDER / f"{size}_train.csv", libraries.for_rig(names)
    return Problem(f"real {size} pendulum", path, " ".join(names), hints, RIG_WINDOW, stretches)


def _best_window(system: System, path: Path) -> int:
    """The window whose accelerations are nearest to the true ones, which no user could know."""
    run = read_runs(path)[2][0]
    states = system.law.simulate(system.starts[0], system.times)
    truth = np.array([system.law.accelerations(state) for state in states])
    windows = [9, 11, 15, 21, 31, 41, 51, 61, 81, 101, 131, 161, 201, 261]
    inner = slice(windows[-1] // 2, -windows[-1] // 2)

    def error(window: int) -> float:
        smoothed = savgol_filter(run, window, DEGREE, 2, system.step, axis=0)
        return float(np.linalg.norm((smoothed - truth)[inner]))

    return min(windows, key=error)


_simulated: dict[str, Problem] = {}


def simulated(system: System, settings: Settings) -> Problem:
    name = f"{system.name}, noise {system.noise:g}" if system.noise else system.name
    if name not in _simulated:
        path, hints = system.recording(settings), libraries.for_system(system)
        stretches = judge.simulated_stretches(system, SIMULATED_HORIZON)
        window = _best_window(system, path)
        _simulated[name] = Problem(name, path, system.law.names, hints, window, stretches)
    return _simulated[name]
