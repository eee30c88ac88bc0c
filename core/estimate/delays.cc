#include "core/estimate/delays.h"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>

#include "core/estimate/weak/fit.h"
#include "core/expression/algebra.h"
#include "core/policy.h"

namespace leastaction {
namespace {

constexpr int kScanned = 6;
// A delay within this share of a row of half a row is a hold.
constexpr double kNearRow = 0.12;

bool Shows(const Motion& motion, double delay) {
  return std::abs(delay) * motion.frequency > policy::kLeastSensorBend;
}

bool TuneDelay(Motion& motion, int k, const std::vector<Term>& terms) {
  const Input before = motion.inputs[k];
  const auto loss = [&] {
    const WeakForm form(motion);
    return std::min(FitCoefficients(form, FromTerms(form, terms)).loss, 1e6);
  };
  const auto loss_at = [&](double delay) {
    motion.SetDelay(k, delay, false);
    return loss();
  };
  const double present = loss();
  const double spacing = std::max(motion.period() / 4, 2 * before.step) / kScanned;
  std::pair<double, double> best(present, motion.pieces[0].lags[k]);
  for (int j = 0; j <= kScanned; ++j) best = std::min(best, {loss_at(j * spacing), j * spacing});
  const auto [offset, least] = boost::math::tools::brent_find_minima(
      [&](double x) { return loss_at(best.second + x * spacing); },
      std::max(-1.0, -(best.second + before.step) / spacing), 1.0, 12);
  const double delay = best.second + offset * spacing;
  const bool held = std::abs(delay / before.step - 0.5) < kNearRow;
  const bool better = least < policy::kInputLeaves * present && Shows(motion, delay);
  motion.SetDelay(k, !better ? before.delay : held ? 0 : delay, better ? held : before.held);
  return motion.inputs[k].delay != before.delay || motion.inputs[k].held != before.held;
}

bool HasInput(const std::vector<Term>& terms, int k) {
  return std::ranges::any_of(terms, [&](const Term& term) {
    return Contains(term.shape, Variable{Quantity::kInput, k});
  });
}

// By a parabola through three misfits.
bool RefineDelay(Motion& motion, int k, const ShootingFit& fit, const Deadline& deadline) {
  const Input before = motion.inputs[k];
  const double step = std::sqrt(fit.misfit.total) / motion.frequency, here = fit.misfit.total;
  const auto misfit_at = [&](double steps) {
    motion.SetDelay(k, before.delay + steps * step, before.held);
    return FitByShooting(motion, fit.model, fit.segments, deadline).misfit.total;
  };
  const double early = misfit_at(-3), late = misfit_at(3);
  const double steps = std::clamp(1.5 * (early - late) / (early - 2 * here + late), -10.0, 10.0);
  const bool better = early + late > 2 * here && std::abs(steps) > 0.3 &&
                      Shows(motion, steps * step) && misfit_at(steps) < policy::kInputLeaves * here;
  if (!better) motion.SetDelay(k, before.delay, before.held);
  return better;
}

}  // namespace

bool RefineDelays(Motion& motion, const ShootingFit& fit, const Deadline& deadline) {
  for (int k = 0; k < std::ssize(motion.inputs); ++k) {
    if (HasInput(fit.model.terms, k) && fit.misfit.valid() && RefineDelay(motion, k, fit, deadline))
      return true;
  }
  return false;
}

bool TuneDelays(Motion& motion, const std::vector<Term>& terms) {
  bool changed = false;
  for (int k = 0; k < std::ssize(motion.inputs); ++k) {
    if (HasInput(terms, k)) changed |= TuneDelay(motion, k, terms);
  }
  return changed;
}

}  // namespace leastaction
