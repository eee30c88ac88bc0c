#include "core/estimate/normal_equations.h"

namespace leastaction {
namespace {

constexpr double kOutlier = 3;
constexpr double kLost = 1e6;  // Stands for the residual of a segment that could not be integrated.

}  // namespace

double RobustLoss(double residual) {
  const double size = std::abs(residual) < kLost ? std::abs(residual) : kLost;
  return size <= kOutlier ? size * size : Square(kOutlier) * (1 + 2 * std::log(size / kOutlier));
}

NormalEquations::NormalEquations(const Motion& motion, const Simulator& simulator, const Shot& shot,
                                 const Series& parameters, const Deadline& deadline)
    : states_(2 * Index{motion.size()}),
      parameters_(std::ssize(parameters)),
      grams_(shot.segments.size()) {
  simulator.Run(shot.segments, parameters, true, deadline, [&](size_t s, Simulator::Track& track) {
    const Index rows = (shot.segments[s].fitted_end - shot.segments[s].begin) * motion.size();
    Vector weights(rows);
    for (Index row = 0; row < rows; ++row) {
      weights[row] = 1 / std::max(shot.spreads[row % motion.size()] * shot.segments[s].scatter,
                                  std::abs(track.values(row, 0)) / kOutlier);
    }
    auto fitted = track.values.topRows(rows);
    fitted.array().colwise() *= weights.array();
    grams_[s] = Gram(fitted);
    if (!grams_[s].allFinite()) grams_[s].setZero();
  });
}

NormalEquations::Reduced NormalEquations::Reduce(double damping) const {
  Reduced sum{Matrix::Zero(parameters_, parameters_), Vector::Zero(parameters_), 0,
              Matrix::Zero(parameters_, parameters_)};
  for (const Matrix& gram : grams_) {
    const auto coupling = gram.middleRows(1, states_);
    const Matrix solved = SolveDamped(gram.block(1, 1, states_, states_), coupling, damping);
    const Matrix explained = TransposeTimes(coupling, solved);
    const Vector gradient = (gram - explained).bottomLeftCorner(parameters_, 1);
    sum.hessian += (gram - explained).bottomRightCorner(parameters_, parameters_);
    sum.gradient += gradient;
    sum.start_gain += explained(0, 0);
    sum.scatter += gradient.lazyProduct(gradient.transpose());
  }
  return sum;
}

Vector NormalEquations::StartStep(size_t segment, const Vector& parameter_step,
                                  double damping) const {
  const Matrix& gram = grams_[segment];
  const Vector gradient =
      gram.block(1, 0, states_, 1) +
      gram.block(1, 1 + states_, states_, parameters_).lazyProduct(parameter_step);
  return -SolveDamped(gram.block(1, 1, states_, states_), gradient, damping);
}

}  // namespace leastaction
