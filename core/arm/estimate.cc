#include "core/arm/estimate.h"

#include <Eigen/Eigenvalues>
#include <cmath>

#include "core/base/random.h"
#include "core/policy.h"

namespace leastaction::arm {
namespace {

using Array = Eigen::ArrayXd;

constexpr Index kPoses = 200;
// The least eigenvalue of the mass matrix, scaled by its mean diagonal.
constexpr double kLeastMass = 1e-3;

// As a Fit has them, but at any states, and of the torques rather than the efforts.
std::vector<Matrix> RegressorsAt(const Fit& fit, const States& states, double gravity = kGravity) {
  const std::vector<Drive>& drives = fit.problem->drives;
  std::vector<Matrix> regressors =
      Regressors(fit.chain, Poses(states), std::ssize(drives), gravity);
  for (Index d = 0; d < std::ssize(drives); ++d) {
    const Vector column = drives[d].At(states);
    for (Index j = 0; j < fit.chain.rows(); ++j)
      regressors[j].col(kInertials * fit.chain.rows() + d) = drives[d].Share(j) * column;
  }
  return regressors;
}

// Of each set of parameters that act alike in any motion, the one nearest the base.
std::vector<bool> BaseParameters(const Fit& fit) {
  Random random(1);
  const auto draw = [&] {
    return Matrix::NullaryExpr(kPoses, fit.chain.rows(), [&] { return 6 * random.Uniform() - 3; })
        .eval();
  };
  Matrix gram = Matrix::Zero(fit.x.size(), fit.x.size());
  for (const Matrix& regressor : RegressorsAt(fit, {draw(), draw(), draw()}))
    gram += Gram(regressor);
  const Vector whole = gram.diagonal();
  std::vector<bool> kept;
  for (Index k = 0; k < whole.size(); ++k) {
    kept.push_back(gram(k, k) > 1e-8 * whole[k] + 1e-10);
    const Vector column = gram.col(k);
    if (kept.back()) gram -= column * column.transpose() / column[k];
  }
  return kept;
}

// What gives a joint its own inertia stays, however ill it is known.
std::vector<bool> WorthKeeping(const Fit& fit) {
  const Index links = kInertials * fit.chain.rows();
  std::vector<bool> kept = fit.kept;
  Matrix covariance = InvertDamped(fit.hessian, 1e-13);
  for (Vector x = fit.x;;) {
    std::pair<double, Index> weakest(policy::kArmBodyPrice, -1);
    for (Index k = 0; k < x.size(); ++k) {
      const bool inertia = k < links ? k % kInertials == kZz
                                     : fit.problem->drives[k - links].form == Drive::Form::kRotor;
      if (kept[k] && !inertia && covariance(k, k) > 0)
        weakest = std::min(weakest, {Square(x[k]) / covariance(k, k), k});
    }
    const Index k = weakest.second;
    if (k < 0) return kept;
    const Vector column = covariance.col(k);
    x -= column * (x[k] / column[k]);
    covariance -= column * column.transpose() / column[k];
    kept[k] = false;
  }
}

Matrix CovarianceOf(const Fit& fit) {
  Matrix covariance = InvertDamped(fit.hessian, 1e-13);
  for (Index k = 0; k < std::ssize(fit.kept); ++k) {
    if (!fit.kept[k]) covariance(k, k) = 0;
  }
  return covariance;
}

// Each joint takes its states from other moments than its neighbours do.
double DoubtBeside(const Fit& fit) {
  const States& recorded = fit.problem->poses;
  const Index n = fit.chain.rows();
  States mixed = recorded.Rows(SpreadRows(recorded.rows(), kPoses));
  Random random(2);
  for (Index k = 0; k < mixed.q.size(); ++k) {
    const auto row = static_cast<Index>(random.Uniform() * recorded.rows());
    const Index j = k / mixed.rows();
    std::tie(mixed.q(k), mixed.v(k), mixed.a(k)) =
        std::tuple(recorded.q(row, j), recorded.v(row, j), recorded.a(row, j));
  }
  const Matrix covariance = CovarianceOf(fit);
  const std::vector<Matrix> regressors = RegressorsAt(fit, mixed);
  double doubt = 0;
  for (Index j = 0; j < n; ++j) {
    doubt = std::max(doubt, Gram(regressors[j]).cwiseProduct(covariance).sum() /
                                (regressors[j] * fit.x).squaredNorm());
  }
  return std::sqrt(doubt);
}

// Moves the parameters, the way that costs least, until the mass is positive at recorded poses.
void MakePositive(Estimate& estimate) {
  constexpr int kMostMoves = 200;
  Fit& fit = estimate.fit;
  const Index n = fit.chain.rows();
  States still = fit.problem->poses.Rows(SpreadRows(fit.problem->poses.rows(), kPoses));
  still.v.setZero();
  still.a.setZero();
  const std::vector<Matrix> at_rest = RegressorsAt(fit, still, 0);
  std::vector<Matrix> entries;  // Of the mass matrix, by pose and parameter.
  for (Index k = 0; k < n; ++k) {
    still.a.setZero().col(k).setOnes();
    const std::vector<Matrix> pushed = RegressorsAt(fit, still, 0);
    for (Index j = 0; j < n; ++j) entries.emplace_back(pushed[j] - at_rest[j]);
  }
  const Matrix covariance = CovarianceOf(fit);
  Array scales(n);
  estimate.inertia_doubts.resize(n);
  for (Index j = 0; j < n; ++j) {
    const Vector own = entries[j * n + j].colwise().mean();
    const double inertia = std::abs(own.dot(fit.x));
    estimate.inertia_doubts[j] = std::sqrt(own.dot(covariance * own)) / inertia;
    scales[j] = 1 / std::sqrt(std::max(
                        inertia, 1e-4 * fit.problem->sizes[j] / std::exp(fit.chain(j, kGain))));
  }
  for (Index k = 0; k < n * n; ++k) entries[k] *= scales[k / n] * scales[k % n];
  for (int move = 0; move < kMostMoves && !estimate.positive_mass; ++move) {
    Matrix masses(n * n, still.rows());
    for (Index k = 0; k < n * n; ++k) masses.row(k) = entries[k] * fit.x;
    double least = INFINITY;
    Vector slope = Vector::Zero(fit.x.size());
    for (Index pose = 0; pose < still.rows(); ++pose) {
      const Eigen::SelfAdjointEigenSolver<Matrix> modes(masses.col(pose).reshaped(n, n));
      if (modes.eigenvalues()[0] >= least) continue;
      least = modes.eigenvalues()[0];
      const Vector way = modes.eigenvectors().col(0);
      slope.setZero();
      for (Index k = 0; k < n * n; ++k) slope += way[k / n] * way[k % n] * entries[k].row(pose);
    }
    estimate.positive_mass = least > kLeastMass;
    const Vector step = covariance * slope;
    if (least <= kLeastMass && slope.dot(step) > 0)
      fit.x += step * (10 * kLeastMass - least) / slope.dot(step);
  }
}

}  // namespace

Estimate Settle(const Found& found) {
  const Fit base(found.fit.problem, found.fit.chain, BaseParameters(found.fit));
  Estimate estimate{Tune(Fit(base.problem, base.chain, WorthKeeping(base)), found.free, 3),
                    Chain::Zero(base.chain.rows(), kEntries)};
  estimate.doubt_beside = DoubtBeside(base);
  Vector variances = CovarianceOf(estimate.fit).diagonal();
  if (found.free.any()) {
    const Fit::Normal normal = estimate.fit.Linearise(found.free);
    const Matrix covariance = InvertDamped(normal.hessian, 1e-12);
    estimate.chain_errors.reshaped()(normal.entries) = covariance.diagonal().cwiseAbs().cwiseSqrt();
    variances += normal.follow.lazyProduct(covariance).cwiseProduct(normal.follow).rowwise().sum();
  }
  estimate.errors = variances.cwiseAbs().cwiseSqrt();
  MakePositive(estimate);
  return estimate;
}

Matrix HeldOutEfforts(const Fit& fit) {
  constexpr Index kFolds = 5, kBlocks = 20;
  Matrix efforts = fit.problem->efforts;
  for (Index fold = 0; fold < kFolds; ++fold) {
    std::vector<Index> rows;
    for (Index row = 0; row < efforts.rows(); ++row) {
      if (row * kBlocks / efforts.rows() % kFolds == fold) rows.push_back(row);
    }
    const auto rest = std::make_shared<Problem>(*fit.problem);
    rest->used(rows, Eigen::all).setZero();
    efforts(rows, Eigen::all) = fit.Efforts(Fit(rest, fit.chain, fit.kept).x)(rows, Eigen::all);
  }
  return efforts;
}

}  // namespace leastaction::arm
