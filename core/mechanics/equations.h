// What follows from a model on paper. All throw LimitError for a model with definitions.
#pragma once

#include <string>
#include <vector>

#include "core/mechanics/model.h"

namespace leastaction {

// M a = force. The force includes friction and the measured forces.
struct Equations {
  std::vector<std::vector<Expr>> mass;
  std::vector<Expr> force;
};
Equations DeriveEquations(const Model& model);

// One line "… = …" for each coordinate.
std::vector<std::string> PrintEquations(const Model& model, PrintOptions options);
std::vector<std::string> PrintEquations(const Equations& equations,
                                        std::span<const std::string> names, PrintOptions options);

struct Conserved {
  std::string name;
  Expr value;
};

// Of the conservative part: the energy, the momentum of each cyclic coordinate, and the total
// momentum where only differences of the coordinates matter.
std::vector<Conserved> ConservedQuantities(const Model& model);

}  // namespace leastaction
