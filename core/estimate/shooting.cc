#include "core/estimate/shooting.h"

#include <algorithm>
#include <atomic>

#include "core/base/parallel.h"
#include "core/estimate/shooter.h"

namespace leastaction {
namespace {

// For each row, in units of the noise: about one where nothing else is left.
double LossOverNoise(const Motion& motion, const Shot& shot, size_t s) {
  Series noises;
  for (const Scale& scale : motion.scales) noises.push_back(scale.noise / shot.segments[s].scatter);
  return SegmentLoss(shot, s, noises) / shot.FittedRows(s);
}

// The segments that the model has strayed from, while it follows most down to the noise. In quick
// or chaotic motion the smoother's state can be too poor a start.
std::vector<size_t> FindStrays(const Motion& motion, const Shot& shot) {
  Series losses;
  for (size_t s = 0; s < shot.segments.size(); ++s)
    losses.push_back(LossOverNoise(motion, shot, s));
  const double usual = Quantile(losses, 0.4);
  std::vector<size_t> strays;
  for (size_t s = 0; s < losses.size() && usual < 2; ++s) {
    const double rows = shot.FittedRows(s);
    if (rows >= 18.0 * motion.size() &&
        losses[s] > std::max(usual, 0.5) * (1 + 6 * std::sqrt(2 / rows)))
      strays.push_back(s);
  }
  return strays;
}

// Finds another start by cutting the segment into parts, which are then tied together. Returns
// whether that is a better one.
bool Recapture(const FreeModel& model, const Shot& shot, size_t s, Segment& segment,
               const Deadline& deadline) {
  constexpr size_t kParts = 4;
  constexpr ShootingOptions kRough{.most_iterations = 6, .tolerance = 0.01};
  const auto cut = [&](size_t k) {
    return segment.begin + (segment.fitted_end - segment.begin) * k / kParts;
  };
  Segments parts;
  for (size_t k = 0; k < kParts; ++k) {
    parts.push_back(MakeSegment(model.motion(), segment.piece, cut(k), cut(k + 1), cut(k + 1)));
    parts.back().fineness = std::max(segment.fineness, 2.0);
  }
  parts = Shooter(model, std::move(parts), deadline).Run(kRough).segments;
  parts = Shooter(model, Tied(std::move(parts), kParts), deadline).Run(kRough).segments;
  Segment whole = segment;
  whole.start = parts[0].start;
  whole.fineness = std::ranges::max(parts, {}, &Segment::fineness).fineness;
  const Shot found = Shooter(model, {whole}, deadline).Run(kRough);
  if (!(LossOverNoise(model.motion(), found, 0) < 0.9 * LossOverNoise(model.motion(), shot, s)))
    return false;
  segment = found.segments[0];
  return true;
}

}  // namespace

Shot Shoot(const Motion& motion, const Model& model, Segments segments, const Deadline& deadline,
           const ShootingOptions& options) {
  const bool tied = CountChains(segments) < segments.size();
  Shot shot =
      Shooter(FreeModel(motion, model, options.free_parameters), std::move(segments), deadline)
          .Run(options);
  if (tied || options.most_iterations == 0) return shot;
  const std::vector<size_t> strays = FindStrays(motion, shot);
  if (strays.empty()) return shot;
  const FreeModel fixed(motion, shot.model, false);
  segments = shot.segments;
  std::atomic<bool> improved = false;
  ParallelFor(strays.size(), [&](size_t k) {
    if (Recapture(fixed, shot, strays[k], segments[strays[k]], deadline)) improved = true;
  });
  if (!improved || deadline.passed()) return shot;
  return Shooter(FreeModel(motion, shot.model, options.free_parameters), std::move(segments),
                 deadline)
      .Run(options);
}

void StartFrom(const Motion& motion, const Shot& shot, Segments& segments) {
  const size_t n = motion.size();
  for (Segment& segment : segments) {
    const auto found = std::ranges::find_if(shot.segments, [&](const Segment& other) {
      return other.piece == segment.piece && other.begin <= segment.begin &&
             segment.begin < other.fitted_end;
    });
    if (found == shot.segments.end()) continue;
    const size_t s = found - shot.segments.begin();
    if (!(SegmentLoss(shot, s, shot.spreads) < 2.0 * shot.FittedRows(s))) continue;
    const Series& times = motion.pieces[segment.piece].times;
    segment.start = shot.tracks[s].stages->StateAt(times[segment.begin] - times[found->begin], n);
    if (found->begin == segment.begin && found->end == segment.end)
      segment.fineness = found->fineness;
  }
}

}  // namespace leastaction
