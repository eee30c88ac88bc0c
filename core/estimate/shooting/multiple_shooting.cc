#include "core/estimate/shooting/multiple_shooting.h"

#include <algorithm>
#include <atomic>

#include "core/base/parallel.h"
#include "core/estimate/shooting/problem.h"

namespace leastaction {
namespace {

// For each row, in units of the noise: about one where nothing else is left.
double LossOverNoise(const Motion& motion, const ShootingFit& fit, size_t s) {
  Series noises;
  for (const Scale& scale : motion.scales) noises.push_back(scale.noise / fit.segments[s].scatter);
  return SegmentLoss(fit, s, noises) / fit.CountResiduals(s);
}

// The segments that the model has strayed from, while it follows most down to the noise. In quick
// or chaotic motion the smoother's state can be too poor a start.
std::vector<size_t> FindStrays(const Motion& motion, const ShootingFit& fit) {
  Series losses;
  for (size_t s = 0; s < fit.segments.size(); ++s) losses.push_back(LossOverNoise(motion, fit, s));
  const double usual = Quantile(losses, 0.4);
  std::vector<size_t> strays;
  for (size_t s = 0; s < losses.size() && usual < 2; ++s) {
    const double rows = fit.CountResiduals(s);
    if (rows >= 18.0 * motion.size() &&
        losses[s] > std::max(usual, 0.5) * (1 + 6 * std::sqrt(2 / rows)))
      strays.push_back(s);
  }
  return strays;
}

// Finds another start by cutting the segment into parts, which are then tied together. Returns
// whether that is a better one.
bool Reinitialise(const CompiledRig& rig, const ShootingFit& fit, size_t s, Segment& segment,
                  const Deadline& deadline) {
  constexpr size_t kParts = 4;
  constexpr ShootingOptions kRough{.most_iterations = 6, .tolerance = 0.01};
  const auto cut = [&](size_t k) {
    return segment.begin + (segment.fitted_end - segment.begin) * k / kParts;
  };
  Segments parts;
  for (size_t k = 0; k < kParts; ++k) {
    parts.push_back(MakeSegment(rig.motion(), segment.piece, cut(k), cut(k + 1), cut(k + 1)));
    parts.back().fineness = std::max(segment.fineness, 2.0);
  }
  parts = Descend(rig, std::move(parts), deadline, kRough).segments;
  parts = Descend(rig, Tied(std::move(parts), kParts), deadline, kRough).segments;
  Segment whole = segment;
  whole.start = parts[0].start;
  whole.fineness = std::ranges::max(parts, {}, &Segment::fineness).fineness;
  const ShootingFit found = Descend(rig, {whole}, deadline, kRough);
  if (!(LossOverNoise(rig.motion(), found, 0) < 0.9 * LossOverNoise(rig.motion(), fit, s)))
    return false;
  segment = found.segments[0];
  return true;
}

}  // namespace

ShootingFit FitByShooting(const Motion& motion, const Model& model, Segments segments,
                          const Deadline& deadline, const ShootingOptions& options) {
  const bool tied = HasTies(segments);
  ShootingFit fit = Descend(CompiledRig(motion, {model, options.freedom}), std::move(segments),
                            deadline, options);
  if (tied || options.most_iterations == 0) return fit;
  const std::vector<size_t> strays = FindStrays(motion, fit);
  if (strays.empty()) return fit;
  const CompiledRig fixed(motion, {fit.model, Rig::Freedom::kNone});
  segments = fit.segments;
  std::atomic<bool> improved = false;
  ParallelFor(strays.size(), [&](size_t k) {
    if (Reinitialise(fixed, fit, strays[k], segments[strays[k]], deadline)) improved = true;
  });
  if (!improved || deadline.passed()) return fit;
  return Descend(CompiledRig(motion, {fit.model, options.freedom}), std::move(segments), deadline,
                 options);
}

void WarmStart(const ShootingFit& fit, const Motion& motion, Segments& segments) {
  const size_t n = motion.size();
  for (Segment& segment : segments) {
    const auto found = std::ranges::find_if(fit.segments, [&](const Segment& other) {
      return other.piece == segment.piece && other.begin <= segment.begin &&
             segment.begin < other.fitted_end;
    });
    if (found == fit.segments.end()) continue;
    const size_t s = found - fit.segments.begin();
    if (!(SegmentLoss(fit, s, fit.spreads) < 2.0 * fit.CountResiduals(s))) continue;
    const Series& times = motion.pieces[segment.piece].times;
    segment.start = fit.tracks[s].path->StateAt(times[segment.begin] - times[found->begin], n);
    if (found->begin == segment.begin && found->end == segment.end)
      segment.fineness = found->fineness;
  }
}

}  // namespace leastaction
