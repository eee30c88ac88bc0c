#pragma once

#include <span>
#include <vector>

namespace leastaction {

struct Samples {
  std::span<const double> times, values;
};

struct Smoothing {
  double cutoff = 0;
  double error = 0;       // RMS, on the samples left out: an upper bound on the noise.
  bool coloured = false;  // Whether it was lowered for such noise, which is then all of the error.
};

// The cutoff that best predicts samples that were left out. Noise that neighbours share, such as an
// encoder's steps, is predicted too, and then it is the highest at which accelerations are not
// noise.
Smoothing ChooseSmoothing(const std::vector<Samples>& stretches);

}  // namespace leastaction
