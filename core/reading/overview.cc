#include "core/reading/overview.h"

#include <algorithm>
#include <cmath>

namespace leastaction {

std::vector<Overview> Overviews(const Recording& recording) {
  constexpr size_t kMostRuns = 6;
  constexpr size_t kMostBins = 600;
  std::vector<Overview> overviews;
  for (const Trajectory& run : recording.trajectories) {
    if (overviews.size() == kMostRuns) break;
    const std::vector<Series> unfilled(run.positions.size());
    Overview& overview = overviews.emplace_back(Overview{run.name, {}, unfilled, unfilled});
    const size_t width = run.times.size() / kMostBins + 1;
    for (size_t first = 0; first < run.times.size(); first += width) {
      const size_t count = std::min(width, run.times.size() - first);
      overview.times.push_back(Mean(std::span(run.times).subspan(first, count)));
      for (size_t i = 0; i < run.positions.size(); ++i) {
        const auto [low, high] =
            std::ranges::minmax(std::span(run.positions[i]).subspan(first, count));
        overview.lows[i].push_back(low);
        overview.highs[i].push_back(high);
      }
    }
  }
  return overviews;
}

}  // namespace leastaction
