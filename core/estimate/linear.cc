#include "core/estimate/linear.h"

#include <Eigen/Cholesky>
#include <utility>

#include "core/base/kernels.h"

namespace leastaction {
namespace {

Strided ColumnsOf(const Eigen::Ref<const Matrix>& a) {
  return {a.data(), static_cast<size_t>(a.cols()), static_cast<size_t>(a.outerStride())};
}

// L D Lᵀ without pivoting, with the rows of L and then 1 / D in the columns of `factor`. Most
// systems here have a handful of unknowns, where Eigen spends its time on setting up.
bool FactoriseIfWellPosed(const Eigen::Ref<const Matrix>& h, double damping, double* factor) {
  const Index n = h.rows();
  for (Index i = 0; i < n; ++i) {
    double* row = factor + i * n;
    double pivot = h(i, i) * (1 + damping);
    for (Index j = 0; j < i; ++j) {
      double sum = h(j, i);
      for (Index k = 0; k < j; ++k) sum -= row[k] * factor[j * n + k];
      row[j] = sum;
    }
    for (Index j = 0; j < i; ++j) {
      const double ratio = row[j] * factor[j * n + j];
      pivot -= ratio * std::exchange(row[j], ratio);
    }
    if (!(pivot > 1e-9 * std::abs(h(i, i)))) return false;
    row[i] = 1 / pivot;
  }
  return true;
}

void Substitute(const double* factor, Index n, double* x) {
  for (Index i = 0; i < n; ++i) {
    double sum = x[i];
    for (Index k = 0; k < i; ++k) sum -= factor[i * n + k] * x[k];
    x[i] = sum;
  }
  for (Index i = 0; i < n; ++i) x[i] *= factor[i * n + i];
  for (Index i = n - 1; i > 0; --i) {
    for (Index k = 0; k < i; ++k) x[k] -= factor[i * n + k] * x[i];
  }
}

}  // namespace

void SolveDampedInPlace(const Eigen::Ref<const Matrix>& h, Eigen::Ref<Matrix> b, double damping) {
  thread_local Series factor;
  factor.resize(std::max<size_t>(factor.size(), h.size()));
  if (FactoriseIfWellPosed(h, damping, factor.data())) {
    for (Index j = 0; j < b.cols(); ++j) Substitute(factor.data(), h.rows(), b.col(j).data());
    return;
  }
  const Vector scale = (h.diagonal().array() > 0).select(h.diagonal().array().rsqrt(), 0.0);
  Matrix scaled = scale.asDiagonal() * h * scale.asDiagonal();
  scaled.diagonal().setConstant(1 + damping);
  const Eigen::LDLT<Eigen::Ref<Matrix>> pivoted(scaled);
  for (Index j = 0; j < b.cols(); ++j) {
    Vector x = scale.cwiseProduct(b.col(j));
    pivoted.solveInPlace(x);
    b.col(j) = scale.cwiseProduct(x);
  }
}

Matrix SolveDamped(const Matrix& h, Matrix b, double damping) {
  SolveDampedInPlace(h, b, damping);
  return b;
}

Matrix InvertDamped(const Matrix& h, double damping) {
  return SolveDamped(h, Matrix::Identity(h.rows(), h.cols()), damping);
}

Matrix Gram(const Eigen::Ref<const Matrix>& a) {
  Matrix gram(a.cols(), a.cols());
  DotPairs(ColumnsOf(a), a.rows(), gram.data());
  return gram;
}

Matrix TransposeTimes(const Eigen::Ref<const Matrix>& a, const Eigen::Ref<const Matrix>& b) {
  Matrix product(a.cols(), b.cols());
  DotAll(ColumnsOf(a), ColumnsOf(b), a.rows(), product.data());
  return product;
}

void RemoveSpan(const Eigen::Ref<const Matrix>& basis, Eigen::Ref<Matrix> columns) {
  const Matrix along = TransposeTimes(basis, columns);
  std::vector<Scaled> terms(basis.cols() + 1);
  for (Index k = 0; k < columns.cols(); ++k) {
    for (Index j = 0; j < basis.cols(); ++j) terms[j] = {-along(j, k), basis.col(j).data()};
    terms.back() = {1, columns.col(k).data()};
    Combine(terms, columns.rows(), columns.col(k).data());
  }
}

Matrix Orthonormalised(Matrix columns) {
  for (Index k = 0; k < columns.cols(); ++k) {
    double* column = columns.col(k).data();
    const auto norm = [&] { return std::sqrt(Dot(column, column, columns.rows())); };
    const double before = norm();
    RemoveSpan(columns.leftCols(k), columns.col(k));
    // Gram–Schmidt twice over is as accurate as Householder, and once is if little cancels.
    double after = norm();
    if (after < 0.01 * before) {
      RemoveSpan(columns.leftCols(k), columns.col(k));
      after = norm();
    }
    Combine({{{after > 1e-12 * before ? 1 / after : 0, column}}}, columns.rows(), column);
  }
  return columns;
}

}  // namespace leastaction
