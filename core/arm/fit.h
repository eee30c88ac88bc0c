// For a given chain the torques are linear in all else, so a fit is least squares, and the chain is
// tuned by variable projection.
#pragma once

#include <memory>
#include <vector>

#include "core/arm/chain.h"
#include "core/arm/drive.h"

namespace leastaction::arm {

// What is fitted: samples of a log, and the drives' columns on them.
struct Problem {
  // With a rotor, viscous and dry friction, and an offset for each joint.
  explicit Problem(const Log& log);

  Index joints() const { return efforts.cols(); }
  void Add(const Log& log, Drive drive);
  Problem Thinned(Index most_rows) const;

  Poses poses;
  Matrix efforts, used;
  Eigen::ArrayXd sizes;  // Each joint's RMS effort.
  Eigen::ArrayXd worth;  // Of one sample, which is not independent of its neighbours.
  std::vector<Drive> drives;
  Matrix drive_columns;
};
using ProblemPtr = std::shared_ptr<const Problem>;

// The chain may be that of the first few joints alone.
struct Fit {
  // Weighs each joint by its own residual. Parameters that are not `kept` are held at zero.
  Fit(ProblemPtr given, Chain tried, std::vector<bool> wanted = {});

  Fit With(Chain other) const { return {problem, std::move(other), kept}; }
  // A column for each joint, also where it is not used.
  Matrix Efforts(const Vector& parameters) const;

  // Gauss-Newton's equations in the free entries, with the parameters projected out.
  struct Normal {
    std::vector<Index> entries;  // Places in the chain's storage.
    Matrix hessian;
    Vector descent;
    Matrix follow;  // How the parameters move against each entry.
  };
  Normal Linearise(const ChainMask& free) const;

  ProblemPtr problem;
  Chain chain;
  std::vector<bool> kept;
  std::vector<Matrix> regressors;  // By joint. The columns are the links' and then the drives'.
  Matrix hessian;                  // With the priors.
  Vector x;
  Matrix residuals;
  Eigen::ArrayXd weights;
  double cost = 0;  // As χ².
};

Fit Tune(Fit fit, const ChainMask& free, int most_steps);

}  // namespace leastaction::arm
