"""The section `field`: the time that awkward files take, over that of a clean one."""

from statistics import median

from bench.suite import acceptance
from bench.suite.acceptance import Case, Timing
from bench.suite.processes import RunError
from bench.suite.report import duration, number, paragraph, ratio_table, row, table, within_row
from bench.suite.settings import Settings

YARDSTICK, SILVERBOX = "rigs/double-pendulum", "machines/silverbox"
MOST_MEDIAN, MOST_SLOWEST, MOST_SILVERBOX = 1.5, 8, 3
REPEATS, REPEATED_UNDER_SECONDS = 3, 1  # A longer time is steady enough by itself.
CASES_FOR_EACH_YARDSTICK = 3


def _time(case: Case, repeats: int) -> Timing | RunError:
    try:
        timings = [case.run()]
        if timings[0].seconds < REPEATED_UNDER_SECONDS:
            timings += [case.run() for _ in range(repeats - 1)]
    except RunError as error:
        return error
    return Timing(median(timing.seconds for timing in timings), timings[0].verdict)


def _targets(timings: dict[str, Timing | RunError], unit: float) -> None:
    files = [timing for name, timing in timings.items() if name != SILVERBOX]
    silverbox = [timing for name, timing in timings.items() if name == SILVERBOX]
    ratio_table()
    for work, own, pick, target in [
        ("the median `field` case", files, median, MOST_MEDIAN),
        ("the slowest `field` case", files, max, MOST_SLOWEST),
        ("Silverbox", silverbox, max, MOST_SILVERBOX),
    ]:
        if failed := sum(isinstance(timing, RunError) for timing in own):
            row(work, f"{failed} failed", "–", "–", f"at most {target:g}", "**not measured**")
        elif own:
            seconds, against = pick(t.seconds for t in own), f"double pendulum: {duration(unit)}"
            within_row(work, duration(seconds), against, seconds / unit, target)


def run(settings: Settings) -> None:
    paragraph("## Files from the field")
    if not acceptance.FOLDER.exists():
        paragraph("Skipped: `../shared/acceptance` is absent.")
        return
    if not (names := settings.choose([*acceptance.names("field"), SILVERBOX], str)):
        return
    paragraph(
        "Other people's recordings as they saved them, which `../shared/data/README.md` credits, "
        "each fitted with no flags. The yardstick is the real double pendulum, which is timed "
        "again and again between them. Times are of the whole process; those under "
        f"{duration(REPEATED_UNDER_SECONDS)} are medians of repeats."
    )
    yardstick, units, timings = acceptance.case(YARDSTICK, settings), [], {}
    for index, name in enumerate(names):
        if index % CASES_FOR_EACH_YARDSTICK == 0:
            units.append(yardstick.run().seconds)
        timings[name] = _time(acceptance.case(name, settings), settings.size(REPEATS, 1))
    unit = median([*units, yardstick.run().seconds])
    table("case", "time", "over the double pendulum's", "verdict")
    for name, timing in timings.items():
        if isinstance(timing, RunError):
            row(name, "–", "–", timing)
        else:
            row(name, duration(timing.seconds), number(timing.seconds / unit), timing.verdict)
    _targets(timings, unit)
