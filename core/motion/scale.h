#pragma once

namespace leastaction {

// The sizes of one coordinate's motion.
struct Scale {
  double mean = 0;
  double position = 0;      // Standard deviation.
  double velocity = 0;      // Root mean square.
  double acceleration = 0;  // Root mean square.
  double noise = 0;         // Standard deviation of one fitted sample.
  double lowest = 0, highest = 0;
  double slowest = 0, fastest = 0;  // The range of the signed velocity.
};

}  // namespace leastaction
