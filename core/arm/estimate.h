#pragma once

#include "core/arm/search.h"

namespace leastaction::arm {

// A chain with the parameters that the data determines.
struct Estimate {
  Fit fit;
  Chain chain_errors;
  Vector errors;
  bool positive_mass = false;
  Eigen::ArrayXd inertia_doubts;  // By joint, the standard error of its inertia as a share of it.
  double doubt_beside = 0;        // See ArmEvidence.
};

Estimate Settle(const Found& found);

// The efforts of each block of samples, from parameters that were fitted without it.
Matrix HeldOutEfforts(const Fit& fit);

}  // namespace leastaction::arm
