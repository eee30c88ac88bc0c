#pragma once

#include <vector>

#include "core/expression/tape.h"
#include "core/mechanics/rig.h"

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

  Dynamics(Tape& tape, const Rig& rig);

  // Takes the contact's friction from `forces`, where `grip` stands for the sign of its slip.
  static void Rub(Tape& tape, const DryContact& contact, Tape::Value grip, Values& forces);

  Tape::Value Mass(size_t i) const { return mass_[i][i]; }
  Tape::Value Mass(size_t i, size_t j) const { return mass_[std::max(i, j)][std::min(i, j)]; }
  // All are positive where M is positive definite.
  Values InversePivots() const;

  // M⁻¹ · right
  Values Solve(Tape& tape, Values right) const;
  // The derivative by `input` of `solved`, which is M⁻¹ · right. It needs no second factorisation.
  Values SolveSlope(Tape& tape, const Values& right, const Values& solved, Variable input) const;

  Values force;

  std::vector<DryContact> contacts;

 private:
  std::vector<Values> mass_;    // On and below the diagonal.
  std::vector<Values> factor_;  // M = L D Lᵀ, with L below the diagonal and 1 / D on it.
};

}  // namespace leastaction
