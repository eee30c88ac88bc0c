#include "core/estimate/shooting/covariance.h"

#include <algorithm>
#include <utility>

#include "core/policy.h"

namespace leastaction {
namespace {

// Few enough that a slow wander of the rig shows as a difference between them.
constexpr Index kMostBlocks = 8;
constexpr Index kFewestBlocks = 4;

// The variance of the loss's gradient, from its shares in consecutive blocks of chains.
Matrix ScatterBetweenBlocks(const Matrix& gradients) {
  const Index blocks = std::min(gradients.rows(), kMostBlocks);
  Matrix sums = Matrix::Zero(blocks, gradients.cols());
  for (Index chain = 0; chain < gradients.rows(); ++chain)
    sums.row(chain * blocks / gradients.rows()) += gradients.row(chain);
  // Student's t for so few blocks is wider than a normal deviate by about this.
  const double widening = 1 + 1.4 / (blocks - 1);
  return Gram(sums) * Square(widening) * blocks / (blocks - 1);
}

// The covariance of an estimate of some parameters, with the others held.
Matrix Sandwich(const Matrix& hessian, const Matrix& scatter, const std::vector<size_t>& ids) {
  const Matrix inverse = InvertDamped(hessian(ids, ids), 1e-14);
  return TransposeTimes(inverse, TransposeTimes(Matrix(scatter(ids, ids)), inverse));
}

}  // namespace

Matrix Covariance(const NormalEquations& normal, const EnergyBalance& balance,
                  const std::vector<size_t>& fitted, bool ties_hold) {
  const ShootingFit& fit = normal.fit();

  const Segments ties = ties_hold ? fit.segments : Tied(fit.segments, 1);
  const NormalEquations::Reduced reduced = normal.Reduce(ties, 1e-13);
  const double spent = 2.0 * fit.spreads.size() * CountChains(fit.segments) + fitted.size();
  const double freedom = std::max(fit.misfit.samples - spent, fit.misfit.samples / 4);
  Quadratic loss{reduced.hessian, reduced.gradient};
  Matrix scatter = loss.hessian * std::max(TotalLoss(fit) / freedom, 0.5) * fit.misfit.redundancy;
  const Matrix by_noise = scatter;
  if (!HasTies(ties)) {
    loss = loss + balance.Weighed();
    scatter += balance.Weighed().hessian * balance.redundancy;
    if (reduced.gradients.rows() >= kFewestBlocks)
      scatter += ScatterBetweenBlocks(reduced.gradients);
  }
  const auto shift = [&](const std::vector<size_t>& ids) -> Vector {
    return SolveDamped(loss.hessian(ids, ids), loss.gradient(ids), 1e-12);
  };
  std::vector<size_t> widened = fitted;
  for (size_t id = 0; std::cmp_less(id, loss.gradient.size()); ++id) {
    if (std::ranges::count(fitted, id) > 0) continue;
    std::vector<size_t> ids = fitted;
    ids.push_back(id);
    const double variance = Sandwich(loss.hessian, by_noise, ids)(fitted.size(), fitted.size());
    if (Square(shift(ids)[fitted.size()]) > Square(policy::kNuisanceDeviations) * variance)
      widened.push_back(id);
  }
  const Index count = std::ssize(fitted);
  const Vector bias = shift(widened).head(count) - shift(fitted);
  return Sandwich(loss.hessian, scatter, widened).topLeftCorner(count, count) +
         bias * bias.transpose();
}

}  // namespace leastaction
