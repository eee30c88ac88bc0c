#pragma once

#include <cmath>
#include <vector>

#include "core/expression/by_variable.h"
#include "core/mechanics/model.h"

namespace leastaction {

struct Parameter {
  double value = 0;
  double lower = -INFINITY, upper = INFINITY;
};

// A model whose free numbers are parameters, so that a fit can move them: first the coefficients
// that are not fixed, in the terms' order, and then the tunable constants inside terms. A
// parameter's id is its place in that list.
class Rig {
 public:
  enum class Freedom { kNone, kConstants, kAll };

  // One term, with ParameterOf(id) for each free number.
  struct Part {
    Expr coefficient;
    Expr shape;
  };

  Rig(Model model, Freedom freedom);

  const Model& model() const { return model_; }
  const std::vector<Part>& parts() const { return parts_; }  // One for each term of the model.
  const std::vector<Parameter>& parameters() const { return parameters_; }
  Series values() const;

  // The ids of its parameters in a rig that has more terms after these, but no more constants.
  std::vector<size_t> IdsIn(const Rig& wider) const;

  // The model with other values of its parameters and, if they are given, their standard errors.
  Model With(const Series& values, const Series& errors = {}) const;

 private:
  Model model_;
  std::vector<Part> parts_;
  std::vector<Parameter> parameters_;
  size_t first_constant_ = 0;
};

}  // namespace leastaction
