#include "core/estimate/shooting/segment.h"

#include <algorithm>
#include <cmath>

namespace leastaction {

Segment MakeSegment(const Motion& motion, size_t piece, size_t begin, size_t fitted_end,
                    size_t end) {
  Segment segment{piece, begin, fitted_end, end, Series(2 * static_cast<size_t>(motion.size()))};
  const Piece& source = motion.pieces[piece];
  // The steps must follow a force, which can be much quicker than the motion.
  if (motion.forced())
    segment.fineness = std::clamp(0.5 * motion.bandwidth / motion.frequency, 1.0, 16.0);
  for (int i = 0; i < motion.size(); ++i) {
    segment.start[i] = source.Position(i, source.times[begin]);
    segment.start[motion.size() + i] = source.Velocity(i, source.times[begin]);
  }
  return segment;
}

double SegmentSeconds(const Motion& motion) { return std::max(motion.period(), 12 * motion.step); }

void CutStretch(const Motion& motion, size_t piece, size_t begin, size_t end, double seconds,
                Segments& segments) {
  constexpr size_t kFewestSamples = 5;
  if (end < begin + kFewestSamples) return;
  const Series& times = motion.pieces[piece].times;
  const double wanted = std::round((times[end - 1] - times[begin]) / seconds);
  const size_t count =
      std::clamp<size_t>(static_cast<size_t>(wanted), 1, (end - begin) / kFewestSamples);
  for (size_t s = 0; s < count; ++s) {
    const size_t last = begin + (end - begin) * (s + 1) / count;
    segments.push_back(MakeSegment(motion, piece, begin + (end - begin) * s / count, last, last));
  }
}

Segments CutSegments(const Motion& motion) { return CutSegments(motion, SegmentSeconds(motion)); }

Segments CutSegments(const Motion& motion, double seconds) {
  Segments segments;
  for (size_t p = 0; p < motion.pieces.size(); ++p)
    CutStretch(motion, p, 0, motion.pieces[p].times.size(), seconds, segments);
  return segments;
}

bool HasSuccessor(const Segments& segments, size_t s) {
  return s + 1 < segments.size() && segments[s].piece == segments[s + 1].piece &&
         segments[s].fitted_end == segments[s + 1].begin;
}

Segments Tied(Segments segments, size_t links) {
  for (size_t first = 0, s = 0; s < segments.size(); ++s) {
    segments[s].tied = HasSuccessor(segments, s);
    if (segments[s].tied) continue;
    const size_t length = s + 1 - first;
    const size_t chains = (length + links - 1) / links;
    for (size_t k = 1; k < chains; ++k) segments[first + length * k / chains - 1].tied = false;
    first = s + 1;
  }
  return segments;
}

size_t CountChains(const Segments& segments) {
  return std::ranges::count(segments, false, &Segment::tied);
}

}  // namespace leastaction
