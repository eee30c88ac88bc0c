#include "core/paper/nelder_mead.h"

#include <algorithm>
#include <cmath>

namespace leastaction {
namespace {

struct Vertex {
  Series point;
  double value;
};

Series Towards(const Series& from, const Series& to, double share) {
  Series point(from.size());
  for (size_t i = 0; i < point.size(); ++i) point[i] = from[i] + share * (to[i] - from[i]);
  return point;
}

Series CentreOfAllButLast(const std::vector<Vertex>& simplex) {
  Series centre(simplex.size() - 1);
  for (size_t v = 0; v < centre.size(); ++v) {
    for (size_t i = 0; i < centre.size(); ++i) centre[i] += simplex[v].point[i];
  }
  for (double& x : centre) x /= centre.size();
  return centre;
}

bool HasCollapsed(const std::vector<Vertex>& simplex, double tolerance) {
  const Vertex& best = simplex.front();
  if (simplex.back().value - best.value <= 1e-3 * tolerance * std::abs(best.value)) return true;
  const double bound = tolerance * Rms(best.point);
  return std::ranges::all_of(simplex, [&](const Vertex& vertex) {
    return std::ranges::equal(vertex.point, best.point,
                              [&](double a, double b) { return std::abs(a - b) <= bound; });
  });
}

}  // namespace

NelderMeadSummary NelderMead(const std::function<double(std::span<const double>)>& objective,
                             const Series& start, const NelderMeadOptions& options,
                             const Deadline& deadline) {
  const auto vertex = [&](Series point) {
    double value = objective(point);
    for (const double x : point) value += 1e6 * Square(std::max(0.0, std::abs(x) - options.bound));
    return Vertex{std::move(point), std::isnan(value) ? INFINITY : value};
  };
  const double n = std::max<double>(start.size(), 2);
  const double expansion = 1 + 2 / n;
  const double contraction = 0.75 - 0.5 / n;
  const double shrinkage = 1 - 1 / n;
  std::vector<Vertex> simplex{vertex(start)};
  for (size_t i = 0; i < start.size(); ++i) {
    Series point = start;
    point[i] -= std::copysign(options.first_step, point[i]);
    simplex.push_back(vertex(std::move(point)));
  }
  NelderMeadSummary summary;
  for (;; ++summary.iterations) {
    std::ranges::stable_sort(simplex, {}, &Vertex::value);
    summary.converged = HasCollapsed(simplex, options.tolerance);
    if (summary.converged || summary.iterations >= options.most_iterations ||
        (summary.iterations % 64 == 0 && deadline.passed())) {
      break;
    }
    Vertex& worst = simplex.back();
    const Series centre = CentreOfAllButLast(simplex);
    Vertex reflected = vertex(Towards(centre, worst.point, -1));
    if (reflected.value < simplex.front().value) {
      Vertex expanded = vertex(Towards(centre, worst.point, -expansion));
      worst = std::move(expanded.value < reflected.value ? expanded : reflected);
    } else if (reflected.value < simplex[simplex.size() - 2].value) {
      worst = std::move(reflected);
    } else if (Vertex contracted =
                   vertex(Towards(centre, worst.point,
                                  reflected.value < worst.value ? -contraction : contraction));
               contracted.value < std::min(reflected.value, worst.value)) {
      worst = std::move(contracted);
    } else {
      for (size_t v = 1; v < simplex.size(); ++v)
        simplex[v] = vertex(Towards(simplex[0].point, simplex[v].point, shrinkage));
    }
  }
  summary.point = simplex.front().point;
  summary.value = simplex.front().value;
  return summary;
}

}  // namespace leastaction
