#pragma once

#include "core/estimate/linear.h"
#include "core/estimate/weak_form.h"

namespace leastaction {

// The error in each window's acceleration, r = M(c)⁻¹ A c, for given coefficients c.
class WeakResidual {
 public:
  WeakResidual(const WeakForm& form, const std::vector<ColumnPtr>& columns,
               const Series& coefficients);

  // Whether M is positive definite in every window. Nothing else is defined where it is not.
  bool valid() const { return valid_; }
  const Vector& residual() const { return residual_; }
  double loss() const { return valid_ ? residual_.squaredNorm() / residual_.size() : INFINITY; }
  double MeanLogDeterminant() const { return pivots_.log().sum() / windows_; }

  // Entry (i, j) of M⁻¹, by window.
  auto Inverse(int i, int j) const { return inverse_.col(i < j ? j * n_ + i : i * n_ + j); }

  // The derivative of the residual by the coefficient of `column`.
  void Slope(const TermColumn& column, Eigen::Ref<Vector> slope) const;

 private:
  void Invert();

  Index n_, windows_;
  Eigen::ArrayXXd inverse_;  // A column for each entry; those above the diagonal are unused.
  Eigen::ArrayXXd pivots_;
  Vector residual_;
  bool valid_ = true;
};

}  // namespace leastaction
