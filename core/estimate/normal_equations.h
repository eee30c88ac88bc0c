#pragma once

#include "core/estimate/shooting.h"
#include "core/estimate/simulator.h"

namespace leastaction {

// The robust loss of a residual in units of its spread: its square up to three, then logarithmic.
double RobustLoss(double residual);

// The shooting problem, linearised about a shot.
class NormalEquations {
 public:
  NormalEquations(const Motion& motion, const Simulator& simulator, const Shot& shot,
                  const Series& parameters, const Deadline& deadline);

  // Near the shot, and with the start states refitted, the loss changes by
  // 2 gradient·δ + δ·hessian·δ − start_gain for a change δ of the parameters.
  struct Reduced {
    Matrix hessian;
    Vector gradient;
    double start_gain = 0;
    Matrix scatter;  // The sum of the outer products of the segments' gradients.
  };
  Reduced Reduce(double damping) const;

  // The change of a segment's start state that goes with a change of the parameters.
  Vector StartStep(size_t segment, const Vector& parameter_step, double damping) const;

 private:
  Index states_, parameters_;
  std::vector<Matrix> grams_;  // Of each segment's weighted track.
};

}  // namespace leastaction
