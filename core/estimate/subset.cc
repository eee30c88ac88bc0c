#include "core/estimate/subset.h"

#include <algorithm>

namespace leastaction {
namespace {

constexpr double kDamping = 1e-10;

std::vector<Index> IndicesOf(const std::vector<bool>& used) {
  std::vector<Index> indices;
  for (size_t p = 0; p < used.size(); ++p) {
    if (used[p]) indices.push_back(static_cast<Index>(p));
  }
  return indices;
}

Vector GradientAt(const NormalEquations::Reduced& problem, const Series& initial,
                  const Series& parameters) {
  return problem.gradient +
         TransposeTimes(problem.hessian, (AsArray(parameters) - AsArray(initial)).matrix());
}

}  // namespace

Subset BestWith(const NormalEquations::Reduced& problem, const Series& initial,
                std::vector<bool> used) {
  const std::vector<Index> free = IndicesOf(used);
  Subset subset{std::move(used), Series(initial.size())};
  for (const Index p : free) subset.parameters[p] = initial[p];
  const Vector step = SolveDamped(problem.hessian(free, free),
                                  GradientAt(problem, initial, subset.parameters)(free), kDamping);
  for (size_t k = 0; k < free.size(); ++k) subset.parameters[free[k]] -= step[k];
  const Vector sum = problem.gradient + GradientAt(problem, initial, subset.parameters);
  subset.change = ((AsArray(subset.parameters) - AsArray(initial)) * sum.array()).sum();
  return subset;
}

Neighbours::Neighbours(const NormalEquations::Reduced& problem, const Series& initial,
                       const Subset& centre)
    : centre_(centre),
      hessian_(problem.hessian),
      free_(IndicesOf(centre.used)),
      gradient_(GradientAt(problem, initial, centre.parameters)),
      responses_(hessian_(free_, Eigen::all)) {
  for (Index k = 0; k < responses_.rows(); ++k)
    responses_.col(free_[k]) = Vector::Unit(responses_.rows(), k);
  responses_ = SolveDamped(hessian_(free_, free_), std::move(responses_), kDamping);
}

Subset Neighbours::Toggled(size_t p) const {
  Subset next = centre_;
  next.used[p] = !next.used[p];
  const auto response = responses_.col(p);
  double amount = 0;
  if (next.used[p]) {
    double novel = hessian_(p, p) * (1 + kDamping);
    for (size_t k = 0; k < free_.size(); ++k) novel -= hessian_(free_[k], p) * response[k];
    amount = novel > 0 ? -gradient_[p] / novel : 0;
    next.change += amount * gradient_[p];
  } else if (const double variance = response[std::ranges::find(free_, p) - free_.begin()];
             variance > 0) {
    amount = centre_.parameters[p] / variance;
    next.change += amount * centre_.parameters[p];
  }
  for (size_t k = 0; k < free_.size(); ++k) next.parameters[free_[k]] -= amount * response[k];
  next.parameters[p] = next.used[p] ? amount : 0;
  return next;
}

}  // namespace leastaction
