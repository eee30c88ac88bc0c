// Along a run, the energy must change by the model's work less its dissipation. A loss of 1 % a
// period hides in each segment, but adds up in this balance, which is blind to drifts of phase and
// to chaos. It is a Kalman filter for one number: the error in each segment's energy.
#pragma once

#include <vector>

#include "core/estimate/shooting/energy_gaps.h"

namespace leastaction {

struct EnergyBalance {
  // The misfit after a step of the parameters, in the units of the segments' misfit and with a
  // sample for each gap.
  Misfit MisfitAfter(double change_of_loss) const;

  // Its share in a fit. Where the energy takes kicks, the form of the friction is itself a little
  // wrong, and then no length of recording sizes it better than policy::kFrictionFormError.
  Quadratic Weighed() const { return {weight * quadratic.hessian, weight * quadratic.gradient}; }

  // What the balance adds to the shooting loss, by the parameters, and that loss for no step.
  Quadratic quadratic;
  double loss = 0;
  Misfit expected{0};  // The misfit for a loss of `redundancy` at each gap.
  double redundancy = 1;
  double weight = 1;

  BalanceMisfit best;  // After the step that the segments and the balance together call for.

  // How far the recorded amplitudes stray, beyond noise, from the one envelope that the model
  // allows each run: an RMS, relative to the motion's size.
  double envelope_error = 0;
};

// `segments` is the shooting loss with the segments untied, and `redundancy` that of its samples.
EnergyBalance BalanceEnergy(const CompiledRig& rig, const Series& values,
                            const NormalEquations& normal, const Quadratic& segments,
                            double redundancy);

}  // namespace leastaction
