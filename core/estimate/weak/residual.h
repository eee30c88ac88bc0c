#pragma once

#include "core/estimate/linear.h"
#include "core/estimate/weak/form.h"

namespace leastaction {

// The error in each window's acceleration, r = M(c)⁻¹ A c, for given coefficients c.
class WeakResidual {
 public:
  WeakResidual(const WeakForm& form, const std::vector<ColumnPtr>& columns,
               const Series& coefficients);

  // Whether M is positive definite in every window. Nothing else is defined where it is not.
  bool valid() const { return std::isfinite(loss_); }
  auto residual() const { return Eigen::Map<const Vector>(solved_.data(), n_ * solved_.rows()); }
  double loss() const { return loss_; }
  double MeanLogDeterminant() const;

  // Entry (i, j) of M⁻¹, by window.
  auto Inverse(int i, int j) const { return solved_.col(3 * n_ + 1 + LowerIndex(i, j)); }

  // The derivative of the residual by the coefficient of `column`.
  void Slope(const TermColumn& column, double* slope) const;

 private:
  Index n_;
  Eigen::ArrayXXd solved_;  // The outputs of WeakForm::solver(), in columns.
  double loss_ = INFINITY;
};

}  // namespace leastaction
