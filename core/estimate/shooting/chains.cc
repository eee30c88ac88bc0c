#include "core/estimate/shooting/chains.h"

#include <algorithm>

#include "core/estimate/shooting/drift.h"
#include "core/estimate/shooting/normal_equations.h"
#include "core/policy.h"

namespace leastaction {
namespace {

// By how much of itself chance may raise the misfit when start states are given up.
double ChanceRise(const Segments& tied, const ShootingFit& apart) {
  const Misfit& misfit = apart.misfit;
  const double freed = 2.0 * apart.spreads.size() * (tied.size() - CountChains(tied));
  const double scatter = policy::kChainDeviations * (std::sqrt(2 * freed) + 2) * misfit.redundancy;
  return (scatter + (misfit.redundancy - 1) * freed) / misfit.samples;
}

// Beyond chance. An input keeps the motion in step, so a model's errors do not add up along a
// chain.
double AllowedRise(const Motion& motion, const Segments& tied) {
  if (motion.forced()) return policy::kDrivenRise;
  return tied.size() <= policy::kShortPeriods * motion.pieces.size() ? policy::kShortRise : 0;
}

// To first order. In chaos and noise that can be several times too much.
double ForeseenRise(const Motion& motion, const Segments& tied, const ShootingFit& apart,
                    const Deadline& deadline) {
  const CompiledRig rig(motion, {apart.model, Rig::Freedom::kAll});
  const NormalEquations normal(rig, rig.rig().values(), apart, deadline);
  const NormalEquations::Reduced reduced = normal.Reduce(tied, 0);
  Segments moved = tied;
  return normal.MoveStarts(reduced, BoundedStep(reduced, 1e-10, {}), moved) / TotalLoss(apart);
}

ShootingFit FitTied(const Motion& motion, const ShootingFit& apart, Segments tied,
                    const Deadline& deadline) {
  const ShootingOptions options{.tolerance = 1 / apart.misfit.samples};
  ShootingFit fit = FitByShooting(motion, apart.model, tied, deadline, options);
  if (fit.misfit.valid() || fit.tracks.empty()) return fit;
  // A segment that passes near an unstable point can end on the wrong side of it, and then its ties
  // will not close. They are cut, so that the other chains can keep their length.
  size_t cuts = 0;
  for (size_t s = 0; s < tied.size(); ++s) {
    if (SegmentLoss(fit, s, fit.spreads) < policy::kOutlier * fit.CountResiduals(s)) continue;
    tied[s].tied = tied[s - (s > 0)].tied = false;
    ++cuts;
  }
  if (cuts == 0 || cuts > policy::kMostLost * tied.size()) return fit;
  return FitByShooting(motion, apart.model, std::move(tied), deadline, options);
}

}  // namespace

double PeriodsOf(const Segments& segments) {
  return static_cast<double>(segments.size()) / CountChains(segments);
}

ShootingFit FitChains(const Motion& motion, const ShootingFit& apart, const Deadline& deadline) {
  const Segments tied = Tied(apart.segments, policy::kChainPeriods);
  if (!HasTies(tied) || !apart.misfit.valid()) return {};
  if (!apart.misfit.IsNoise() && AllowedRise(motion, tied) == 0 &&
      !(ForeseenRise(motion, tied, apart, deadline) < 2 * ChanceRise(tied, apart)))
    return {};
  ShootingFit fit = FitTied(motion, apart, tied, deadline);
  // In chaos, or where nothing holds a driven rig in place, ties that will not close over a long
  // stretch may close over a short one.
  for (int periods = PeriodsOf(tied) / 2;
       periods > 1 &&
       (!fit.misfit.valid() || (motion.pushed() && !HoldsTogether(motion, fit, apart)));
       periods /= 2)
    fit = FitTied(motion, apart, Tied(apart.segments, periods), deadline);
  const bool drifts = motion.pushed() && fit.misfit.valid() &&
                      fit.misfit.total > policy::kDrivenRise * apart.misfit.total;
  return drifts ? WithoutDrift(motion, apart, deadline) : fit;
}

bool HoldsTogether(const Motion& motion, const ShootingFit& chains, const ShootingFit& apart) {
  if (!chains.misfit.valid()) return false;
  if (motion.pushed() && chains.misfit.total < Square(policy::kLawfulEnvelope)) return true;
  return HoldsWithinChance(chains, apart) ||
         chains.misfit.total <= apart.misfit.total * AllowedRise(motion, chains.segments);
}

bool HoldsWithinChance(const ShootingFit& chains, const ShootingFit& apart) {
  return chains.misfit.valid() &&
         chains.misfit.total <= apart.misfit.total * (1 + ChanceRise(chains.segments, apart));
}

}  // namespace leastaction
