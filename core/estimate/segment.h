#pragma once

#include <vector>

#include "core/motion/motion.h"

namespace leastaction {

// Samples [begin, end) of a piece, which a model has to follow from a start state of their own.
struct Segment {
  size_t piece = 0;
  size_t begin = 0;
  size_t fitted_end = 0;  // Samples from here on take no part in a fit: for them it is a forecast.
  size_t end = 0;
  Series start;         // Positions, then velocities, at the first sample.
  double scatter = 1;   // Of its residuals, as a multiple of the usual.
  double fineness = 1;  // Integration steps, as a multiple of the usual number.
  bool tied =
      false;  // The model must run on into the next segment's start. Tied ones form a chain.
};
using Segments = std::vector<Segment>;

enum class Samples { kTraining, kValidation, kAll };

// A segment that starts from the smoother's state.
Segment MakeSegment(const Motion& motion, size_t piece, size_t begin, size_t fitted_end,
                    size_t end);

// The usual length of a segment: a period, or enough samples to leave some over.
double SegmentSeconds(const Motion& motion);

// Cuts the samples into segments of about `seconds`.
Segments CutSegments(const Motion& motion, Samples samples, double seconds);

// At most `most` of the segments, spread evenly.
Segments Spread(Segments segments, size_t most);

// Ties each `count` neighbours into a chain.
Segments Tied(Segments segments, size_t count);

// A segment on its own counts as one.
size_t CountChains(const Segments& segments);

// How far a coordinate moves in a period: the yardstick for errors in it.
double MotionSize(const Motion& motion, int i);

}  // namespace leastaction
