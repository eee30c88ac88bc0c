#pragma once

#include <functional>
#include <vector>

#include "core/base/deadline.h"
#include "core/estimate/linear.h"
#include "core/estimate/segment.h"
#include "core/expression/program.h"
#include "core/mechanics/model.h"

namespace leastaction {

// Integrates a model along many segments at once, one to a vector lane. For derivatives each
// segment takes further lanes, with one start value or one parameter nudged in each.
class Simulator {
 public:
  struct Track {
    // A row for each sample and coordinate. The first column is the model less the data; any others
    // are its derivatives by the start state and then by the parameters.
    Matrix values;
    Series step_error;  // For each coordinate, an upper estimate of the integrator's own error.
  };
  using Visitor = std::function<void(size_t segment, Track& track)>;

  // The parameters are the coefficients that are not fixed and then the tunable inner constants;
  // with `free` false there are none.
  Simulator(const Motion& motion, const Model& model, bool free);

  const Series& initial_parameters() const { return initial_; }
  Model WithParameters(const Series& parameters) const;

  // Calls `visit` once for each segment, from any thread. Past the deadline the tracks are NaN.
  void Run(const Segments& segments, const Series& parameters, bool derivatives,
           const Deadline& deadline, const Visitor& visit) const;

 private:
  class Batch;
  void ChooseNudges();

  const Motion& motion_;
  Model model_;
  Program program_;
  Series initial_, constants_, nudges_;
  std::vector<Expr> slips_;
};

}  // namespace leastaction
