#include "core/estimate/weak_fit.h"

#include <algorithm>

#include "core/base/kernels.h"
#include "core/base/parallel.h"
#include "core/estimate/weak_residual.h"

namespace leastaction {

struct Curvature {
  std::vector<size_t> free;
  Matrix normal;
};

namespace {

// The residual does not depend on the scale of an uncoupled part, so the heaviest term of each
// stays as it is. Returns the other columns.
std::vector<size_t> FreeColumns(const WeakFit& fit, int coordinates) {
  std::vector<bool> anchor(fit.columns.size());
  for (const uint32_t part : UncoupledParts(fit.Terms(), coordinates)) {
    std::pair<double, size_t> heaviest(0, 0);
    for (size_t k = 0; k < fit.columns.size(); ++k) {
      for (const TermColumn::MassEntry& entry : fit.columns[k]->mass) {
        if (entry.row != entry.column || (part >> entry.row & 1) == 0) continue;
        heaviest = std::max(heaviest, {fit.coefficients[k] * AsArray(entry.values).sum(), k});
      }
    }
    anchor[heaviest.second] = true;
  }
  std::vector<size_t> free;
  for (size_t k = 0; k < anchor.size(); ++k) {
    if (!anchor[k]) free.push_back(k);
  }
  return free;
}

Matrix Jacobian(const WeakResidual& at, const WeakFit& fit, const std::vector<size_t>& free,
                size_t spare = 0) {
  Matrix jacobian(at.residual().size(), free.size() + spare);
  for (size_t k = 0; k < free.size(); ++k) at.Slope(*fit.columns[free[k]], jacobian.col(k).data());
  return jacobian;
}

WeakFit WithCurvature(const WeakForm& form, WeakFit fit) {
  const WeakResidual at(form, fit.columns, fit.coefficients);
  const std::vector<size_t> free = FreeColumns(fit, form.coordinates());
  fit.loss = at.loss();
  fit.curvature = std::make_shared<Curvature>(Curvature{free, Gram(Jacobian(at, fit, free))});
  return fit;
}

// The same terms with other inner constants. Invalid where a term is lost.
WeakFit WithConstants(const WeakForm& form, WeakFit fit, const Series& from, const Series& to) {
  for (size_t k = 0; k < fit.columns.size(); ++k) {
    const Term& old = fit.columns[k]->term;
    const auto [factor, shape] = SplitCoefficient(ReplaceMagnitudes(old.shape, from, to));
    if (shape == old.shape) continue;
    ColumnPtr column = form.Build({old.kind, shape});
    if (!column) return {};
    fit.coefficients[k] *= factor.root().value * column->norm / fit.columns[k]->norm;
    fit.columns[k] = std::move(column);
  }
  fit.loss = 0;
  fit.curvature = nullptr;
  return fit;
}

// Fills the last columns of the Jacobian with the slopes by each constant's logarithm.
bool AddConstantSlopes(const WeakForm& form, const WeakFit& fit, const WeakResidual& at,
                       const Series& constants, Matrix& jacobian) {
  constexpr double kNudge = 1e-7;
  for (size_t p = 0; p < constants.size(); ++p) {
    const WeakFit moved = WithConstants(form, fit, {constants[p]}, {constants[p] * (1 + kNudge)});
    if (!moved.valid()) return false;
    const WeakResidual there(form, moved.columns, moved.coefficients);
    if (!there.valid()) return false;
    jacobian.col(jacobian.cols() - constants.size() + p) =
        (there.residual() - at.residual()) / kNudge;
  }
  return true;
}

}  // namespace

bool WeakFit::Has(const Term& term) const {
  return std::ranges::any_of(columns,
                             [&](const ColumnPtr& column) { return column->term.SameShape(term); });
}

std::vector<Term> WeakFit::Terms() const {
  std::vector<Term> terms;
  terms.reserve(columns.size());
  for (size_t k = 0; k < columns.size(); ++k) {
    terms.push_back(
        {columns[k]->term.kind, columns[k]->term.shape, coefficients[k] / columns[k]->norm});
  }
  return terms;
}

WeakFit WeakFit::With(ColumnPtr column) const {
  WeakFit larger{columns, coefficients};
  larger.columns.push_back(std::move(column));
  larger.coefficients.push_back(0);
  return larger;
}

WeakFit WeakFit::Without(size_t index) const {
  WeakFit smaller{columns, coefficients};
  smaller.columns.erase(smaller.columns.begin() + static_cast<ptrdiff_t>(index));
  smaller.coefficients.erase(smaller.coefficients.begin() + static_cast<ptrdiff_t>(index));
  return smaller;
}

WeakFit FromTerms(const WeakForm& form, const std::vector<Term>& terms) {
  WeakFit fit;
  for (const Term& term : terms) {
    ColumnPtr column = fit.Has(term) ? nullptr : form.Build(term);
    if (!column) continue;
    fit.coefficients.push_back(term.coefficient * column->norm);
    fit.columns.push_back(std::move(column));
  }
  return fit;
}

double LossOf(const WeakForm& form, const WeakFit& fit) {
  return WeakResidual(form, fit.columns, fit.coefficients).loss();
}

WeakFit FitCoefficients(const WeakForm& form, WeakFit fit) {
  WeakResidual at(form, fit.columns, fit.coefficients);
  if (!at.valid()) {
    fit = ConvexStart(form, std::move(fit.columns));
    if (!fit.valid()) return fit;
    at = WeakResidual(form, fit.columns, fit.coefficients);
  }
  const std::vector<size_t> free = FreeColumns(fit, form.coordinates());
  Matrix normal;
  double damping = 1e-13;
  for (int iteration = 0; iteration < 20 && !free.empty(); ++iteration) {
    const Matrix jacobian = Jacobian(at, fit, free);
    normal = Gram(jacobian);
    const Vector gradient = TransposeTimes(jacobian, at.residual());
    const double before = at.loss();
    for (int attempt = 0; attempt < 7; ++attempt) {
      const Vector step = SolveDamped(normal, gradient, damping);
      if (step.dot(gradient) < 2e-4 * at.loss() * at.residual().size()) break;
      // A half step often does where a full one would make a mass negative.
      const double length = attempt % 2 == 0 ? 1 : 0.4;
      Series trial = fit.coefficients;
      for (size_t k = 0; k < free.size(); ++k) trial[free[k]] -= length * step[k];
      if (WeakResidual there(form, fit.columns, trial); there.loss() < before) {
        at = std::move(there);
        fit.coefficients = std::move(trial);
        damping = std::max(damping / 100, 1e-13);
        break;
      }
      if (length < 1) damping = std::max(damping * 300, 1e-6);
    }
    if (at.loss() > before * (1 - 2e-3)) break;
  }
  fit.loss = at.loss();
  fit.curvature = std::make_shared<Curvature>(Curvature{free, std::move(normal)});
  return fit;
}

WeakFit FitInnerConstants(const WeakForm& form, WeakFit fit, int most_iterations) {
  if (!fit.valid()) fit = FitCoefficients(form, std::move(fit));
  double damping = 1e-9;
  for (int iteration = 0; iteration < most_iterations && fit.valid(); ++iteration) {
    const Series constants = TunableMagnitudes(fit.Terms());
    if (constants.empty()) break;
    const WeakResidual at(form, fit.columns, fit.coefficients);
    const std::vector<size_t> free = FreeColumns(fit, form.coordinates());
    Matrix jacobian = Jacobian(at, fit, free, constants.size());
    if (!AddConstantSlopes(form, fit, at, constants, jacobian)) break;
    // Variable projection: only the constants take this step, and the coefficients are fitted anew.
    const Matrix basis = Orthonormalised(jacobian.leftCols(free.size()));
    Matrix slopes = jacobian.rightCols(constants.size());
    RemoveSpan(basis, slopes);
    const Matrix normal = Gram(slopes);
    const Vector gradient = TransposeTimes(slopes, at.residual());
    const double before = fit.loss;
    for (int attempt = 0; attempt < 4 && fit.loss == before; ++attempt) {
      Vector step = SolveDamped(normal, gradient, damping);
      if (!(step.dot(gradient) > 1e-3 * at.loss() * at.residual().size())) break;
      step *= std::pow(0.3, attempt) / std::max(1.0, step.cwiseAbs().maxCoeff() / 0.8);
      Series moved = constants;
      for (size_t p = 0; p < moved.size(); ++p) moved[p] *= 1 - step[p];
      WeakFit trial = WithConstants(form, fit, constants, moved);
      if (trial.valid()) trial = FitCoefficients(form, std::move(trial));
      damping = trial.loss < before ? std::max(damping / 30, 1e-12) : std::max(damping * 30, 1e-5);
      if (trial.loss < before) fit = std::move(trial);
    }
    if (fit.loss > before * 0.98) break;
  }
  return fit;
}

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
      const bool feeds = candidates[first + k]->term.kind == TermKind::kDissipation && overlap > 0;
      if (!(novel > 1e-12 * whole) || feeds || fit.Has(candidates[first + k]->term)) continue;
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
