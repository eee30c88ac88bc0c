#include "core/select/criterion.h"

#include <algorithm>

#include "core/policy.h"

namespace leastaction {
namespace {

// The gain that a unit of price must buy where the misfit is all noise.
double Chance(const Misfit& misfit) {
  return misfit.total * misfit.redundancy / misfit.samples * policy::kChiSquaredPerTerm /
         policy::kLogGainPerTerm;
}

double Immaterial(const Misfit& misfit) {
  const double gain = std::pow(policy::kHarmonicGain, misfit.order);
  return std::min(gain * policy::kModelErrorMargin * misfit.noise,
                  Square(gain * policy::kImmaterialError));
}

const Misfit& Less(const Misfit& a, const Misfit& b) { return a.total < b.total ? a : b; }

}  // namespace

Criterion::Criterion(const Misfit& segments, const Misfit& balance, double periods, Gains gains) {
  // The error of a wrong term grows with the length of the motion.
  const double pattern = std::min(segments.systematic(), Square(periods * policy::kMaterialError));
  const double slight = gains == Gains::kMaterial ? Square(periods) * Immaterial(segments) : 0;
  segments_ = {segments.total, std::max({pattern, slight, Chance(segments)}) + segments.numerical};
  if (balance.samples == 0) return;
  Misfit noise = balance;
  noise.total = std::max(balance.total, balance.noise);
  balance_ = {balance.total, std::max(noise.systematic(), Chance(noise)) + segments.numerical};
}

double Criterion::Yardstick::Cost(double misfit) const {
  return std::log1p(std::max((misfit - least) / scale, -0.5)) / policy::kLogGainPerTerm;
}

double Criterion::Cost(double segments, double balance) const {
  return segments_.Cost(segments) + balance_.Cost(balance);
}

double FullPrice(const Price& price, const Motion& motion) {
  return price.Total(motion) + (price.exotic ? policy::kExoticPrice : 0);
}

double PeriodsOfGrowth(const ShootingFit& fit) {
  return std::ranges::count(fit.model.terms, TermKind::kForce, &Term::kind) > 0
             ? 1
             : PeriodsOf(fit.segments);
}

bool IsLimitedByNoise(const Misfit& misfit) { return Chance(misfit) > Immaterial(misfit); }

double ExtraMisfit(const ShootingFit& a, const ShootingFit& b, Gains gains) {
  if (!a.misfit.valid()) return INFINITY;
  if (!b.misfit.valid()) return -INFINITY;
  // Random kicks excuse a missing friction term only as far as the better model needs them too.
  const bool balanced = !a.balance.totals.empty() && !b.balance.totals.empty();
  const size_t kick = std::min(a.balance.kick, b.balance.kick);
  const Misfit of_a = balanced ? a.balance.With(kick) : Misfit{0};
  const Misfit of_b = balanced ? b.balance.With(kick) : Misfit{0};
  const Criterion criterion(Less(a.misfit, b.misfit), Less(of_a, of_b), PeriodsOfGrowth(b), gains);
  return criterion.Cost(a.misfit.total, of_a.total) - criterion.Cost(b.misfit.total, of_b.total);
}

double ExtraCost(const Motion& motion, const ShootingFit& a, const ShootingFit& b, Gains gains) {
  return ExtraMisfit(a, b, gains) + FullPrice(Price(a.model.terms), motion) -
         FullPrice(Price(b.model.terms), motion);
}

}  // namespace leastaction
