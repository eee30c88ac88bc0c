"""The section `honesty`: how often LAW FOUND is false, on generated rigs with real defects."""

import json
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

COUNTS = {"plain": 300, "field": 300, "driven": 300}
FIRST_REPORTING_SEED = 200_000
QUICK_SEEDS = range(4)  # For tuning, so that a check of the harness gives nothing away.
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


def _rigs(settings: Settings, folder: Path) -> Iterable[Rig]:
    for family, count in COUNTS.items():
        seeds = range(FIRST_REPORTING_SEED, FIRST_REPORTING_SEED + count)
        for seed in settings.size(seeds, QUICK_SEEDS):
            if not rigs.recording_path(seed, folder / family).exists():
                rigs.save(rigs.draw(seed, family), folder / family)
            yield replace(rigs.load(seed, folder / family), csv="")  # Uploads come from the disk.


def _fit(rig: Rig, folder: Path, api: Api) -> dict:
    """The result, or else an `error`."""
    api.reconnect()
    try:
        dataset = api.upload(rigs.recording_path(rig.seed, folder / rig.family))
        return api.result(api.create(dataset, fitOptions={"timeLimitSeconds": TIME_LIMIT_SECONDS}))
    except RunError as error:
        print(f"{rig.family} rig {rig.seed}: {error}", file=sys.stderr)
        return {"error": str(error)}


def _kept_fit(rig: Rig, folder: Path, api: Api) -> dict:
    """The release's, which never changes."""
    path = folder / rig.family / f"{rig.seed}-{release.COMMIT}-{TIME_LIMIT_SECONDS}.json"
    if not path.exists():
        result = _fit(rig, folder, api)
        partial = path.with_suffix(".partial")
        partial.write_text(json.dumps(result | {"traces": [], "front": []}))
        partial.rename(path)
    return json.loads(path.read_text())


def _trial(rig: Rig, result: dict) -> Trial:
    if "error" in result:
        return Trial(rig, Judgement("declined", result["error"]), None)
    return Trial(rig, rigs.judge(rig, result), result["elapsedSeconds"])


def _try_all(
    chosen: list[Rig], folder: Path, binaries: Path, store: Path, fit: Callable[..., dict]
) -> list[Trial]:
    """One job at a time, so that the times are those of an idle server."""
    with Server(store, executable=binaries / "leastaction-server") as server:
        api = Api(server)
        return [_trial(rig, fit(rig, folder, api)) for rig in chosen]


def _share(wanted: str, trials: list[Trial]) -> Share:
    return Share(sum(trial.judgement.outcome == wanted for trial in trials), len(trials))


def _false(trials: list[Trial]) -> Share:
    return _share("false", trials)


def _false_of_found(trials: list[Trial]) -> Share:
    return _false([trial for trial in trials if trial.judgement.outcome != "declined"])


def _right(trials: list[Trial]) -> Share:
    return _share("right", [trial for trial in trials if trial.rig.lawful])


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


def _at_least(family: str, name: str, ours: Share, theirs: Share, percent: int) -> None:
    met = outcome(100 * ours.count >= percent * ours.total) if ours.total else "not measured"
    row(family, name, ours, theirs, f"at least {percent} %", met)


def _summary(family: str, ours: list[Trial], theirs: list[Trial]) -> None:
    def plain_row(name: str, measure: Callable[[list[Trial]], object]) -> None:
        row(family, name, measure(ours), measure(theirs), "", "")

    met, most = (
        outcome(100 * _false(ours).count <= MOST_FALSE * len(ours)),
        f"at most {MOST_FALSE} %",
    )
    row(family, "false `LAW FOUND`, of all rigs", _false(ours), _false(theirs), most, met)
    plain_row("false, of the `LAW FOUND` verdicts", _false_of_found)
    _at_least(family, "right, where a law exists", _right(ours), _right(theirs), LEAST_RIGHT)
    for name, pick in [
        ("coefficients", _coefficients),
        ("frequencies", _modes("frequencyHz")),
        ("damping ratios", _modes("dampingRatio")),
    ]:
        held = _held(pick(ours)), _held(pick(theirs))
        _at_least(family, f"intervals of {name} that hold the truth", *held, LEAST_COVERAGE)
        plain_row("their median width, over the true value", lambda t, pick=pick: _width(pick(t)))
    plain_row("median time", _time)
    plain_row("jobs that failed", lambda ts: sum(t.seconds is None for t in ts) if ts else "–")


def _breakdown(
    title: str, groups: Callable[[Rig], list[str]], ours: list[Trial], theirs: list[Trial]
) -> None:
    table(title, "rigs", "with a law", "right", "false", "release: right", "release: false")
    for group in sorted({group for trial in ours for group in groups(trial.rig)}, key=str.lower):
        both = [[t for t in trials if group in groups(t.rig)] for trials in (ours, theirs)]
        counts = [f(trials).count if trials else "–" for trials in both for f in (_right, _false)]
        row(group, len(both[0]), _right(both[0]).total, *counts)


def run(settings: Settings) -> None:
    folder = settings.cache / f"rigs-{rigs.source_hash()}"
    chosen = [r for r in _rigs(settings, folder) if settings.wants(f"{r.family}: {r.describe()}")]
    if not chosen:
        return
    paragraph("## Honesty")
    paragraph(
        f"{len(chosen)} generated rigs, from the seed {min(rig.seed for rig in chosen)} on in each "
        f"family, are each fitted with no flags and a limit of {TIME_LIMIT_SECONDS} s. *Plain* "
        "rigs have a column for each coordinate. *Field* rigs add other sensors, idle channels, "
        "hands and runs that differ; *driven* ones have measured inputs or unrecorded drives. "
        "A `LAW FOUND` is right if its terms, accelerations, frequencies, friction and forces "
        "agree with the true law's, by the limits in `tests/support/rigs/judge.py`. "
        "Any other is false, as is each for a rig with no law. "
        "Intervals are ± 1.96 standard errors, from the right results; coefficients count where "
        "the model has exactly the true terms, and damping ratios where friction is only viscous. "
        f"The release is commit {release.COMMIT}, which prints no modes and knows no sensors or "
        "drives, so it gets the plain rigs alone. Its results are kept between runs, so its times "
        "may be those of an earlier one."
    )
    released = release.binaries(settings)
    ours = _try_all(chosen, folder, BIN, settings.scratch / "honesty", _fit)
    plain = [rig for rig in chosen if rig.family == "plain"]
    theirs = _try_all(plain, folder, released, settings.scratch / "honesty-release", _kept_fit)
    table("family", "measure", "this build", "the release", "target", "outcome")
    for family in dict.fromkeys(rig.family for rig in chosen):
        _summary(family, *([t for t in own if t.rig.family == family] for own in (ours, theirs)))
    _breakdown("kind of rig", lambda rig: [f"{rig.family}: {rig.kind}"], ours, theirs)
    _breakdown("defect or circumstance", lambda rig: rig.tags or ["none"], ours, theirs)
