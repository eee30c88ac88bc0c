"""Markdown on standard output, flushed line by line."""

import math
import textwrap


def paragraph(text: str) -> None:
    lines = textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)
    print(f"\n{lines}", flush=True)


def row(*cells: object) -> None:
    print("|", " | ".join(str(cell).replace("|", "\\|") for cell in cells), "|", flush=True)


def table(*headers: str) -> None:
    print()
    row(*headers)
    row(*["---"] * len(headers))


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    if math.isinf(seconds):
        return "never"
    return f"{number(seconds * 1000)} ms" if seconds < 1 else f"{number(seconds)} s"


def megabytes(size: float) -> str:
    return f"{number(size / 1e6)} MB"


def outcome(met: bool) -> str:
    return "met" if met else "**missed**"


def ratio_table() -> None:
    table("work", "measured", "against", "ratio", "target", "outcome")


def faster_row(
    work: str, ours: float, theirs: float, rival: str, target: float, bound: bool = False
) -> None:
    """A row of ratio_table. With `bound`, the rival would have taken longer than `theirs`."""
    ratio, over = theirs / ours, "over " if bound else ""
    result = "undecided" if bound and 0 < ratio < target else outcome(ratio >= target)
    against = f"{rival}: {over}{duration(theirs)}"
    row(work, duration(ours), against, over + number(ratio), f"at least {target:g}", result)


def within_row(work: str, measured: str, against: str, ratio: float, target: float) -> None:
    """A row of ratio_table for a cost that has a ceiling."""
    row(work, measured, against, number(ratio), f"at most {target:g}", outcome(ratio <= target))
