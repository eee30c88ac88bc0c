#include "core/estimate/linear.h"

#include <Eigen/Cholesky>

namespace leastaction {

Matrix SolveDamped(const Matrix& h, const Matrix& b, double damping) {
  if (h.size() == 0) return Matrix::Zero(0, b.cols());
  const Vector scale = (h.diagonal().array() > 0).select(h.diagonal().array().rsqrt(), 0.0);
  Matrix scaled = scale.asDiagonal() * h * scale.asDiagonal();
  scaled.diagonal().setConstant(1 + damping);
  return scale.asDiagonal() * scaled.ldlt().solve(scale.asDiagonal() * b);
}

Matrix InvertDamped(const Matrix& h, double damping) {
  return SolveDamped(h, Matrix::Identity(h.rows(), h.cols()), damping);
}

Matrix Gram(const Eigen::Ref<const Matrix>& a) {
  Matrix gram(a.cols(), a.cols());
  if (a.cols() > 24) return TransposeTimes(a, a);
  // For a few long columns, packing them for a blocked product costs more than it saves.
  for (Index i = 0; i < a.cols(); ++i) {
    for (Index j = 0; j <= i; ++j) gram(i, j) = gram(j, i) = a.col(i).dot(a.col(j));
  }
  return gram;
}

Matrix TransposeTimes(const Eigen::Ref<const Matrix>& a, const Eigen::Ref<const Matrix>& b) {
  return a.transpose() * b;
}

Matrix Orthonormalised(Matrix columns) {
  for (Index k = 0; k < columns.cols(); ++k) {
    const double before = columns.col(k).norm();
    // Gram–Schmidt twice over is as accurate as Householder.
    for (Index j = 0; j < 2 * k; ++j)
      columns.col(k) -= columns.col(j % k).dot(columns.col(k)) * columns.col(j % k);
    const double after = columns.col(k).norm();
    columns.col(k) *= after > 1e-12 * before ? 1 / after : 0;
  }
  return columns;
}

}  // namespace leastaction
