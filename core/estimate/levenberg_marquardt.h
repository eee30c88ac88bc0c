#pragma once

#include "core/base/deadline.h"
#include "core/estimate/linear.h"
#include "core/mechanics/rig.h"

namespace leastaction {

// Near a point, a sum of squares changes by 2 gradient·δ + δ·hessian·δ for a step δ.
struct Quadratic {
  double ChangeBy(const Vector& step) const;
  Quadratic operator+(const Quadratic& other) const {
    return {hessian + other.hessian, gradient + other.gradient};
  }

  Matrix hessian;
  Vector gradient;
};

// Of a step, entry by entry. Both are empty for none, and otherwise must allow a step of zero.
struct StepBounds {
  Vector lower, upper;
};

// For a step from these values of the parameters.
StepBounds BoundsOfStep(const std::vector<Parameter>& parameters, const Series& values);

// The step that lowers the quadratic most, with its diagonal raised by the share `damping`.
Vector BoundedStep(const Quadratic& quadratic, double damping, const StepBounds& bounds);

// A sum of squares, and the point at which its minimisation stands.
class LeastSquares {
 public:
  virtual ~LeastSquares() = default;

  // Linearises about the point, and returns the loss there; NaN if that cannot be done.
  virtual double Linearise() = 0;
  // Plans a step, and returns the fall in the loss that the linearisation promises for it.
  virtual double Plan(double damping) = 0;
  // The loss after this share of the planned step.
  virtual double Try(double share) = 0;
  // Moves to the point that was tried last.
  virtual void Accept() = 0;
  // After each iteration. Returns whether the loss itself was changed, as by a finer integrator.
  virtual bool Refine() { return false; }
  // A gain under this share of the loss ends the minimisation.
  virtual double tolerance() const = 0;
};

struct MinimiseOptions {
  int most_iterations = 20;
  int most_attempts = 6;  // At each iteration.
};

// The Levenberg–Marquardt method. Returns the number of steps taken.
int Minimise(LeastSquares& problem, const MinimiseOptions& options = {},
             const Deadline& deadline = {});

}  // namespace leastaction
