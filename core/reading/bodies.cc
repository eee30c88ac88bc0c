#include "core/reading/bodies.h"

#include <algorithm>
#include <map>

#include "core/reading/label.h"

namespace leastaction {

std::vector<Bodies> FindBodies(const std::vector<Coordinate>& coordinates) {
  const int n = static_cast<int>(coordinates.size());
  std::map<std::string, std::map<char, int>> named;
  for (int i = 0; i < n; ++i) {
    const Coordinate& own = coordinates[i];
    if (own.angle || own.derived || own.measure != Measure::kPosition ||
        own.unit != coordinates[0].unit)
      return {};
    const Label label = ParseLabel(own.header);
    const auto [axis, body] = label.Axis();
    if (axis == 0 && !own.header.empty() && label.Pattern() != "q") return {};
    if (axis != 0) named[body][axis] = i;
  }
  std::vector<Bodies> ways;
  for (const int dimensions : {2, 3}) {
    if (n % dimensions != 0) continue;
    Bodies bodies(named.empty() ? n / dimensions : 0);
    for (int i = 0; i < n && named.empty(); ++i) bodies[i / dimensions].push_back(i);
    for (const auto& [name, axes] : named) {
      if (std::ssize(axes) != dimensions) continue;
      bodies.emplace_back();
      for (const auto& [axis, i] : axes) bodies.back().push_back(i);
    }
    if (std::ssize(bodies) * dimensions == n) ways.push_back(std::move(bodies));
  }
  return ways;
}

}  // namespace leastaction
