"""The section `honesty`: how often LAW FOUND is false, on generated rigs with real defects."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from bench.suite import release
from bench.suite.processes import RunError
from bench.suite.product import Api
from bench.suite.report import duration, outcome, paragraph, row, table
from bench.suite.settings import Settings
from support import rigs
from support.rigs import Interval, Judgement, Rig
from support.servers import BIN, Server

REPORTING_SEEDS = range(100_000, 100_320)
QUICK_SEEDS = range(12)  # For tuning, so that a check of the harness gives nothing away.
TIME_LIMIT_SECONDS = 20
MOST_FALSE, LEAST_RIGHT, LEAST_COVERAGE = 1, 90, 85  # Per cent.


@dataclass(frozen=True)
class Trial:
    rig: Rig
    judgement: Judgement
    seconds: float | None  # None if the job failed.


@dataclass(frozen=True)
class Share:
    count: int
    total: int

    def __str__(self) -> str:
        percent = 100 * self.count / max(self.total, 1)
        return f"{self.count} of {self.total} ({percent:.1f} %)" if self.total else "–"


def _rigs(seeds: range, folder: Path) -> Iterable[Rig]:
    for seed in seeds:
        if not rigs.recording_path(seed, folder).exists():
            rigs.save(rigs.draw(seed), folder)
        yield replace(rigs.load(seed, folder), csv="")  # Uploads come from the disk.


def _try(rig: Rig, folder: Path, api: Api) -> Trial:
    api.reconnect()
    try:
        dataset = api.upload(rigs.recording_path(rig.seed, folder))
        result = api.result(
            api.create(dataset, fitOptions={"timeLimitSeconds": TIME_LIMIT_SECONDS})
        )
    except RunError as error:
        print(f"rig {rig.seed}: {error}", file=sys.stderr)
        return Trial(rig, Judgement("declined", str(error)), None)
    return Trial(rig, rigs.judge(rig, result), result["elapsedSeconds"])


def _try_all(chosen: list[Rig], folder: Path, binaries: Path, store: Path) -> list[Trial]:
    """One job at a time, so that the times are those of an idle server."""
    with Server(store, executable=binaries / "leastaction-server") as server:
        api = Api(server)
        return [_try(rig, folder, api) for rig in chosen]


def _share(wanted: str, trials: list[Trial]) -> Share:
    return Share(sum(trial.judgement.outcome == wanted for trial in trials), len(trials))


def _false(trials: list[Trial]) -> Share:
    return _share("false", trials)


def _false_of_found(trials: list[Trial]) -> Share:
    return _false([trial for trial in trials if trial.judgement.outcome != "declined"])


def _right(trials: list[Trial]) -> Share:
    return _share("right", [trial for trial in trials if trial.rig.truth])


def _coefficients(trials: list[Trial]) -> list[Interval]:
    return [interval for trial in trials for interval in trial.judgement.coefficients]


def _modes(name: str) -> Callable[[list[Trial]], list[Interval]]:
    return lambda trials: [i for trial in trials for i in trial.judgement.modes if i.name == name]


def _held(intervals: list[Interval]) -> Share:
    return Share(sum(interval.holds for interval in intervals), len(intervals))


def _width(intervals: list[Interval]) -> str:
    return f"{100 * median(i.relative_width for i in intervals):.2g} %" if intervals else "–"


def _time(trials: list[Trial]) -> str:
    times = [trial.seconds for trial in trials if trial.seconds is not None]
    return duration(median(times)) if times else "–"


def _at_least(name: str, ours: Share, theirs: Share, percent: int) -> None:
    met = ours.total > 0 and 100 * ours.count >= percent * ours.total
    row(name, ours, theirs, f"at least {percent} %", outcome(met))


def _summary(ours: list[Trial], theirs: list[Trial]) -> None:
    both = (ours, theirs)
    table("measure", "this build", "the release", "target", "outcome")
    met = outcome(100 * _false(ours).count <= MOST_FALSE * len(ours))
    row("false `LAW FOUND`, of all rigs", *map(_false, both), f"at most {MOST_FALSE} %", met)
    row("false, of the `LAW FOUND` verdicts", *map(_false_of_found, both), "", "")
    _at_least("right, where a law exists", _right(ours), _right(theirs), LEAST_RIGHT)
    for name, pick in [
        ("coefficients", _coefficients),
        ("frequencies", _modes("frequencyHz")),
        ("damping ratios", _modes("dampingRatio")),
    ]:
        held = (_held(pick(trials)) for trials in both)
        _at_least(f"intervals of {name} that hold the truth", *held, LEAST_COVERAGE)
        row("their median width, over the true value", *(_width(pick(t)) for t in both), "", "")
    row("median time", *map(_time, both), "", "")
    row("jobs that failed", *(sum(t.seconds is None for t in trials) for trials in both), "", "")


def _breakdown(
    title: str, groups: Callable[[Rig], list[str]], ours: list[Trial], theirs: list[Trial]
) -> None:
    table(title, "rigs", "with a law", "right", "false", "release: right", "release: false")
    for group in sorted({group for trial in ours for group in groups(trial.rig)}, key=str.lower):
        both = [[t for t in trials if group in groups(t.rig)] for trials in (ours, theirs)]
        counts = [share(trials).count for trials in both for share in (_right, _false)]
        row(group, len(both[0]), _right(both[0]).total, *counts)


def run(settings: Settings) -> None:
    seeds = settings.size(REPORTING_SEEDS, QUICK_SEEDS)
    folder = settings.cache / f"rigs-{rigs.source_hash()}"
    chosen = [rig for rig in _rigs(seeds, folder) if settings.wants(rig.describe())]
    if not chosen:
        return
    paragraph("## Honesty")
    paragraph(
        f"{len(chosen)} generated rigs, from the seeds {seeds[0]} to {seeds[-1]}, are each fitted "
        f"with no flags and a limit of {TIME_LIMIT_SECONDS} s. A `LAW FOUND` is right if its "
        "terms, accelerations, frequencies and friction agree with the true law's, by the limits "
        "in `tests/support/rigs/judge.py`. Any other is false, as is each for a rig with no law. "
        "Intervals are ± 1.96 standard errors, from the right results; coefficients count where "
        "the model has exactly the true terms, and damping ratios where friction is only viscous. "
        f"The release is commit {release.COMMIT}, which prints no modes."
    )
    released = release.binaries(settings)
    ours = _try_all(chosen, folder, BIN, settings.scratch / "honesty")
    theirs = _try_all(chosen, folder, released, settings.scratch / "honesty-release")
    _summary(ours, theirs)
    _breakdown("kind of rig", lambda rig: [rig.kind], ours, theirs)
    _breakdown("defect or circumstance", lambda rig: rig.tags or ["none"], ours, theirs)
