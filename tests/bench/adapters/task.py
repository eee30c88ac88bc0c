"""What the adapters share: the task in their first argument, the smoother, and their answer."""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from scipy.signal import savgol_filter

DEGREE = 7


@dataclass(frozen=True)
class Offer:
    """A model: d/dt dL/dv - dL/dq = forces, as Python text."""

    setting: str
    size: str
    seconds: float
    lagrangian: str
    forces: list[str]


@dataclass(frozen=True)
class Motion:
    names: list[str]
    positions: np.ndarray
    velocities: np.ndarray
    accelerations: np.ndarray

    @property
    def states(self) -> np.ndarray:
        return np.hstack([self.positions, self.velocities])

    @property
    def state_names(self) -> list[str]:
        return self.names + [f"{name}_dot" for name in self.names]

    @property
    def unit_masses(self) -> str:
        """The Lagrangian under which forces are accelerations."""
        return " + ".join(f"{name}_dot**2/2" for name in self.names)


def read_runs(path: Path) -> tuple[list[str], float, list[np.ndarray]]:
    """The coordinates' names, the step, and the positions of each run. They follow the column t,
    which restarts for each run."""
    with path.open() as file:
        header = file.readline().strip().split(",")
        rows = np.loadtxt(file, delimiter=",")
    clock = header.index("t")
    steps = np.diff(rows[:, clock])
    runs = np.split(rows[:, clock + 1 :], np.flatnonzero(steps < 0) + 1)
    return header[clock + 1 :], float(np.median(steps)), runs


def smoothed(task: dict, most_rows: int | None = None) -> Motion:
    """Leaves out the ends of each run, where the smoother is poor, and rows so near to each other
    that they would only cost the peer time."""
    names, step, runs = read_runs(Path(task["path"]))
    window = task["window"]
    stride = max(1, window // 16, sum(map(len, runs)) // most_rows if most_rows else 1)
    kept = slice(window // 2, -(window // 2), stride)
    series = [
        np.vstack([savgol_filter(run, window, DEGREE, order, step, axis=0)[kept] for run in runs])
        for order in range(3)
    ]
    return Motion(names, *series)


def weighted_sum(coefficients: Iterable[float], terms: Iterable[str]) -> str:
    pairs = zip(coefficients, terms, strict=True)
    return " + ".join(f"{float(c)!r}*({term})" for c, term in pairs if c) or "0"


def serve(fit: Callable[[dict], Iterable[Offer]]) -> None:
    """Prints the offers as the last line, after whatever the peer logs."""
    offers = [asdict(offer) for offer in fit(json.loads(sys.argv[1]))]
    print(f"\n{json.dumps(offers)}")
