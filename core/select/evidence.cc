#include "core/select/evidence.h"

#include <algorithm>

#include "core/policy.h"

namespace leastaction {

std::vector<Stretch> FindUnfollowed(const Motion& motion, const ShootingFit& fit) {
  std::vector<bool> unfollowed(fit.segments.size());
  for (int i = 0; i < motion.size(); ++i) {
    Series errors;
    for (size_t s = 0; s < fit.segments.size(); ++s) errors.push_back(Rms(fit.Residuals(s, i)));
    const double unusual = policy::kUnfollowedFactor * Median(errors);
    for (size_t s = 0; s < errors.size(); ++s) {
      const Segment& segment = fit.segments[s];
      const auto samples =
          std::span(motion.pieces[segment.piece].columns[i]).subspan(segment.begin, segment.rows());
      const double size = std::max(motion.SizeOf(i), StandardDeviation(samples));
      if (!(errors[s] < std::max(policy::kUnfollowedError * size, unusual))) unfollowed[s] = true;
    }
  }
  std::vector<Stretch> stretches;
  for (size_t s = 0; s < fit.segments.size(); ++s) {
    if (!unfollowed[s]) continue;
    const Segment& segment = fit.segments[s];
    const Piece& piece = motion.pieces[segment.piece];
    if (s == 0 || !unfollowed[s - 1] || !HasSuccessor(fit.segments, s - 1))
      stretches.push_back({piece.name, piece.times[segment.begin], 0, segment.begin == 0});
    stretches.back().to = piece.times[segment.end - 1];
    stretches.back().at_end = segment.end == piece.times.size();
  }
  return stretches;
}

Amplitude DescribeAmplitude(const Motion& motion, int coordinate) {
  const Piece& piece = *std::ranges::max_element(motion.pieces, {}, &Piece::seconds);
  // Each window holds a whole swing, even of a drive that is slower than the usual period.
  Series sizes;
  for (size_t begin = 0, end = 0;; begin = (begin + end + 1) / 2) {
    end = piece.SampleAt(piece.times[begin] + 1.5 * SegmentSeconds(motion));
    if (end == piece.times.size()) break;
    sizes.push_back(Range(std::span(piece.columns[coordinate]).subspan(begin, end - begin)));
  }
  if (sizes.size() < 6) return Amplitude::kOther;
  const auto late = std::span(sizes).last(sizes.size() / 3);
  const double level = Mean(late),
               noise = 2 * policy::kBeyondChance * motion.scales[coordinate].noise;
  const double steady = policy::kSteadyAmplitude * level;
  // A slow decay changes as much in its last third as in any other.
  if (Range(late) < std::min(steady, Range(sizes) / 6) + noise &&
      level > policy::kBeyondChance * noise && Range(sizes) > 2 * (steady + noise))
    return Amplitude::kSettles;
  double least = INFINITY;
  for (const double size : sizes) {
    least = std::min(least, size);
    if (size - least > 2 * policy::kSteadyAmplitude * std::ranges::max(sizes) + noise)
      return Amplitude::kSwells;
  }
  return Amplitude::kOther;
}

}  // namespace leastaction
