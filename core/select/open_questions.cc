#include "core/select/open_questions.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/estimate/publish.h"
#include "core/expression/algebra.h"
#include "core/mechanics/equations.h"
#include "core/policy.h"
#include "core/search/price.h"
#include "core/select/states.h"

namespace leastaction {
namespace {

using Notes = std::vector<std::string>;

Series Along(const States& states, const Expr& expr) {
  Series values;
  for (const ByVariable<double>& state : states)
    values.push_back(Evaluate(expr, [&](Variable x) { return state.At(x); }));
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
      forced |= !model.coordinates[i].force.empty() ||
                std::ranges::any_of(model.force_terms,
                                    [&](const Term& t) { return t.fixed && t.column == i; });
    }
    if (!forced) free.push_back(fmt::format("({})", fmt::join(names, ", ")));
  }
  if (parts.size() > 1 && !free.empty()) {
    notes.push_back(
        fmt::format("Nothing couples {} to the rest, so each such part has a scale of its own; a "
                    "measured force would fix it.",
                    fmt::join(free, " or ")));
  }
  for (int i = 0; i < std::ssize(model.forces); ++i) {
    if (model.forces[i] != -Force(i)) continue;
    notes.push_back(fmt::format(
        "The force on {} was recorded with the opposite sign to it, and is turned round.",
        model.coordinates[i].name));
  }
}

void NoteInvariants(const Motion& motion, const Model& model, Notes& notes) {
  if (!model.forces.empty()) return;
  const States states = RecordedStates(motion);
  for (const Conserved& conserved : ConservedQuantities(model)) {
    double parts = 0;
    for (const Expr& part : Summands(conserved.value))
      parts = std::max(parts, StandardDeviation(Along(states, part)));
    const Series values = Along(states, conserved.value);
    if (conserved.name == "energy" && StandardDeviation(values) < policy::kNarrowShare * parts) {
      notes.emplace_back(
          "All of the motion has one energy, where other laws can agree with this one; record a "
          "run of another amplitude. A steady drive would look the same, and the frequency would "
          "then be the drive's.");
    } else if (conserved.name != "energy" && Rms(values) < policy::kNarrowShare * parts) {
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
    if (!model.coordinates[i].angle || swing > policy::kSmallSwing) continue;
    notes.push_back(
        fmt::format("{} swings by only {:.2g} rad, where a cosine and a square differ little; "
                    "record wider swings.",
                    model.coordinates[i].name, swing));
  }
}

}  // namespace

std::vector<std::string> OpenQuestions(const Motion& motion, const Model& fitted) {
  const Model model = Published(fitted, motion);
  Notes notes;
  NoteScales(model, notes);
  NoteInvariants(motion, model, notes);
  NoteSmallSwings(motion, model, notes);
  if (motion.sensors.empty() && std::ranges::any_of(fitted.terms, IsDrift))
    notes.emplace_back("A zero that drifts explains the samples better than a longer law.");
  if (std::ranges::any_of(fitted.terms, IsBend)) {
    notes.emplace_back(
        "A slight bend in a sensor explains the samples better than a longer law; the coordinate "
        "is the straightened one.");
  }
  for (const Term& term : model.terms) {
    if (!(term.standard_error > policy::kLooselyDetermined * std::abs(term.coefficient))) continue;
    notes.push_back(
        fmt::format("The coefficient of {} is known only to {:.0f} %; a longer or livelier "
                    "recording would settle it.",
                    Print(term.shape, NamesOf(model.coordinates), {.digits = 4}),
                    std::min(999.0, 100 * term.standard_error / std::abs(term.coefficient))));
  }
  return notes;
}

}  // namespace leastaction
