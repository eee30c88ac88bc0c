#pragma once

#include <span>
#include <vector>

namespace leastaction {

struct Stretch {
  std::span<const double> times, values;
};

struct Smoothing {
  double cutoff = 0;
  double error = 0;  // RMS, on the samples left out: an upper bound on the noise.
};

// The cutoff that best predicts samples that were left out.
Smoothing ChooseSmoothing(const std::vector<Stretch>& stretches);

}  // namespace leastaction
