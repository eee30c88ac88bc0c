// The one derivation of the equations of motion, for numbers and for print alike.
#pragma once

#include <vector>

#include "core/expression/by_variable.h"

namespace leastaction {

// Arithmetic is Tape or Symbols: anything with Value, Constant, Input, Add, Sub, Mul and
// Derivative.
template <typename Arithmetic>
class EulerLagrange {
 public:
  using Value = typename Arithmetic::Value;

  EulerLagrange(Arithmetic& arithmetic, size_t coordinates, Value lagrangian, Value dissipation)
      : on_(arithmetic), n_(coordinates), lagrangian_(lagrangian), dissipation_(dissipation) {}

  Value Momentum(size_t i) const { return on_.Derivative(lagrangian_, VelocityOf(i)); }
  Value Mass(size_t i, size_t j) const { return on_.Derivative(Momentum(i), VelocityOf(j)); }

  // ∂L/∂q − ∂R/∂v, to which the momentum's rate is equal where no force is applied.
  Value Force(size_t i) const {
    const Value conservative = on_.Derivative(lagrangian_, PositionOf(i));
    return on_.Sub(conservative, on_.Derivative(dissipation_, VelocityOf(i)));
  }

  // The momentum's rate without its part M a: the centrifugal and Coriolis terms.
  Value Convection(size_t i) const {
    const Value momentum = Momentum(i);
    Value sum = on_.Constant(0);
    for (size_t j = 0; j < n_; ++j) {
      const Value slope = on_.Derivative(momentum, PositionOf(j));
      sum = on_.Add(sum, on_.Mul(slope, on_.Input(VelocityOf(j))));
    }
    return sum;
  }

  // The right side of M a = …, but for the applied force.
  Value NetForce(size_t i) const {
    const Value force = Force(i);
    return on_.Sub(force, Convection(i));
  }

  Value Energy() const {
    Value sum = on_.Sub(on_.Constant(0), lagrangian_);
    for (size_t i = 0; i < n_; ++i) {
      const Value momentum = Momentum(i);
      sum = on_.Add(sum, on_.Mul(on_.Input(VelocityOf(i)), momentum));
    }
    return sum;
  }

 private:
  Arithmetic& on_;
  size_t n_;
  Value lagrangian_, dissipation_;
};

}  // namespace leastaction
