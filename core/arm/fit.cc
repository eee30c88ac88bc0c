#include "core/arm/fit.h"

#include <cmath>

#include "core/policy.h"

namespace leastaction::arm {
namespace {

using Array = Eigen::ArrayXd;

// Weak priors, as standard deviations. A link's are in units of the torque that it carries over g.
// Links are nearly symmetric; with flat priors, real arms get wrong chains.
constexpr std::array<double, kInertials> kLinkSpread{3, 3, 3, 0.9, 0.09, 0.09, 0.09};
constexpr double kDriveSpread = 100;  // In units of the joint's torque.
constexpr std::array<double, kEntries> kChainSpread{0.5, 0.1, 0.5, 0.5, 0.5, 3};
constexpr double kLeastResidual = 1e-4;
constexpr double kFirstWorth = 0.4;

Vector Priors(const Problem& problem, const Chain& chain) {
  const Index count = chain.rows();
  const Array torques = problem.sizes.head(count) / chain.col(kGain).exp();
  Vector priors = Vector::Ones(kInertials * count + std::ssize(problem.drives));
  for (Index k = 0; k < kInertials * count; ++k) {
    const double load = torques.tail(count - k / kInertials).maxCoeff();
    priors[k] = 1 / Square(kLinkSpread[k % kInertials] * load / kGravity);
  }
  for (Index d = 0; d < std::ssize(problem.drives); ++d) {
    if (problem.drives[d].joint >= count) continue;
    priors[kInertials * count + d] = (0.01 + problem.drive_columns.col(d).array().square().mean()) /
                                     Square(kDriveSpread * torques[problem.drives[d].joint]);
  }
  return priors;
}

// Most of a joint's columns are zeros.
std::vector<Index> ColumnsInUse(const Matrix& regressor) {
  std::vector<Index> columns;
  for (Index c = 0; c < regressor.cols(); ++c) {
    if (!regressor.col(c).isZero(0)) columns.push_back(c);
  }
  return columns;
}

}  // namespace

Problem::Problem(const Log& log)
    : poses(log.states),
      efforts(log.efforts),
      used(log.used),
      sizes(efforts.array().square().colwise().mean().sqrt().max(1e-100)),
      worth(Array::Constant(joints(), kFirstWorth)),
      drive_columns(efforts.rows(), 0) {
  using Form = Drive::Form;
  for (Index j = 0; j < joints(); ++j) {
    for (const Form form : {Form::kRotor, Form::kViscous, Form::kDry, Form::kOffset})
      Add(log, {form, j});
  }
}

void Problem::Add(const Log& log, Drive drive) {
  drives.push_back(drive);
  drive_columns.conservativeResize(Eigen::NoChange, std::ssize(drives));
  drive_columns.rightCols<1>() = log.Filtered(drive.At(log.dense));
}

Problem Problem::Thinned(Index most_rows) const {
  const std::vector<Index> rows = SpreadRows(efforts.rows(), most_rows);
  Problem few = *this;
  few.poses = Poses(poses.Rows(rows));
  for (Matrix* matrix : {&few.efforts, &few.used, &few.drive_columns})
    *matrix = Matrix((*matrix)(rows, Eigen::all));
  few.worth = (worth * efforts.rows() / rows.size()).min(1);
  return few;
}

Fit::Fit(ProblemPtr given, Chain tried, std::vector<bool> wanted)
    : problem(std::move(given)), chain(std::move(tried)), kept(std::move(wanted)) {
  const Index count = chain.rows(), links = kInertials * count;
  const Problem& p = *problem;
  regressors = Regressors(chain, p.poses, std::ssize(p.drives));
  const Vector priors = Priors(p, chain);
  std::vector<std::vector<Index>> columns;
  std::vector<Matrix> grams;
  for (Index j = 0; j < count; ++j) {
    Matrix& regressor = regressors[j];
    for (Index d = 0; d < std::ssize(p.drives); ++d)
      regressor.col(links + d) = p.drives[d].Share(j) * p.drive_columns.col(d);
    for (size_t c = 0; c < kept.size(); ++c) regressor.col(c) *= kept[c];
    regressor *= std::exp(chain(j, kGain));
    const std::vector<Index>& own = columns.emplace_back(ColumnsInUse(regressor));
    Matrix rows(regressor.rows(), own.size() + 1);
    rows << regressor(Eigen::all, own), p.efforts.col(j);
    rows.array().colwise() *= p.used.col(j).array();
    grams.push_back(Gram(rows));
  }
  const Array samples = p.used.leftCols(count).colwise().sum().array().max(1);
  Array variances = (0.1 * p.sizes.head(count)).square();
  for (int pass = 0; pass < 4; ++pass) {
    weights = p.worth.head(count) / variances;
    hessian = priors.asDiagonal();
    Vector right = Vector::Zero(priors.size());
    for (Index j = 0; j < count; ++j) {
      const Index size = std::ssize(columns[j]);
      hessian(columns[j], columns[j]) += weights[j] * grams[j].topLeftCorner(size, size);
      right(columns[j]) += weights[j] * grams[j].col(size).head(size);
    }
    x = SolveDamped(hessian, right, 1e-13);
    for (Index j = 0; j < count; ++j) {
      Vector own(columns[j].size() + 1);
      own << x(columns[j]), -1;
      variances[j] = std::max(0.0, own.dot(grams[j].lazyProduct(own))) / samples[j] +
                     Square(kLeastResidual * p.sizes[j]);
    }
  }
  residuals = (p.efforts.leftCols(count) - Efforts(x)).cwiseProduct(p.used.leftCols(count));
  const Eigen::Map<const Eigen::Array<double, 1, kEntries>> spread(kChainSpread.data());
  cost = (p.worth.head(count) * samples * variances.log()).sum() + priors.dot(x.cwiseAbs2()) +
         (Departures(chain).rowwise() / spread).square().sum() +
         policy::kArmWallPrice * Square(std::sin(chain(0, kTwist)));
  if (!std::isfinite(cost)) cost = INFINITY;
}

Matrix Fit::Efforts(const Vector& parameters) const {
  Matrix efforts(problem->efforts.rows(), chain.rows());
  for (Index j = 0; j < chain.rows(); ++j) efforts.col(j).noalias() = regressors[j] * parameters;
  return efforts;
}

Fit::Normal Fit::Linearise(const ChainMask& free) const {
  constexpr double kNudge = 1e-6;
  const Index count = chain.rows();
  Normal normal;
  for (Index k = 0; k < free.size(); ++k) {
    if (free(k)) normal.entries.push_back(k);
  }
  const Index size = std::ssize(normal.entries);
  const Matrix here = Torques(chain, problem->poses, x);
  std::vector<Matrix> slopes(count, Matrix::Zero(here.rows(), size));
  Vector stiffness(size);
  for (Index e = 0; e < size; ++e) {
    const Index entry = normal.entries[e], own = entry % count;
    stiffness[e] = 1 / Square(kChainSpread[entry / count]);
    if (entry / count == kGain) {
      slopes[own].col(e) = regressors[own] * x;
      continue;
    }
    Chain nudged = chain;
    nudged(entry) += kNudge;
    const Matrix change = (Torques(nudged, problem->poses, x) - here) / kNudge;
    for (Index j = 0; j < count; ++j) slopes[j].col(e) = std::exp(chain(j, kGain)) * change.col(j);
  }
  Matrix cross = Matrix::Zero(x.size(), size);
  normal.hessian = stiffness.asDiagonal();
  normal.descent = -stiffness.cwiseProduct(Departures(chain).reshaped()(normal.entries).matrix());
  for (Index j = 0; j < count; ++j) {
    slopes[j].array().colwise() *= problem->used.col(j).array();
    cross += weights[j] * TransposeTimes(regressors[j], slopes[j]);
    normal.hessian += weights[j] * Gram(slopes[j]);
    normal.descent += weights[j] * TransposeTimes(slopes[j], residuals.col(j));
  }
  normal.follow = SolveDamped(hessian, cross, 1e-13);
  normal.hessian -= TransposeTimes(cross, normal.follow);
  return normal;
}

Fit Tune(Fit fit, const ChainMask& free, int most_steps) {
  constexpr double kLongestStep = 0.5;
  constexpr double kNoGain = 0.5;
  for (int k = 0; k < most_steps && free.any(); ++k) {
    const Fit::Normal normal = fit.Linearise(free);
    Chain step = Chain::Zero(fit.chain.rows(), kEntries);
    step.reshaped()(normal.entries) = SolveDamped(normal.hessian, normal.descent, 1e-10).col(0);
    step /= std::max({1.0, step.leftCols<kGain>().abs().maxCoeff() / kLongestStep,
                      step.col(kGain).abs().maxCoeff()});
    const double before = fit.cost;
    for (const double share : {1.0, 0.3}) {
      if (fit.cost < before) break;
      if (Fit trial = fit.With(fit.chain + share * step); trial.cost < before)
        fit = std::move(trial);
    }
    if (!(before - fit.cost > kNoGain)) break;
  }
  return fit;
}

}  // namespace leastaction::arm
