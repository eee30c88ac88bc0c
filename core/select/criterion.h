// The exchange rate between a closer fit and a longer model.
#pragma once

#include "core/estimate/shooting/chains.h"
#include "core/search/price.h"

namespace leastaction {

// Whether a gain counts that is too small to matter on the recording itself.
enum class Gains { kMaterial, kAll };

// Turns misfits into the units of Price. A gain counts if it is beyond chance, and also a fair
// share of the error that is not noise.
class Criterion {
 public:
  // Takes the least misfits that a model can be hoped to reach, on the segments and in the balance.
  // What is not noise in them is the measured error of all models of this rig.
  // `periods` is the length of an unbroken stretch of motion.
  Criterion(const Misfit& segments, const Misfit& balance, double periods,
            Gains gains = Gains::kMaterial);

  double Cost(double segments, double balance) const;

 private:
  struct Yardstick {
    double Cost(double misfit) const;
    double least = 0, scale = INFINITY;
  };
  Yardstick segments_, balance_;
};

// With the surcharge for exotic functions.
double FullPrice(const Price& price, const Motion& motion);

// For how many periods the error of a wrong term grows: along a whole chain, unless a force keeps
// the motion in step.
double PeriodsOfGrowth(const ShootingFit& fit);

// Whether it is the noise on a fit that limits which terms it can show.
bool IsLimitedByNoise(const Misfit& misfit);

// How much more `a` costs than `b`: in misfit, and in that and price together. Both must have been
// fitted on the same segments.
double ExtraMisfit(const ShootingFit& a, const ShootingFit& b, Gains gains);
double ExtraCost(const Motion& motion, const ShootingFit& a, const ShootingFit& b,
                 Gains gains = Gains::kMaterial);

}  // namespace leastaction
