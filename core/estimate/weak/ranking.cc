#include "core/estimate/weak/ranking.h"

#include <algorithm>

#include "core/base/kernels.h"
#include "core/base/parallel.h"
#include "core/estimate/weak/jacobian.h"

namespace leastaction {
namespace {

WeakFit WithCurvature(const WeakForm& form, WeakFit fit) {
  const WeakResidual at(form, fit.columns, fit.coefficients);
  const std::vector<size_t> free = FreeColumns(fit, form.coordinates());
  fit.loss = at.loss();
  fit.curvature = std::make_shared<Curvature>(Curvature{free, Gram(Jacobian(at, fit, free))});
  return fit;
}

}  // namespace

std::vector<Move> RankAdditions(const WeakForm& form, const WeakFit& fit,
                                const std::vector<ColumnPtr>& candidates) {
  constexpr size_t kBlock = 6;           // Their slopes stay in the cache.
  constexpr size_t kShare = 6 * kBlock;  // Enough to be worth another thread.
  const WeakResidual at(form, fit.columns, fit.coefficients);
  const std::vector<size_t> free = FreeColumns(fit, form.coordinates());
  Matrix basis = Jacobian(at, fit, free, 1);
  basis.rightCols(1) = at.residual();
  basis = Orthonormalised(std::move(basis));
  const double left = basis.col(free.size()).dot(at.residual());
  const auto rank_block = [&](size_t first, std::span<Move> moves) {
    thread_local Series storage;
    storage.resize(kBlock * basis.rows());
    Eigen::Map<Matrix> slopes(storage.data(), basis.rows(), std::ssize(moves));
    for (size_t k = 0; k < moves.size(); ++k)
      at.Slope(*candidates[first + k], slopes.col(k).data());
    const Matrix along = TransposeTimes(basis, slopes);
    for (size_t k = 0; k < moves.size(); ++k) {
      const double whole = Dot(slopes.col(k).data(), slopes.col(k).data(), slopes.rows());
      const double novel = whole - along.col(k).head(free.size()).squaredNorm();
      const double overlap = along(free.size(), k) * left;
      const Term& term = candidates[first + k]->term;
      const bool barred = overlap > 0 ? term.lower == 0 : term.upper == 0;
      if (!(novel > 1e-12 * whole) || barred || fit.Has(term)) continue;
      moves[k] = {first + k, std::max(0.0, left * left - Square(overlap) / novel) / basis.rows()};
    }
  };
  std::vector<Move> moves(candidates.size(), {0, INFINITY});
  ParallelFor((moves.size() + kShare - 1) / kShare, [&](size_t share) {
    const size_t end = std::min(moves.size(), (share + 1) * kShare);
    for (size_t first = share * kShare; first < end; first += kBlock)
      rank_block(first, std::span(moves).subspan(first, std::min(kBlock, end - first)));
  });
  std::erase_if(moves, [](const Move& move) { return std::isinf(move.loss); });
  std::ranges::stable_sort(moves, {}, &Move::loss);
  return moves;
}

std::vector<ColumnPtr> LookAlikes(const WeakForm& form, const WeakFit& fit,
                                  const std::vector<ColumnPtr>& candidates) {
  constexpr size_t kMost = 8;
  const WeakResidual at(form, fit.columns, fit.coefficients);
  const Matrix basis = Orthonormalised(Jacobian(at, fit, FreeColumns(fit, form.coordinates())));
  std::vector<ColumnPtr> alike;
  Matrix slope(basis.rows(), 1);
  for (const ColumnPtr& column : candidates) {
    if (column->term.kind != TermKind::kLagrangian || fit.Has(column->term)) continue;
    at.Slope(*column, slope.data());
    const double whole = Dot(slope.data(), slope.data(), slope.rows());
    if (whole - TransposeTimes(basis, slope).squaredNorm() < at.loss() * whole)
      alike.push_back(column);
    if (alike.size() == kMost) break;
  }
  return alike;
}

std::vector<Move> RankRemovals(const WeakForm& form, const WeakFit& fit) {
  if (!fit.curvature) return RankRemovals(form, WithCurvature(form, fit));
  const auto& [free, normal] = *fit.curvature;
  const Matrix covariance = InvertDamped(normal, 1e-13);
  std::vector<Move> moves;
  for (size_t k = 0; k < free.size(); ++k) {
    const double variance = covariance(k, k) * form.coordinates() * form.windows();
    const double rise = variance > 0 ? Square(fit.coefficients[free[k]]) / variance : 0;
    moves.push_back({free[k], fit.loss + (std::isnan(rise) ? 0 : rise)});
  }
  std::ranges::stable_sort(moves, {}, &Move::loss);
  return moves;
}

}  // namespace leastaction
