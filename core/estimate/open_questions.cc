#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/estimate/verdict.h"
#include "core/expression/algebra.h"
#include "core/mechanics/equations.h"

namespace leastaction {
namespace {

using Notes = std::vector<std::string>;

Series AlongMotion(const Motion& motion, const Expr& expr) {
  Series values;
  for (const Piece& piece : motion.pieces) {
    for (size_t row = 3; row + 3 < piece.times.size();
         row += piece.times.size() * motion.pieces.size() / 100 + 1) {
      values.push_back(Evaluate(expr, [&](Variable x) {
        const double t = piece.times[row];
        return x.quantity == Quantity::kPosition ? piece.Position(x.coordinate, t)
                                                 : piece.Velocity(x.coordinate, t);
      }));
    }
  }
  return values;
}

void NoteScales(const Model& model, Notes& notes) {
  const std::vector<uint32_t> parts = UncoupledParts(model.terms, model.size());
  std::vector<std::string> free;
  for (const uint32_t part : parts) {
    std::vector<std::string> names;
    bool forced = false;
    for (int i = 0; i < model.size(); ++i) {
      if ((part >> i & 1) == 0) continue;
      names.push_back(model.coordinates[i].name);
      forced |= !model.coordinates[i].force.empty();
    }
    if (!forced) free.push_back(fmt::format("({})", fmt::join(names, ", ")));
  }
  if (parts.size() > 1 && !free.empty()) {
    notes.push_back(
        fmt::format("Nothing couples {} to the rest, so each such part has a scale of its own; a "
                    "measured force would fix it.",
                    fmt::join(free, " or ")));
  }
  const bool upside_down = std::ranges::any_of(model.terms, [](const Term& term) {
    return term.kind == TermKind::kLagrangian && term.coefficient < 0 &&
           term.shape.op() == Op::kPow &&
           term.shape == Pow(Velocity(std::countr_zero(CoordinatesIn(term.shape))), 2);
  });
  if (upside_down && free.size() < parts.size()) {
    notes.emplace_back(
        "A mass is negative: the force seems to be recorded with the opposite sign to its "
        "coordinate.");
  }
}

void NoteInvariants(const Motion& motion, const Model& model, Notes& notes) {
  if (motion.forced()) return;
  for (const Conserved& conserved : ConservedQuantities(model)) {
    double parts = 0;
    for (const Expr& part : Summands(conserved.value))
      parts = std::max(parts, StandardDeviation(AlongMotion(motion, part)));
    const Series values = AlongMotion(motion, conserved.value);
    if (conserved.name == "energy" && StandardDeviation(values) < 0.05 * parts) {
      notes.emplace_back(
          "All of the motion has one energy, where other laws can agree with this one; record a "
          "run of another amplitude.");
    } else if (conserved.name != "energy" && Rms(values) < 0.05 * parts) {
      notes.push_back(
          fmt::format("The {} is zero throughout, which leaves masses open; record a run that "
                      "starts with a push.",
                      conserved.name));
    }
  }
}

void NoteSmallSwings(const Motion& motion, const Model& model, Notes& notes) {
  for (int i = 0; i < model.size(); ++i) {
    const double swing = (motion.scales[i].highest - motion.scales[i].lowest) / 2;
    if (!model.coordinates[i].angle || swing > 0.3) continue;
    notes.push_back(
        fmt::format("{} swings by only {:.2g} rad, where a cosine and a square differ little; "
                    "record wider swings.",
                    model.coordinates[i].name, swing));
  }
}

}  // namespace

std::vector<std::string> OpenQuestions(const Motion& motion, const Model& model) {
  Notes notes;
  NoteScales(model, notes);
  NoteInvariants(motion, model, notes);
  NoteSmallSwings(motion, model, notes);
  for (const Term& term : model.terms) {
    if (!(term.standard_error > 0.2 * std::abs(term.coefficient))) continue;
    notes.push_back(
        fmt::format("The coefficient of {} is known only to {:.0f} %; a longer or livelier "
                    "recording would settle it.",
                    Print(term.shape, NamesOf(model.coordinates), {.digits = 4}),
                    std::min(999.0, 100 * term.standard_error / std::abs(term.coefficient))));
  }
  return notes;
}

}  // namespace leastaction
