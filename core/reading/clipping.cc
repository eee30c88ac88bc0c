#include "core/reading/clipping.h"

#include <algorithm>
#include <cmath>

#include "core/policy.h"
#include "core/reading/clean.h"
#include "core/reading/free_motion.h"

namespace leastaction {
namespace {

constexpr size_t kFewestRows = 3;  // Of a flat peak.

struct Span {
  double from, to;
};

// A round peak that stays in a band for some rows is still near it an eighth of them later.
std::vector<Span> FlatPeaks(const Series& t, const Series& x) {
  const double band = policy::kClippedBand * Range(x);
  // A coarse or noisy sensor leaves any peak with a jump.
  const double deep =
      policy::kClippedFall * Range(x) +
      2 * policy::kBeyondChance * std::min(EstimateNoise(t, x), policy::kDeadShare * Range(x));
  std::vector<Span> peaks;
  for (const double limit : {std::ranges::min(x), std::ranges::max(x)}) {
    const auto depth = [&](size_t row) { return std::abs(x[row] - limit); };
    std::vector<Span> found;
    for (size_t begin = 0, end = 0; begin < x.size(); begin = end + 1) {
      for (end = begin; end < x.size() && depth(end) <= band;) ++end;
      const size_t beyond = std::max<size_t>(2, (end - begin) / 8);
      if (end - begin >= kFewestRows && begin >= beyond && end + beyond <= x.size() &&
          std::min(depth(begin - beyond), depth(end + beyond - 1)) > deep)
        found.push_back({t[begin], t[end - 1]});
    }
    if (found.size() > 1) std::ranges::copy(found, std::back_inserter(peaks));
  }
  std::ranges::sort(peaks, {}, &Span::from);
  return peaks;
}

// What lies between the peaks of successive swings is too short to use.
std::vector<Span> Bursts(const std::vector<Span>& peaks) {
  double nearest = INFINITY;
  for (size_t k = 1; k < peaks.size(); ++k)
    nearest = std::min(nearest, peaks[k].from - peaks[k - 1].from);
  std::vector<Span> bursts;
  for (const Span& peak : peaks) {
    if (bursts.empty() || peak.from - bursts.back().to > 3 * nearest) bursts.push_back(peak);
    bursts.back().to = peak.to;
  }
  return bursts;
}

}  // namespace

void CutClipped(Recording& recording) {
  // A machine may dwell at the end of its travel.
  if (!recording.inputs.empty() || !recording.coordinates[0].force.empty()) return;
  for (size_t r = 0; r < recording.trajectories.size(); ++r) {
    const Trajectory& run = recording.trajectories[r];
    for (const Series& x : run.positions) {
      if (x.size() < kFewestRows) break;
      const std::vector<Span> bursts = Bursts(FlatPeaks(run.times, x));
      double seconds = 0;
      for (const Span& burst : bursts) seconds += burst.to - burst.from;
      if (bursts.empty() || seconds > (1 - policy::kLeastFreeShare) * Range(run.times)) continue;
      for (const Span& burst : bursts)
        CutOut(recording, r, burst.from, burst.to, "at the end of a sensor's range");
    }
  }
}

}  // namespace leastaction
