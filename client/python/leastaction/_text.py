"""Results for a reader: as text for a terminal, and as Markdown and LaTeX for a notebook."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from ._api import Message, enum_words

Entries: TypeAlias = Iterator[tuple[str, str]]
_WIDTH = 100
_MARGIN = 10
_MOST_LISTED = 12


def printable(text: str) -> str:
    """Headers come from strangers' files, and must not steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def entries(items: Iterable[tuple[str, str]]) -> str:
    return "\n".join(
        textwrap.fill(
            printable(text),
            _WIDTH,
            initial_indent=printable(f"{label} ").ljust(_MARGIN),
            subsequent_indent=" " * _MARGIN,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for label, text in items
    )


def markdown(items: Iterable[tuple[str, str]]) -> str:
    def escaped(text: str) -> str:
        # A notebook's mathematics finds even a dollar that is written as an entity.
        text = printable(text).replace("$", "\N{FULLWIDTH DOLLAR SIGN}")
        return re.sub(r"[][\\`*_<>&|~]", lambda mark: f"&#{ord(mark[0])};", text)

    return "\n".join(f"- **{label}** {escaped(text)}" for label, text in items)


def _with_error(value: float, error: float) -> str:
    if not (0 < error < math.inf and math.isfinite(value)):
        return f"{value:.7g}"
    digits = math.floor(math.log10(max(abs(value), error))) - math.floor(math.log10(error)) + 2
    return f"{value:#.{min(digits, 7)}g} ± {error:.2g}"


def _formulas(model: Message) -> Iterator[tuple[str, str, Message]]:
    """The name in text and in LaTeX, and the formula, of L, R and each Q."""
    yield "L", "L", model.lagrangian_formula
    if model.dissipation != "0":
        yield "R", "R", model.dissipation_formula
    for coordinate, force in zip(model.coordinates, model.force_formulas, strict=False):
        if force.text != "0":
            yield f"Q_{coordinate.name}", f"Q_{{{coordinate.latex}}}", force


def latex(model: Message) -> str:
    lines = r" \\ ".join(f"{name} &= {formula.latex}" for _, name, formula in _formulas(model))
    return r"$$\begin{aligned} " + re.sub("[$<>]", " ", printable(lines)) + r" \end{aligned}$$"


def _arm_entries(model: Message) -> Entries:
    def listed(numbers: Message) -> str:
        return ", ".join(
            f"{n.symbol} {_with_error(n.value, n.standard_error)} {n.unit}".rstrip()
            for n in numbers
        )

    for joint in model.joints:
        place = listed(joint.placement) if joint.placed else "the data leaves its place open"
        yield "Joint", f"{joint.coordinate}: {place}"
        yield "Link", listed(joint.parameters)


def _torque_entry(torques: Message, title: str) -> tuple[str, str]:
    each = ", ".join(f"{j.coordinate} {100 * j.relative_error:.2g} %" for j in torques.joints)
    return "Torques", f"{title} {100 * torques.relative_error:.3g} % in all; by joint: {each}"


def formula_entries(model: Message) -> Entries:
    if model.joints:  # An arm's L fills pages.
        yield from _arm_entries(model)
        return
    for name, _, formula in _formulas(model):
        yield f"{name} =", formula.text


def symbol_entries(model: Message) -> Entries:
    """LaTeX has short symbols for long names."""
    named = [*model.coordinates, *model.inputs]
    if renamed := [f"{n.symbol} is {n.name}" for n in named if n.symbol not in ("", n.name)]:
        yield "Symbols", "; ".join(renamed)


def legend_entries(model: Message) -> Entries:
    for signal in () if model.joints else model.inputs:
        late = f", and acts {signal.delay_seconds:.3g} s late" if signal.delay_seconds else ""
        yield "Input", f"{signal.name} is '{signal.header}'{late}"
    for sensor in model.sensors:
        yield "Sensor", f"'{sensor.header}' shows {sensor.formula.text}"


def _story(column: Message) -> str:
    header = column.channel or column.header
    name = f"'{header}'" if header else f"column {column.number}"
    match enum_words(column, "role").lower():
        case "coordinate" | "input" as role:
            return f"{name} is the {role} {column.coordinate}, {column.detail}".removesuffix(", ")
        case "velocity":
            return f"{name} is the velocity of {column.coordinate}"
        case "force":
            return f"{name} is the force on {column.coordinate}"
        case "left out":
            return f"{name} is left out: {column.detail}"
    return f"{name} is {column.detail}"


def _listed(parts: list[str]) -> str:
    more = [f"and {len(parts) - _MOST_LISTED} more"] * (len(parts) > _MOST_LISTED)
    return "; ".join(parts[:_MOST_LISTED] + more)


def reading_entries(reading: Message) -> Entries:
    runs = f"{reading.run_count} run{'s' * (reading.run_count != 1)}"
    columns = [column for file in reading.files for column in file.columns]
    columns.sort(key=lambda column: enum_words(column, "role") == "LEFT OUT")
    stories = _listed(list(dict.fromkeys(map(_story, columns))))
    yield (
        "Read",
        f"{reading.row_count} rows in {runs}, {reading.step_seconds:.4g} s apart; {stories}",
    )
    if cuts := [
        f"{cut.from_seconds:.4g} to {cut.to_seconds:.4g} s of '{cut.run}', {cut.reason}"
        for cut in reading.cuts
    ]:
        yield "Cut", _listed(cuts)
    for note in reading.notes:
        yield "Note", note


def result_entries(result: Message) -> Entries:
    for number, mode in enumerate(result.modes, 1):
        text = f"{_with_error(mode.frequency_hz, mode.frequency_standard_error)} Hz"
        if mode.damping_ratio:
            damping = _with_error(mode.damping_ratio, mode.damping_ratio_standard_error)
            text += f", damping ratio {damping}"
            text += ", at the recorded amplitudes" * mode.equivalent_damping
        yield f"Mode {number}" if len(result.modes) > 1 else "Mode", text
    if result.runs:
        yield "Runs", f"This is the first of {len(result.runs)} runs that differ; see .runs."
    yield "Verdict", f"{enum_words(result, 'verdict')}. {result.reason}"
    if result.HasField("torques"):
        yield _torque_entry(result.torques, "held-out error")
    yield from reading_entries(result.reading)
    for note in result.notes:
        yield "Note", note


def score_entries(score: Message) -> Entries:
    yield "Law", f"{enum_words(score, 'standing')}. {score.reason}"
    arm = score.HasField("torques")
    for shift in score.shifts:
        if arm and not shift.moved:
            continue  # It has some seventy.
        yield (
            "Moved" if shift.moved else "Same",
            f"{shift.part} {shift.term.text}: saved {shift.saved:.6g}, now {shift.measured:.6g}, "
            f"{shift.deviations:+.1f} standard errors",
        )
    if arm:
        yield _torque_entry(score.torques, "error")
    else:
        yield "Free run", f"RMS error of {100 * score.free_run_relative_error:.2g} % of the motion"
    yield from reading_entries(score.reading)
