// The score of Hills, Grütter and Hudson. With D = d/dt ∂L/∂v and F = ∂L/∂q, summed over samples
// and coordinates, EL = Σ(D − F)² and N = Σ(D² + F²); EL_C is EL along a control path.
//
//   S = U(N) · U(EL_C) · (EL + ε) / (EL_C + ε)      U(x) = ln(x + ε)² + 1
#pragma once

#include <span>
#include <vector>

#include "core/expression/tape.h"
#include "core/motion/motion.h"

namespace leastaction {

// Positions, velocities and accelerations along a path.
struct Kinematics {
  size_t samples() const { return series[0].size(); }
  std::vector<Series> series;
};

// The training samples of one piece, and uniform motion at speed 0.1 for as long.
struct PathPair {
  Kinematics observed, control;
};
std::vector<PathPair> TrainingPaths(const Motion& motion);

// D and F of one Lagrangian, by automatic differentiation.
class EulerLagrangeSides {
 public:
  EulerLagrangeSides(Tape& tape, Tape::Value lagrangian, int coordinates);

  // All of D, by coordinate and then by sample, followed by all of F.
  Series Along(const Kinematics& path) const;

  // The sum of the paths' scores. Infinite where anything overflows.
  double Score(const std::vector<PathPair>& paths) const;

 private:
  Program program_;
};

// EL, N and EL_C as quadratic forms in the coefficients of given terms. Once they are built, a
// score costs the same for any number of samples.
class QuadraticScore {
 public:
  QuadraticScore(const std::vector<PathPair>& paths, const std::vector<Expr>& basis,
                 int coordinates);

  double operator()(std::span<const double> coefficients) const;

 private:
  std::vector<Series> forms_;  // Three for each path.
};

}  // namespace leastaction
