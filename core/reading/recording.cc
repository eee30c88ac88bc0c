#include "core/reading/recording.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/error.h"
#include "core/base/limits.h"
#include "core/base/text.h"

namespace leastaction {

std::vector<std::string> NamesOf(const std::vector<Coordinate>& coordinates) {
  std::vector<std::string> names;
  names.reserve(coordinates.size());
  for (const Coordinate& coordinate : coordinates) names.push_back(coordinate.name);
  return names;
}

std::vector<std::string> NamesOf(const std::vector<Input>& inputs) {
  std::vector<std::string> names;
  for (const Input& input : inputs) names.push_back(input.name);
  return names;
}

Reading Describe(const Recording& recording) {
  constexpr size_t kMostCuts = 500;
  Reading reading{recording.coordinates, recording.report, recording.trajectories.size()};
  for (const Trajectory& run : recording.trajectories) reading.rows += run.times.size();
  std::map<std::string, size_t> order;
  for (const Trajectory& run : recording.trajectories) order.try_emplace(run.name, order.size());
  std::ranges::sort(reading.report.cuts, {},
                    [&](const Cut& cut) { return std::pair(order[cut.run], cut.from); });
  reading.report.cuts.resize(std::min(reading.report.cuts.size(), kMostCuts));
  reading.step = TypicalStep(recording.trajectories[0].times);
  return reading;
}

void CheckRecording(const Recording& recording) {
  const size_t n = recording.coordinates.size();
  if (n == 0 || n > kMaxCoordinates || recording.trajectories.empty()) {
    throw InputError("a recording needs 1 to 32 coordinates and at least one trajectory");
  }
  for (const Trajectory& run : recording.trajectories) {
    const auto complete = [&](const Series& series) {
      return series.size() == run.times.size() &&
             std::ranges::all_of(series, [](double x) { return std::isfinite(x); });
    };
    const auto like_first = [&](auto member) {
      const std::vector<Series>& first = recording.trajectories[0].*member;
      return std::ranges::equal(run.*member, first,
                                [&](const Series& a, const Series& b) {
                                  return b.empty() ? a.empty() : complete(a);
                                }) &&
             first.size() <= n;
    };
    if (!complete(run.times) ||
        std::ranges::adjacent_find(run.times, std::greater_equal<>()) != run.times.end() ||
        run.positions.size() != n || !std::ranges::all_of(run.positions, complete) ||
        !like_first(&Trajectory::velocities) || !like_first(&Trajectory::forces) ||
        !like_first(&Trajectory::sensed) || run.inputs.size() != recording.inputs.size() ||
        !std::ranges::all_of(run.inputs, complete)) {
      throw InputError("trajectory " + Quote(run.name) +
                       " needs rising times, and a finite value at each for every series");
    }
  }
}

}  // namespace leastaction
