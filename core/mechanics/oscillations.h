// What a law means near its rest.
#pragma once

#include <vector>

namespace leastaction {

struct Measured {
  double value = 0;
  double standard_error = 0;
};

struct Mode {
  Measured frequency;      // In hertz, without damping.
  Measured damping_ratio;  // Above one it does not swing; below zero it grows.
};

struct SmallOscillations {
  // By coordinate; NaN for one that rests anywhere. Empty if no rest lies near the recorded range.
  std::vector<Measured> rest;
  std::vector<Mode> modes;  // Slowest first.
  // Dry and quadratic friction have no damping ratio of their own. If there are such, it is that of
  // the viscous friction which would take as much energy out of the recorded motion.
  bool equivalent_damping = false;
};

}  // namespace leastaction
