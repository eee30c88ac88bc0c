#include "core/select/shifts.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/estimate/linear.h"
#include "core/expression/algebra.h"
#include "core/policy.h"

namespace leastaction {
namespace {

// Of each variance, this share is taken to be its own, since the correlations are a guess.
constexpr double kCorrelationDoubt = 0.03;

struct Entry {
  Shift shift;
  double saved_error;
  Index id;  // In the new covariance; negative for a term that has gone.
};

std::vector<Entry> Entries(const Model& saved, const Model& before, const Model& after) {
  std::vector<Entry> entries;
  const auto add = [&](Shift shift, double old_error, double new_error, Index id) {
    shift.standard_error =
        std::max(std::hypot(old_error, new_error), policy::kResolution * std::abs(shift.saved));
    shift.moved = std::abs(shift.deviations()) > policy::kMovedDeviations;
    if (shift.standard_error > 0) entries.push_back({std::move(shift), old_error, id});
  };
  auto fitted = after.terms.begin();
  Index free = 0;
  for (const Term& term : before.terms) {
    const bool kept = fitted != after.terms.end() && StructureKey(*fitted) == StructureKey(term);
    const Term now = kept ? *fitted++ : Term();
    const Index id = kept && !term.fixed ? free++ : -1;
    if (!term.fixed && term.kind != TermKind::kSensor)
      add({term, false, term.coefficient, now.coefficient}, term.standard_error, now.standard_error,
          id);
  }
  const Series constants = TunableMagnitudes(before.terms);
  for (size_t k = 0; k < std::min(constants.size(), after.constants.size()); ++k) {
    const auto known = std::ranges::find_if(saved.constants, [&](const InnerConstant& c) {
      return std::abs(c.value - constants[k]) < 1e-12 * c.value;
    });
    const auto term = std::ranges::find_if(before.terms, [&](const Term& t) {
      return std::ranges::count(TunableMagnitudes({t}), constants[k]) > 0;
    });
    if (known != saved.constants.end())
      add({*term, true, constants[k], after.constants[k].value}, known->standard_error,
          after.constants[k].standard_error, free + static_cast<Index>(k));
  }
  return entries;
}

// Numbers that can trade with each other have wide error bars, behind which one of them can move.
// So each is also tried as the only one that has. The saved errors are taken to be correlated as
// the new ones are.
void FindLoneShift(std::vector<Entry>& entries, const Series& covariance) {
  const auto size = static_cast<Index>(std::lround(std::sqrt(covariance.size())));
  const Eigen::Map<const Matrix> all(covariance.data(), size, size);
  if (entries.empty() || std::ranges::any_of(entries, [&](const Entry& e) {
        return e.shift.moved || e.id < 0 || e.id >= size || !(all(e.id, e.id) > 0);
      }))
    return;
  const Index count = std::ssize(entries);
  Matrix joint(count, count);
  Vector changes(count);
  for (Index i = 0; i < count; ++i) {
    changes[i] = entries[i].shift.measured - entries[i].shift.saved;
    for (Index j = 0; j < count; ++j) {
      const Index a = entries[i].id, b = entries[j].id;
      joint(i, j) = all(a, b) * (1 + entries[i].saved_error * entries[j].saved_error /
                                         std::sqrt(all(a, a) * all(b, b)));
    }
  }
  const Matrix weights = InvertDamped(joint, kCorrelationDoubt);
  const Vector pulls = weights.lazyProduct(changes);
  Index most = 0;
  if (!((pulls.array().abs() / weights.diagonal().array().sqrt()).maxCoeff(&most) >
        policy::kMovedDeviations))
    return;
  Shift& shift = entries[most].shift;
  shift.measured = shift.saved + pulls[most] / weights(most, most);
  shift.standard_error = 1 / std::sqrt(weights(most, most));
  shift.moved = true;
}

}  // namespace

std::vector<Shift> FindShifts(const Model& saved, const Model& before, const Assessment& after) {
  std::vector<Entry> entries = Entries(saved, before, after.model);
  FindLoneShift(entries, after.covariance);
  std::vector<Shift> shifts;
  for (Entry& entry : entries) {
    Term& term = entry.shift.term;
    if (term.kind == TermKind::kForce)
      term.shape = Derivative(term.shape,
                              {Quantity::kPosition, std::countr_zero(CoordinatesIn(term.shape))});
    shifts.push_back(std::move(entry.shift));
  }
  return shifts;
}

}  // namespace leastaction
