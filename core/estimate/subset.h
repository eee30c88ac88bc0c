#pragma once

#include <vector>

#include "core/estimate/normal_equations.h"

// The linearised shooting problem, with some parameters free and the others held at zero.
namespace leastaction {

struct Subset {
  std::vector<bool> used;  // By parameter.
  Series parameters;
  double change = 0;  // Of the loss, from that at the initial parameters.
};

Subset BestWith(const NormalEquations::Reduced& problem, const Series& initial,
                std::vector<bool> used);

// The subsets with one parameter more or fewer than a solved one, each for the price of an update.
class Neighbours {
 public:
  Neighbours(const NormalEquations::Reduced& problem, const Series& initial, const Subset& centre);

  Subset Toggled(size_t p) const;

 private:
  const Subset& centre_;
  const Matrix& hessian_;
  std::vector<Index> free_;
  Vector gradient_;
  Matrix responses_;  // How the free parameters follow each parameter, or a push on a free one.
};

}  // namespace leastaction
