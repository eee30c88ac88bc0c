#include "core/estimate/weak/residual.h"

#include <array>
#include <bit>
#include <utility>

#include "core/base/kernels.h"
#include "core/base/limits.h"

namespace leastaction {

WeakResidual::WeakResidual(const WeakForm& form, const std::vector<ColumnPtr>& columns,
                           const Series& coefficients)
    : n_(form.coordinates()), solved_(form.windows(), form.solver().output_count) {
  const size_t windows = form.windows();
  thread_local std::vector<std::vector<Scaled>> parts;
  thread_local Series sums;
  thread_local ByVariable<const double*> inputs;
  thread_local std::vector<double*> outputs;
  parts.resize(n_ + n_ * (n_ + 1) / 2);
  for (std::vector<Scaled>& part : parts) part.clear();
  for (size_t k = 0; k < columns.size(); ++k) {
    for (uint32_t rest = columns[k]->coordinates; rest != 0; rest &= rest - 1) {
      const int i = std::countr_zero(rest);
      parts[i].push_back({coefficients[k], columns[k]->equations.data() + i * windows});
    }
    for (const TermColumn::MassEntry& entry : columns[k]->mass)
      parts[n_ + LowerIndex(entry.row, entry.column)].push_back(
          {coefficients[k], entry.values.data()});
  }
  sums.resize(parts.size() * windows);

  for (size_t k = 0; k < parts.size(); ++k) {
    Combine(parts[k], windows, sums.data() + k * windows);
    inputs[ParameterOf(k)] = sums.data() + k * windows;
  }
  outputs.clear();
  for (Index k = 0; k < solved_.cols(); ++k) outputs.push_back(solved_.col(k).data());
  form.solver().Run(inputs, outputs, windows);

  const double* faults = solved_.col(3 * n_).data();
  const double loss = Dot(solved_.data(), solved_.data(), n_ * windows) / (n_ * windows);
  if (Dot(faults, faults, windows) == 0 && std::isfinite(loss)) loss_ = loss;
}

double WeakResidual::MeanLogDeterminant() const {
  // One logarithm serves for many pivots.
  double sum = 0, product = 1;
  for (const double pivot : std::span(solved_.col(2 * n_).data(), n_ * solved_.rows())) {
    product *= pivot;
    if (product > 1e100 || product < 1e-100) sum += std::log(std::exchange(product, 1));
  }
  return (sum + std::log(product)) / solved_.rows();
}

void WeakResidual::Slope(const TermColumn& column, double* slope) const {
  const size_t windows = solved_.rows();
  thread_local Series storage;
  storage.resize(n_ * windows);
  // The change of each equation, A − M r, and then M⁻¹ times that.
  std::array<Multiplied, kMaxCoordinates> terms;
  std::array<const double*, kMaxCoordinates> changes;
  for (uint32_t rest = column.coordinates; rest != 0; rest &= rest - 1) {
    const int j = std::countr_zero(rest);
    size_t count = 0;
    for (const TermColumn::MassEntry& entry : column.mass) {
      if (entry.row == j || entry.column == j)
        terms[count++] = {entry.values.data(),
                          solved_.col(n_ + entry.row + entry.column - j).data()};
    }
    changes[j] = &column.equations[j * windows];
    if (count == 0) continue;
    SumProducts(changes[j], {terms.data(), count}, windows, &storage[j * windows]);
    changes[j] = &storage[j * windows];
  }
  for (int i = 0; i < n_; ++i) {
    size_t count = 0;
    for (uint32_t rest = column.coordinates; rest != 0; rest &= rest - 1) {
      const int j = std::countr_zero(rest);
      terms[count++] = {Inverse(i, j).data(), changes[j]};
    }
    SumProducts(nullptr, {terms.data(), count}, windows, slope + i * windows);
  }
}

}  // namespace leastaction
