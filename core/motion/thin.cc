#include "core/motion/thin.h"

#include <algorithm>
#include <span>

namespace leastaction {
namespace {

constexpr size_t kShortestStretch = 12;

Trajectory Rows(const Trajectory& whole, size_t begin, size_t end) {
  const auto cut = [&](const Series& series) {
    return series.empty() ? Series() : Series(series.data() + begin, series.data() + end);
  };
  Trajectory part{
      .name = whole.name, .times = cut(whole.times), .zeros = whole.zeros, .drive = whole.drive};
  for (const auto group : {&Trajectory::positions, &Trajectory::velocities, &Trajectory::forces,
                           &Trajectory::inputs, &Trajectory::sensed})
    std::ranges::transform(whole.*group, std::back_inserter(part.*group), cut);
  return part;
}

}  // namespace

size_t CountRows(const std::vector<Trajectory>& trajectories) {
  size_t rows = 0;
  for (const Trajectory& trajectory : trajectories) rows += trajectory.times.size();
  return rows;
}

std::vector<Trajectory> SplitAtGaps(std::vector<Trajectory> trajectories, double gap) {
  std::vector<Trajectory> parts;
  for (Trajectory& whole : trajectories) {
    const size_t rows = whole.times.size();
    const double longest = std::max(gap, 2.5 * TypicalStep(whole.times));
    size_t begin = 0;
    for (size_t row = 1; row <= rows; ++row) {
      if (row < rows && whole.times[row] - whole.times[row - 1] <= longest) continue;
      if (row - begin == rows && rows >= kShortestStretch) {
        parts.push_back(std::move(whole));
        break;
      }
      if (row - begin >= kShortestStretch) parts.push_back(Rows(whole, begin, row));
      begin = row;
    }
  }
  return parts;
}

std::vector<Trajectory> Excerpts(const std::vector<Trajectory>& trajectories, size_t rows,
                                 size_t length) {
  struct Place {
    const Trajectory* whole;
    size_t begin, end;
  };
  std::vector<Place> places;
  for (const Trajectory& whole : trajectories) {
    const size_t size = whole.times.size();
    const size_t parts = (size + length - 1) / length;
    for (size_t p = 0; p < parts; ++p)
      places.push_back({&whole, size * p / parts, size * (p + 1) / parts});
  }
  const size_t count =
      std::clamp<size_t>(places.size() * rows / CountRows(trajectories), 1, places.size());
  std::vector<Trajectory> excerpts;
  for (size_t i = 0; i < count; ++i) {
    const Place& place = places[i * places.size() / count];
    excerpts.push_back(Rows(*place.whole, place.begin, place.end));
  }
  return excerpts;
}

void AverageRows(Trajectory& trajectory, size_t count) {
  const auto average = [&](Series& series) {
    Series means(series.size() / count);
    for (size_t i = 0; i < means.size(); ++i)
      means[i] = Mean(std::span(series).subspan(i * count, count));
    series = std::move(means);
  };
  trajectory.ForEachSeries(average);
}

}  // namespace leastaction
