#include "core/estimate/levenberg_marquardt.h"

#include <algorithm>
#include <vector>

namespace leastaction {
namespace {

constexpr double kLeastDamping = 1e-13;
constexpr double kDampingAfterFailure = 1e-5;
constexpr double kDampingFactor = 100;
// A shorter step often does where a full one leaves the model's domain, as by a negative mass.
constexpr double kShortStep = 0.4;
// A step that comes this near to its promise leaves next to nothing for another.
constexpr double kForeseen = 0.05;

bool IsWithin(const Vector& step, const StepBounds& bounds) {
  return bounds.lower.size() == 0 || !((step.array() < bounds.lower.array()).any() ||
                                       (step.array() > bounds.upper.array()).any());
}

// The least of the quadratic over the entries that are not held, with the others as in `step`.
Vector WithHeld(const Quadratic& quadratic, double damping, const std::vector<bool>& held,
                Vector step) {
  Matrix hessian = quadratic.hessian;
  Vector right = -quadratic.gradient;
  for (Index k = 0; k < step.size(); ++k) {
    if (held[k]) right -= quadratic.hessian.col(k) * step[k];
  }
  for (Index k = 0; k < step.size(); ++k) {
    if (!held[k]) continue;
    hessian.row(k).setZero();
    hessian.col(k).setZero();
    hessian(k, k) = 1;
  }
  SolveDampedInPlace(hessian, right, damping);
  for (Index k = 0; k < step.size(); ++k) {
    if (!held[k]) step[k] = right[k];
  }
  return step;
}

}  // namespace

double Quadratic::ChangeBy(const Vector& step) const {
  return step.dot(2 * gradient + hessian.lazyProduct(step));
}

StepBounds BoundsOfStep(const std::vector<Parameter>& parameters, const Series& values) {
  StepBounds bounds{Vector(values.size()), Vector(values.size())};
  for (size_t id = 0; id < values.size(); ++id) {
    bounds.lower[id] = std::min(0.0, parameters[id].lower - values[id]);
    bounds.upper[id] = std::max(0.0, parameters[id].upper - values[id]);
  }
  return bounds;
}

// An active-set method: go towards the free minimum, hold what meets its bound, and let go what
// pulls inwards.
Vector BoundedStep(const Quadratic& quadratic, double damping, const StepBounds& bounds) {
  Vector target = -SolveDamped(quadratic.hessian, quadratic.gradient, damping);
  if (IsWithin(target, bounds)) return target;
  const Index size = target.size();
  Vector step = Vector::Zero(size);
  std::vector<bool> held(size);
  for (Index round = 0; round < 4 * size; ++round) {
    const Vector reachable = target.cwiseMax(bounds.lower).cwiseMin(bounds.upper);
    std::pair<double, Index> first(1, -1);
    for (Index k = 0; k < size; ++k) {
      if (reachable[k] != target[k] && !held[k])
        first = std::min(first, {(reachable[k] - step[k]) / (target[k] - step[k]), k});
    }
    if (const auto [share, k] = first; k >= 0) {
      step += share * (target - step);
      step[k] = reachable[k];
      held[k] = true;
    } else {
      step = reachable;
      const Vector slope = quadratic.gradient + quadratic.hessian.lazyProduct(step) +
                           damping * quadratic.hessian.diagonal().cwiseProduct(step);
      std::pair<double, Index> keenest(0, -1);
      for (Index j = 0; j < size; ++j) {
        if (held[j] && (slope[j] < 0 ? step[j] < bounds.upper[j] : step[j] > bounds.lower[j]))
          keenest = std::max(keenest, {Square(slope[j]) / quadratic.hessian(j, j), j});
      }
      if (!(keenest.first > 1e-12 * std::abs(quadratic.gradient.dot(step)))) break;
      held[keenest.second] = false;
    }
    target = WithHeld(quadratic, damping, held, step);
  }
  return step;
}

int Minimise(LeastSquares& problem, const MinimiseOptions& options, const Deadline& deadline) {
  double damping = kLeastDamping;
  int steps = 0;
  for (int iteration = 0; iteration < options.most_iterations && !deadline.passed(); ++iteration) {
    const double before = problem.Linearise();
    const double enough = problem.tolerance() * before;
    double left = 0;  // What another step may still gain.
    double promise = 0;
    for (int attempt = 0; attempt < options.most_attempts && !std::isnan(before); ++attempt) {
      const bool full = attempt % 2 == 0;
      if (full) promise = problem.Plan(damping);
      if (!(promise > 0.1 * enough)) break;
      const double gain = before - problem.Try(full ? 1 : kShortStep);
      if (deadline.passed()) return steps;
      if (gain > 0) {
        problem.Accept();
        ++steps;
        damping = std::max(damping / kDampingFactor, kLeastDamping);
        left = std::abs(gain - promise) < kForeseen * promise ? kForeseen * gain : gain;
        break;
      }
      if (!full) damping = std::max(damping * kDampingFactor, kDampingAfterFailure);
    }
    if (!problem.Refine() && !(left >= enough && left > 0)) break;
  }
  return steps;
}

}  // namespace leastaction
