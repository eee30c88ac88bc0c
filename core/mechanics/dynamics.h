#pragma once

#include <span>
#include <vector>

#include "core/expression/tape.h"
#include "core/mechanics/model.h"

namespace leastaction {

// A model's equations of motion, M a = force − Σ dry friction, recorded on a tape.
struct Dynamics {
  using Values = std::vector<Tape::Value>;

  // One term strength·|slip| of the dissipation. Its force is −strength·sign(slip)·direction.
  struct DryContact {
    Tape::Value strength;
    Tape::Value slip;
    Values direction;
  };

  // The terms' coefficients are taken from `coefficients`, one for each.
  Dynamics(Tape& tape, const Model& model, const Values& coefficients,
           std::span<const Tape::Parameter> parameters = {});

  // M⁻¹ · right
  Values Solve(Tape& tape, Values right) const;
  // The derivative by `input` of `solved`, which is M⁻¹ · right. It needs no second factorisation.
  Values SolveSlope(Tape& tape, const Values& right, const Values& solved, Tape::Value input) const;

  Values force;
  std::vector<DryContact> contacts;

 private:
  std::vector<Values> mass_;    // On and below the diagonal.
  std::vector<Values> factor_;  // M = L D Lᵀ, with L below the diagonal and 1 / D on it.
};

}  // namespace leastaction
