#include "core/search/genetic/spea2.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace leastaction {
namespace {

bool Dominates(const Objectives& a, const Objectives& b) {
  return a[0] <= b[0] && a[1] <= b[1] && a != b;
}

// With each objective scaled to the range that the points span.
std::vector<Series> Distances(const std::vector<Objectives>& points) {
  Objectives scale{};
  for (size_t k = 0; k < 2; ++k) {
    const auto [low, high] =
        std::ranges::minmax(points, {}, [&](const Objectives& p) { return p[k]; });
    scale[k] = high[k] > low[k] ? 1 / (high[k] - low[k]) : 0;
  }
  std::vector<Series> distances(points.size(), Series(points.size()));
  for (size_t i = 0; i < points.size(); ++i) {
    for (size_t j = 0; j < points.size(); ++j) {
      distances[i][j] = std::sqrt(Square((points[i][0] - points[j][0]) * scale[0]) +
                                  Square((points[i][1] - points[j][1]) * scale[1]));
    }
  }
  return distances;
}

// Removes the point with the nearest neighbour, ties going to the second nearest and so on.
void Truncate(const std::vector<Objectives>& points, std::vector<size_t>& chosen, size_t size) {
  const std::vector<Series> distances = Distances(points);
  std::vector<Series> neighbours;
  for (const size_t i : chosen) {
    Series row;
    for (const size_t j : chosen) row.push_back(distances[i][j]);
    std::ranges::sort(row);
    neighbours.push_back(std::move(row));
  }
  while (chosen.size() > size) {
    const auto crowded = std::ranges::min_element(neighbours) - neighbours.begin();
    for (size_t k = 0; k < chosen.size(); ++k) {
      neighbours[k].erase(
          std::ranges::lower_bound(neighbours[k], distances[chosen[k]][chosen[crowded]]));
    }
    neighbours.erase(neighbours.begin() + crowded);
    chosen.erase(chosen.begin() + crowded);
  }
}

}  // namespace

Series Spea2Fitness(const std::vector<Objectives>& points) {
  if (points.empty()) return {};
  Series strength(points.size());
  for (size_t i = 0; i < points.size(); ++i) {
    for (const Objectives& other : points) strength[i] += Dominates(points[i], other);
  }
  std::vector<Series> distances = Distances(points);
  const auto k = std::min(static_cast<ptrdiff_t>(std::sqrt(points.size())), std::ssize(points) - 1);
  Series fitness(points.size());
  for (size_t i = 0; i < points.size(); ++i) {
    for (size_t j = 0; j < points.size(); ++j)
      fitness[i] += Dominates(points[j], points[i]) ? strength[j] : 0;
    std::ranges::nth_element(distances[i], distances[i].begin() + k);
    fitness[i] += 1 / (distances[i][k] + 2);
  }
  return fitness;
}

std::vector<size_t> Spea2Select(const std::vector<Objectives>& points, const Series& fitness,
                                size_t size) {
  std::vector<size_t> chosen(points.size());
  std::iota(chosen.begin(), chosen.end(), 0);
  std::ranges::stable_sort(chosen, {}, [&](size_t i) { return fitness[i]; });
  const size_t undominated = std::ranges::count_if(fitness, [](double f) { return f < 1; });
  chosen.resize(std::min(chosen.size(), std::max(undominated, size)));
  if (chosen.size() > size) Truncate(points, chosen, size);
  return chosen;
}

}  // namespace leastaction
