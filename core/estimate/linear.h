// Dense linear algebra for the estimators. Include it from .cc files and private headers only.
#pragma once

#include <Eigen/Core>

#include "core/base/statistics.h"

namespace leastaction {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Index = Eigen::Index;

inline Eigen::Map<const Eigen::ArrayXd> AsArray(const Series& series) {
  return {series.data(), std::ssize(series)};
}

// Solves (H + damping · diag H) X = B for a symmetric H that is positive but may be singular.
Matrix SolveDamped(const Matrix& h, Matrix b, double damping);
void SolveDampedInPlace(const Eigen::Ref<const Matrix>& h, Eigen::Ref<Matrix> b, double damping);
Matrix InvertDamped(const Matrix& h, double damping);

// AᵀA and AᵀB.
Matrix Gram(const Eigen::Ref<const Matrix>& a);
Matrix TransposeTimes(const Eigen::Ref<const Matrix>& a, const Eigen::Ref<const Matrix>& b);

// Takes from each column what the orthonormal `basis` spans.
void RemoveSpan(const Eigen::Ref<const Matrix>& basis, Eigen::Ref<Matrix> columns);

// An orthonormal basis of the span of the columns.
Matrix Orthonormalised(Matrix columns);

}  // namespace leastaction
