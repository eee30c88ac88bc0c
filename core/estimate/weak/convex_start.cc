#include <algorithm>

#include "core/base/kernels.h"
#include "core/estimate/weak/fit.h"
#include "core/estimate/weak/residual.h"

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
void AddBarrier(const WeakForm& form, const WeakResidual& at, const std::vector<ColumnPtr>& columns,
                Vector& gradient, Matrix& hessian) {
  // Many terms have a part in the same entry of M, and share what depends on the entry alone.
  struct Entry {
    int row, column;
    std::vector<std::pair<Index, const double*>> parts;
  };
  std::vector<Entry> entries(LowerIndex(form.coordinates(), 0));
  for (Index k = 0; k < std::ssize(columns); ++k) {
    for (const TermColumn::MassEntry& part : columns[k]->mass) {
      Entry& entry = entries[LowerIndex(part.row, part.column)];
      entry.row = part.row;
      entry.column = part.column;
      entry.parts.emplace_back(k, part.values.data());
    }
  }
  std::erase_if(entries, [](const Entry& entry) { return entry.parts.empty(); });
  const size_t windows = form.windows();
  const auto copies = [](const Entry& entry) { return entry.row == entry.column ? 1.0 : 2.0; };
  const auto inverse = [&](int i, int j) { return at.Inverse(i, j).data(); };
  Series shared(windows), weighted(windows);
  for (const Entry& a : entries) {
    for (const auto& [k, values] : a.parts)
      gradient[k] -= copies(a) * Dot(values, inverse(a.row, a.column), windows) / windows;
    for (const Entry& b : std::span(entries.data(), &a + 1)) {
      SumProducts(nullptr,
                  {{{inverse(a.row, b.row), inverse(a.column, b.column)},
                    {inverse(a.row, b.column), inverse(a.column, b.row)}}},
                  windows, shared.data());
      for (const auto& [k, values] : a.parts) {
        SumProducts(nullptr, {{{values, shared.data()}}}, windows, weighted.data());
        for (const auto& [l, others] : b.parts) {
          if (&a == &b && l > k) break;
          const double value =
              copies(a) * copies(b) / 2 * Dot(weighted.data(), others, windows) / windows;
          hessian(k, l) += value;
          if (&a != &b || l != k) hessian(l, k) += value;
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
    AddBarrier(form, at, fit.columns, gradient, hessian);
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
