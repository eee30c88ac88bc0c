#pragma once

#include <vector>

#include "core/base/statistics.h"

namespace leastaction {

struct Smoothing {
  double cutoff = 0;
  double error = 0;  // RMS, on the samples left out: an upper bound on the noise.
};

// The cutoff that best predicts samples that were left out. Noise that neighbours share, such as an
// encoder's steps, is predicted too, and then it is the highest at which accelerations are not
// noise.
Smoothing ChooseSmoothing(const std::vector<Samples>& stretches);

}  // namespace leastaction
