#pragma once

#include <vector>

#include "core/motion/motion.h"

namespace leastaction {

// Samples [begin, end) of a piece, which a model has to follow from a start state of their own.
struct Segment {
  size_t rows() const { return end - begin; }
  size_t fitted_rows() const { return fitted_end - begin; }

  size_t piece = 0;
  size_t begin = 0;
  size_t fitted_end = 0;  // Samples from here on take no part in a fit: for them it is a forecast.
  size_t end = 0;
  Series start;         // Positions, then velocities, at the first sample.
  double scatter = 1;   // Of its residuals, as a multiple of the usual.
  double fineness = 1;  // Integration steps, as a multiple of the usual number.
  bool tied = false;    // It must end where the next one starts. Tied segments form a chain.
};
using Segments = std::vector<Segment>;

// A segment that starts from the smoother's state.
Segment MakeSegment(const Motion& motion, size_t piece, size_t begin, size_t fitted_end,
                    size_t end);

// The usual length of a segment: a period, or enough samples to leave some over.
double SegmentSeconds(const Motion& motion);

// Appends segments of about `seconds` that cover samples [begin, end) of a piece.
void CutStretch(const Motion& motion, size_t piece, size_t begin, size_t end, double seconds,
                Segments& segments);

// The whole recording, in segments of the usual length.
Segments CutSegments(const Motion& motion);
Segments CutSegments(const Motion& motion, double seconds);

// At most `most` of the items, spread evenly.
template <typename T>
std::vector<T> Spread(std::vector<T> items, size_t most) {
  if (items.size() <= most) return items;
  std::vector<T> kept;
  for (size_t k = 0; k < most; ++k) kept.push_back(std::move(items[k * items.size() / most]));
  return kept;
}

// Whether the next segment begins where this one ends.
bool HasSuccessor(const Segments& segments, size_t s);

// Ties neighbours into chains of about equal length, and at most `links`.
Segments Tied(Segments segments, size_t links);

// A segment on its own counts as one.
size_t CountChains(const Segments& segments);
inline bool HasTies(const Segments& segments) { return CountChains(segments) < segments.size(); }

}  // namespace leastaction
