#include "core/estimate/segment.h"

#include <algorithm>
#include <cmath>

namespace leastaction {

Segment MakeSegment(const Motion& motion, size_t piece, size_t begin, size_t fitted_end,
                    size_t end) {
  Segment segment{piece, begin, fitted_end, end, Series(2 * static_cast<size_t>(motion.size()))};
  const Piece& source = motion.pieces[piece];
  // The steps must follow a force, which can be much quicker than the motion.
  if (motion.forced())
    segment.fineness = std::clamp(0.5 * motion.bandwidth / motion.frequency, 1.0, 8.0);
  for (int i = 0; i < motion.size(); ++i) {
    segment.start[i] = source.Position(i, source.times[begin]);
    segment.start[motion.size() + i] = source.Velocity(i, source.times[begin]);
  }
  return segment;
}

double SegmentSeconds(const Motion& motion) { return std::max(motion.period(), 12 * motion.step); }

Segments CutSegments(const Motion& motion, Samples samples, double seconds) {
  constexpr size_t kFewestSamples = 5;
  Segments segments;
  for (size_t p = 0; p < motion.pieces.size(); ++p) {
    const Piece& piece = motion.pieces[p];
    const size_t begin = samples == Samples::kValidation ? piece.training : 0;
    const size_t end = samples == Samples::kTraining ? piece.training : piece.times.size();
    if (end < begin + kFewestSamples) continue;
    const double wanted = std::round((piece.times[end - 1] - piece.times[begin]) / seconds);
    const size_t count =
        std::clamp<size_t>(static_cast<size_t>(wanted), 1, (end - begin) / kFewestSamples);
    for (size_t s = 0; s < count; ++s) {
      const size_t last = begin + (end - begin) * (s + 1) / count;
      segments.push_back(MakeSegment(motion, p, begin + (end - begin) * s / count, last, last));
    }
  }
  return segments;
}

Segments Spread(Segments segments, size_t most) {
  if (segments.size() <= most) return segments;
  Segments kept;
  for (size_t i = 0; i < most; ++i) kept.push_back(std::move(segments[i * segments.size() / most]));
  return kept;
}

Segments Tied(Segments segments, size_t count) {
  size_t links = 0;
  for (size_t s = 0; s + 1 < segments.size(); ++s) {
    const bool adjacent =
        segments[s].piece == segments[s + 1].piece && segments[s].end == segments[s + 1].begin;
    segments[s].tied = adjacent && ++links < count;
    if (!segments[s].tied) links = 0;
  }
  return segments;
}

size_t CountChains(const Segments& segments) {
  return std::ranges::count(segments, false, &Segment::tied);
}

double MotionSize(const Motion& motion, int i) {
  return std::min(motion.scales[i].position, motion.scales[i].velocity * motion.period() / 2);
}

}  // namespace leastaction
