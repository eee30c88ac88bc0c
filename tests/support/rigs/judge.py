"""Whether a printed law is the rig's. The limits were set before any result was seen."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import sympy

from support.rigs.coverage import Interval, coefficient_intervals, mode_intervals
from support.rigs.forcing import input_faults, printed_forces, pushes
from support.rigs.frames import reframed
from support.rigs.mechanics import Mechanics
from support.rigs.rig import Rig, Truth

ACCELERATION_ERROR = 0.03
ACCELERATION_ERROR_IF_SHORT = 0.05
SHORT_PERIODS = 5
FREQUENCY_ERROR = 0.015
LOSS_ERROR = 0.25
FORCE_ERROR = 0.1  # By itself, as near resonance a force is a small part of the acceleration.
SPURIOUS_DECAY = 0.03
SPARE_TERMS = 1


@dataclass(frozen=True)
class Judgement:
    outcome: Literal["right", "false", "declined"]
    reason: str
    # The intervals of a right result.
    coefficients: list[Interval] = field(default_factory=list)
    modes: list[Interval] = field(default_factory=list)


def _beside(states: np.ndarray) -> np.ndarray:
    """The positions of one moment with the velocities of another."""
    positions, velocities = np.hsplit(states, 2)
    return np.hstack([positions, np.random.default_rng(0).permutation(velocities)])


def _monomials(law: Mechanics) -> list[sympy.Expr]:
    return [term for term in sympy.Add.make_args(sympy.expand(law.lagrangian)) if term.free_symbols]


def _form_faults(truth: Truth, true: Mechanics, model: Mechanics) -> Iterator[str]:
    for power in model.lagrangian.atoms(sympy.Pow):
        if power.free_symbols and not (
            power.exp.is_number and power.exp > 0 and power.exp % 1 == 0
        ):
            yield f"L has {power}"
    # A cosine may stand for a square, but not for a quartic, nor where the header says "length".
    may_wave = true.lagrangian.has(sympy.cos) or (
        model.lagrangian.has(sympy.cos) and sympy.Poly(true.lagrangian).total_degree() == 2
    )
    angles = {q for q, length in zip(model.positions, truth.lengths, strict=True) if not length}
    for call in model.lagrangian.atoms(sympy.Function):
        if not (may_wave and call.func in (sympy.sin, sympy.cos) and call.free_symbols <= angles):
            yield f"L has {call}"
    ours, theirs = len(_monomials(true)), len(_monomials(model))
    if theirs > ours + SPARE_TERMS:
        yield f"L has {theirs} terms for {ours}"


def _acceleration_faults(
    truth: Truth, limit: float, true: Mechanics, model: Mechanics, printed: dict
) -> Iterator[str]:
    for where, points in [("on", truth.states), ("beside", _beside(truth.states))]:
        if not np.linalg.eigvalsh(model.mass(points)).min() > 0:
            yield f"the mass is not positive {where} the motion"
        wanted, (true_push, push) = (
            true.accelerations(points),
            pushes(truth, true, model, printed, points),
        )
        misses = np.linalg.norm(model.accelerations(points) + push - wanted - true_push, axis=0)
        # Not over their sum, which is nothing where a spring bears a steady force.
        error = np.max(misses / np.linalg.norm(np.hypot(wanted, true_push), axis=0))
        if not error <= limit:
            yield f"accelerations are off by {error:.1%} {where} the motion"
        if truth.forces:
            sizes = truth.states[:, true.count :].std(axis=0)
            error = np.linalg.norm((push - true_push) / sizes) / np.linalg.norm(true_push / sizes)
            if not error <= FORCE_ERROR:
                yield f"the force is off by {error:.1%} {where} the motion"


def _frequency_faults(truth: Truth, true: Mechanics, model: Mechanics) -> Iterator[str]:
    if truth.rest is None:
        return
    scales = truth.states.std(axis=0)
    wanted = np.abs(true.roots(truth.rest, scales))
    roots = model.roots(model.rest_near(truth.rest, scales), scales)
    if len(roots) != len(wanted):
        yield "the rest position is not stable"
    elif not (error := np.abs(roots.imag / wanted - 1).max()) <= FREQUENCY_ERROR:
        yield f"a frequency is off by {error:.1%}"


def _friction_faults(truth: Truth, true: Mechanics, model: Mechanics) -> Iterator[str]:
    # Both act on the true momenta, so that the scale of the printed L does not matter.
    momenta = true.momenta(truth.states)
    wanted, power = (np.sum(momenta * law.braking(truth.states), axis=1) for law in (true, model))
    if true.dissipation == 0:
        energy = true.kinetic_energy(truth.states).max()
        change = np.expm1(-power.mean() * truth.run_seconds / (2 * energy))
        if not abs(change) < SPURIOUS_DECAY:
            yield f"R changes the amplitude by {change:+.1%}, and the rig has no friction"
        return
    shares = {"takes out": power.sum() / wanted.sum()}
    if -wanted.min() > 1e-6 * wanted.max():
        # On a limit cycle the losses and gains cancel, so each is compared by itself.
        shares["takes out"] = power.clip(min=0).sum() / wanted.clip(min=0).sum()
        shares["feeds in"] = power.clip(max=0).sum() / wanted.clip(max=0).sum()
    for verb, share in shares.items():
        if not abs(share - 1) <= LOSS_ERROR:
            yield f"R {verb} {share:.0%} of the true energy"


def _faults(
    rig: Rig, truth: Truth, true: Mechanics, model: Mechanics, printed: dict
) -> Iterator[str]:
    limit = ACCELERATION_ERROR_IF_SHORT if rig.periods < SHORT_PERIODS else ACCELERATION_ERROR
    yield from input_faults(truth, printed)
    yield from _form_faults(truth, true, model)
    yield from _acceleration_faults(truth, limit, true, model, printed)
    yield from _frequency_faults(truth, true, model)
    yield from _friction_faults(truth, true, model)


def _judge_model(rig: Rig, truth: Truth, printed: dict, modes: list[dict]) -> Judgement:
    names = [coordinate["name"] for coordinate in printed["coordinates"]]
    if len(names) != len(truth.names):
        return Judgement("false", f"{len(names)} coordinates for {len(truth.names)}")
    if not truth.forces and any(force != "0" for force in printed_forces(printed)):
        return Judgement("false", "a force acts, and the rig has none")

    model = Mechanics(names, printed["lagrangian"], printed.get("dissipation", "0"))
    try:
        with np.errstate(all="ignore"):  # What is not a number fails its comparison.
            truth = reframed(truth, model)
            true = Mechanics(truth.names, truth.lagrangian, truth.dissipation)
            fault = next(_faults(rig, truth, true, model, printed), None)
    except np.linalg.LinAlgError:
        fault = "the mass or the stiffness is singular"
    if fault:
        return Judgement("false", fault)
    terms = printed.get("terms", [])
    return Judgement(
        "right",
        "agrees with the truth",
        coefficient_intervals(truth, true, model, terms, _beside(truth.states)),
        mode_intervals(truth, rig.friction, modes),
    )


def judge(rig: Rig, result: dict) -> Judgement:
    """`result` is a Result in JSON form."""
    if (verdict := result.get("verdict", "no verdict")) != "VERDICT_LAW_FOUND":
        return Judgement("declined", verdict.removeprefix("VERDICT_"))
    if not (truth := rig.truth):
        return Judgement("false", "the rig has no law")
    # The intervals are the first run's alone, as the others share most of its numbers.
    first = _judge_model(rig, truth, result["model"], result.get("modes", []))
    if first.outcome == "false" or not (truth.runs or result.get("runs")):
        return first
    models = [run["model"] for run in result.get("runs", [])] or [result["model"]] * rig.runs
    if len(models) != rig.runs:
        return Judgement("false", f"{len(models)} runs for {rig.runs}")
    for run, (own, model) in enumerate(zip(truth.runs or [truth] * rig.runs, models, strict=True)):
        if (judgement := _judge_model(rig, own, model, [])).outcome == "false":
            return Judgement("false", f"run {run + 1}: {judgement.reason}")
    return first
