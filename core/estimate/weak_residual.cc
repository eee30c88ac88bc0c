#include "core/estimate/weak_residual.h"

namespace leastaction {

WeakResidual::WeakResidual(const WeakForm& form, const std::vector<ColumnPtr>& columns,
                           const Series& coefficients)
    : n_(form.coordinates()),
      windows_(form.windows()),
      inverse_(Eigen::ArrayXXd::Zero(windows_, n_ * n_)),
      pivots_(windows_, n_),
      residual_(Vector::Zero(n_ * windows_)) {
  Eigen::ArrayXd sum = Eigen::ArrayXd::Zero(n_ * windows_);
  for (size_t k = 0; k < columns.size(); ++k) {
    for (Index i = 0; i < n_; ++i) {
      if ((columns[k]->coordinates >> i & 1) == 0) continue;
      sum.segment(i * windows_, windows_) +=
          coefficients[k] * AsArray(columns[k]->equations).segment(i * windows_, windows_);
    }
    for (const TermColumn::MassEntry& entry : columns[k]->mass) {
      inverse_.col(entry.row * n_ + entry.column) += coefficients[k] * AsArray(entry.values);
    }
  }
  Invert();
  if (!valid_) return;
  for (int i = 0; i < n_; ++i) {
    for (int j = 0; j < n_; ++j) {
      residual_.segment(i * windows_, windows_).array() +=
          Inverse(i, j) * sum.segment(j * windows_, windows_);
    }
  }
  valid_ = residual_.allFinite();
}

// The symmetric sweep operator, on all windows at once. Its pivots are those of L D Lᵀ.
void WeakResidual::Invert() {
  const auto at = [&](Index i, Index j) {
    return inverse_.col(std::max(i, j) * n_ + std::min(i, j));
  };
  for (Index k = 0; k < n_; ++k) pivots_.col(k) = at(k, k);
  Eigen::ArrayXd reciprocal(windows_);
  for (Index k = 0; k < n_; ++k) {
    valid_ = (at(k, k) > 1e-6 * pivots_.col(k).abs()).all();
    if (!valid_) return;
    pivots_.col(k) = at(k, k);
    reciprocal = at(k, k).inverse();
    for (Index i = 0; i < n_; ++i) {
      for (Index j = 0; j <= i && i != k; ++j) {
        if (j != k) at(i, j) -= at(i, k) * at(j, k) * reciprocal;
      }
    }
    for (Index i = 0; i < n_; ++i) {
      if (i != k) at(i, k) *= reciprocal;
    }
    at(k, k) = -reciprocal;
  }
  inverse_ = -inverse_;
}

void WeakResidual::Slope(const TermColumn& column, Eigen::Ref<Vector> slope) const {
  const auto part = [&](auto& whole, Index i) {
    return whole.segment(i * windows_, windows_).array();
  };
  const auto equations = AsArray(column.equations);
  thread_local Eigen::ArrayXd change;
  slope.setZero();
  for (int j = 0; j < n_; ++j) {
    if ((column.coordinates >> j & 1) == 0) continue;
    change = equations.segment(j * windows_, windows_);
    for (const TermColumn::MassEntry& entry : column.mass) {
      if (entry.row != j && entry.column != j) continue;
      change -= AsArray(entry.values) * part(residual_, entry.row + entry.column - j);
    }
    for (int i = 0; i < n_; ++i) part(slope, i) += Inverse(i, j) * change;
  }
}

}  // namespace leastaction
