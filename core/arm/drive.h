#pragma once

#include "core/arm/log.h"

namespace leastaction::arm {

// One term of what a motor and its gears add to the links' torques.
struct Drive {
  enum class Form { kRotor, kViscous, kDry, kOffset, kRoot };

  // Of the joint's angle in the motor's.
  double Share(Index j) const { return j == joint ? 1 : j == joint + 1 ? next : 0; }

  // The motor's torque for a coefficient of one.
  Vector At(const States& states) const {
    const auto motor = [&](const Matrix& x) -> Eigen::ArrayXd {
      return next == 0 ? Vector(x.col(joint)) : Vector(x.col(joint) + next * x.col(joint + 1));
    };
    const Eigen::ArrayXd rate = motor(states.v);
    switch (form) {
      case Form::kRotor:
        return motor(states.a);
      case Form::kViscous:
        return rate;
      case Form::kDry:
        return rate.sign();
      case Form::kRoot:
        return rate.sign() * rate.abs().sqrt();
      case Form::kOffset:
        break;
    }
    return Vector::Ones(states.rows());
  }

  Form form = Form::kRotor;
  Index joint = 0;
  double next = 0;  // In a geared wrist, a motor turns with the next joint too, or against it.
};

}  // namespace leastaction::arm
