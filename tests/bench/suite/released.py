"""The section `released`: what the cases that the release already passed now cost."""

from pathlib import Path
from statistics import median

from bench.suite import acceptance, release
from bench.suite.acceptance import Case
from bench.suite.processes import RunError
from bench.suite.report import duration, number, paragraph, ratio_table, row, table, within_row
from bench.suite.settings import Settings
from support.servers import BIN

GROUPS = ["paper", "first", "rigs", "noisy", "driven", "refuse", "files", "free"]
TIME_LIMIT_SECONDS = 20
MOST_RATIO = 1.3
REPEATS, REPEATED_UNDER_SECONDS = 3, 0.5  # A longer time is steady enough by itself.


def _compare(case: Case, released: Path, repeats: int, turn: int) -> tuple[float, float]:
    """Prints the case's row, and returns both times."""
    both: tuple[list, list] = ([], [])
    for repeat in range(repeats):
        # Each goes first in turn, so that neither always finds the file in the cache.
        for side in (0, 1) if (turn + repeat) % 2 else (1, 0):
            both[side].append(case.run((BIN, released)[side]))
        if max(own[-1].seconds for own in both) > REPEATED_UNDER_SECONDS:
            break
    ours, theirs = (median(timing.seconds for timing in own) for own in both)
    verdicts = " / ".join(dict.fromkeys(own[0].verdict for own in both))
    row(case.name, duration(ours), duration(theirs), number(ours / theirs), verdicts)
    return ours, theirs


def run(settings: Settings) -> None:
    paragraph("## Beside the release")
    if not acceptance.FOLDER.exists():
        paragraph("Skipped: `../shared/acceptance` is absent.")
        return
    if not (names := settings.choose(acceptance.names(*GROUPS), str)):
        return
    paragraph(
        f"The acceptance cases that the release, commit {release.COMMIT}, was held to. Both builds "
        f"fit each in turn, with its own flags and a limit of {TIME_LIMIT_SECONDS} s. Times are of "
        f"the whole process; those under {duration(REPEATED_UNDER_SECONDS)} are medians of repeats."
    )
    released, times = release.binaries(settings), []
    table("case", "this build", "the release", "ratio", "verdict (ours first, if they differ)")
    for turn, name in enumerate(names):
        case = acceptance.case(name, settings).limited(TIME_LIMIT_SECONDS)
        try:
            times.append(_compare(case, released, settings.size(REPEATS, 1), turn))
        except RunError as error:
            row(name, "–", "–", "–", error)
    ratio_table()
    work = f"all {len(names)} cases"
    if failed := len(names) - len(times):
        row(work, f"{failed} failed", "–", "–", f"at most {MOST_RATIO:g}", "**not measured**")
        return
    ours, theirs = map(sum, zip(*times, strict=True))
    within_row(work, duration(ours), f"the release: {duration(theirs)}", ours / theirs, MOST_RATIO)
