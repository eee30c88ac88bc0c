"""Installs and runs the peers, each in an environment of its own."""

import json
import math
import subprocess
from dataclasses import asdict, dataclass
from functools import cache

from bench.suite.judge import Model, forecast_error
from bench.suite.problems import Problem
from bench.suite.processes import RunError, Usage, measure
from bench.suite.settings import CORES, Settings
from support.servers import ROOT, clean_environment

PEERS = ["PySINDy", "py-xl-sindy", "pyoperon"]
TIMEOUT_SECONDS = 60
# A peer may use every core, as we do, and is not made to compile its modules at each start.
ENVIRONMENT = clean_environment(OPENBLAS_NUM_THREADS=str(CORES), PYTHONDONTWRITEBYTECODE="")


@dataclass(frozen=True)
class Candidate:
    setting: str
    size: str
    seconds: float  # In process: reading, smoothing and this setting's fit.
    error: float


@dataclass(frozen=True)
class Attempt:
    candidates: list[Candidate]
    usage: Usage

    @property
    def best(self) -> Candidate:
        """By the judge's own measure; of those within a hundredth of it, the quickest."""
        least = min(candidate.error for candidate in self.candidates)
        return min((c for c in self.candidates if c.error <= 1.01 * least), key=lambda c: c.seconds)


def _adapter(peer: str) -> str:
    return f"bench.adapters.with_{peer.lower().replace('-', '_')}"


@cache
def _install(peer: str) -> str | RunError:
    # One import shows that it runs here, and keeps compiling and a cold disk out of the timings.
    script = 'source scripts/common.sh; use_python "$1" isolated; python -c "import $2" >&2'
    command = ["bash", "-c", f"{script}; command -v python", "bash"]
    command += [f"tests/bench/requirements/{peer.lower()}.txt", _adapter(peer)]
    try:
        return measure(command, ENVIRONMENT, timeout=1200)[0].strip()
    except RunError as error:
        return RunError(f"does not install or start here ({error})")


def _python(peer: str) -> str:
    python = _install(peer)
    if isinstance(python, RunError):
        raise python
    return python


def version(peer: str) -> str:
    script = f"import importlib.metadata as m; print(m.version('{peer}'))"
    try:
        found = subprocess.check_output([_python(peer), "-c", script], text=True, cwd=ROOT)
    except RunError as error:
        return f"{peer} {error}"
    return f"{peer} {found.strip()}"


def search_seconds(settings: Settings) -> int:
    """What pyoperon gets for one recording."""
    return settings.size(6, 1)


def run(peer: str, problem: Problem, seconds: int = 0) -> tuple[list[dict], Usage]:
    """The peer's whole process."""
    task = asdict(problem.hints) | {"path": str(problem.path), "window": problem.window}
    task |= {"seconds": seconds, "threads": CORES}
    command = [_python(peer), "-m", _adapter(peer), json.dumps(task)]
    output, usage = measure(command, ENVIRONMENT, TIMEOUT_SECONDS + seconds)
    return json.loads(output.splitlines()[-1]), usage


def run_with_control(task: dict) -> list[dict]:
    """PySINDy's offers for a machine that an input drives."""
    command = [_python("PySINDy"), "-m", _adapter("PySINDy-control"), json.dumps(task)]
    return json.loads(measure(command, ENVIRONMENT, TIMEOUT_SECONDS)[0].splitlines()[-1])


@cache
def attempt(peer: str, problem: Problem, seconds: int = 0) -> Attempt:
    """Runs a peer, and judges each model that it offers."""
    offers, usage = run(peer, problem, seconds)
    if not offers:
        raise RunError("gave no model")
    errors: dict[Model, float] = {}
    candidates = []
    for offer in offers:
        model = Model(problem.names, offer["lagrangian"], forces=tuple(offer["forces"]))
        if model not in errors:
            errors[model] = forecast_error(model, problem.stretches)
        candidates.append(
            Candidate(offer["setting"], offer["size"], offer["seconds"], errors[model])
        )
    return Attempt(candidates, usage)


def time_to_reach(result: Attempt, error: float) -> float:
    return min((c.seconds for c in result.candidates if c.error <= error), default=math.inf)
