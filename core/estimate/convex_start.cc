#include <algorithm>

#include "core/estimate/weak_fit.h"
#include "core/estimate/weak_residual.h"

namespace leastaction {
namespace {

// +1 or −1 where the column's diagonal masses keep that sign in all windows; otherwise zero.
double MassSign(const TermColumn& column) {
  double low = INFINITY;
  double high = -INFINITY;
  for (const TermColumn::MassEntry& entry : column.mass) {
    if (entry.row != entry.column) continue;
    low = std::min(low, AsArray(entry.values).minCoeff());
    high = std::max(high, AsArray(entry.values).maxCoeff());
  }
  return low > high ? 0 : (low > 0) - (high < 0);
}

// The barrier's gradient, −tr(M⁻¹Mₖ), and Hessian, tr(M⁻¹MₖM⁻¹Mₗ), as means over the windows.
void AddBarrier(const WeakResidual& at, const std::vector<ColumnPtr>& columns, Vector& gradient,
                Matrix& hessian) {
  const auto copies = [](const TermColumn::MassEntry& entry) {
    return entry.row == entry.column ? 1.0 : 2.0;
  };
  for (size_t k = 0; k < columns.size(); ++k) {
    for (const TermColumn::MassEntry& a : columns[k]->mass) {
      gradient[k] -= copies(a) * (AsArray(a.values) * at.Inverse(a.row, a.column)).mean();
      for (size_t l = 0; l <= k; ++l) {
        for (const TermColumn::MassEntry& b : columns[l]->mass) {
          const double value = copies(a) * copies(b) / 2 *
                               (AsArray(a.values) * AsArray(b.values) *
                                (at.Inverse(a.row, b.row) * at.Inverse(a.column, b.column) +
                                 at.Inverse(a.row, b.column) * at.Inverse(a.column, b.row)))
                                   .mean();
          hessian(k, l) += value;
          if (l != k) hessian(l, k) += value;
        }
      }
    }
  }
}

}  // namespace

WeakFit ConvexStart(const WeakForm& form, std::vector<ColumnPtr> columns) {
  WeakFit fit{std::move(columns)};
  const Index size = std::ssize(fit.columns);
  Matrix rows(Index{form.coordinates()} * form.windows(), size);
  for (Index k = 0; k < size; ++k) {
    rows.col(k) = AsArray(fit.columns[k]->equations);
    fit.coefficients.push_back(MassSign(*fit.columns[k]));
  }
  WeakResidual at(form, fit.columns, fit.coefficients);
  if (!at.valid()) return fit;
  // On clean data the Gram matrix is singular to rounding; the ridge keeps the minimum finite.
  Matrix gram = Gram(rows) / form.windows();
  gram.diagonal().array() += 1e-11;
  const auto objective = [&](const Series& c, const WeakResidual& there) -> double {
    const auto x = AsArray(c).matrix();
    return there.valid() ? x.dot(gram.lazyProduct(x)) / 2 - there.MeanLogDeterminant() : INFINITY;
  };
  double value = objective(fit.coefficients, at);
  for (int iteration = 0; iteration < 40; ++iteration) {
    Vector gradient = gram.lazyProduct(AsArray(fit.coefficients).matrix());
    Matrix hessian = gram;
    AddBarrier(at, fit.columns, gradient, hessian);
    const Vector step = SolveDamped(hessian, gradient, 1e-14);
    if (!(step.dot(gradient) > 1e-3)) break;
    const double before = value;
    for (int halvings = 0; halvings < 12 && value == before; ++halvings) {
      Series trial = fit.coefficients;
      for (Index k = 0; k < size; ++k) trial[k] -= std::ldexp(step[k], -halvings);
      WeakResidual there(form, fit.columns, trial);
      if (const double lower = objective(trial, there); lower < value) {
        value = lower;
        at = std::move(there);
        fit.coefficients = std::move(trial);
      }
    }
    if (value == before) break;
  }
  fit.loss = at.loss();
  return fit;
}

}  // namespace leastaction
