#pragma once

#include <functional>
#include <span>

#include "core/base/deadline.h"
#include "core/base/statistics.h"

namespace leastaction {

struct NelderMeadOptions {
  double first_step = 0.1;
  double bound = 1;          // A penalty holds each variable within ±bound.
  double tolerance = 1e-10;  // On the simplex's size, relative to the best point's.
  size_t most_iterations = 5'000'000;
};

struct NelderMeadSummary {
  Series point;
  double value = 0;
  size_t iterations = 0;
  bool converged = false;
};

// The simplex method with Gao and Han's parameters, which adapt to the dimension.
NelderMeadSummary NelderMead(const std::function<double(std::span<const double>)>& objective,
                             const Series& start, const NelderMeadOptions& options = {},
                             const Deadline& deadline = {});

}  // namespace leastaction
