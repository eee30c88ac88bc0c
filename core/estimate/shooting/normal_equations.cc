#include "core/estimate/shooting/normal_equations.h"

#include "core/base/parallel.h"

namespace leastaction {
namespace {

// A tie is this many times as firm as the next segment's samples would hold a start that they all
// shared. It gives a little, since the integrator and a measured force are not exact.
constexpr double kTieStiffness = 3e4;

// to += factor · left · right
template <typename Left, typename Right>
void AddProduct(Matrix& to, double factor, const Left& left, const Right& right) {
  for (Index j = 0; j < to.cols(); ++j) {
    for (Index k = 0; k < left.cols(); ++k) {
      const double weight = factor * right(k, j);
      for (Index i = 0; i < to.rows(); ++i) to(i, j) += left(i, k) * weight;
    }
  }
}

}  // namespace

NormalEquations::NormalEquations(const CompiledRig& rig, const Series& values,
                                 const ShootingFit& fit, const Deadline& deadline)
    : fit_(fit),
      frequency_(rig.motion().frequency),
      states_(2 * Index{rig.motion().size()}),
      parameters_(std::ssize(values)),
      segments_(fit.segments.size()) {
  ParallelFor(segments_.size(), [&](size_t s) {
    segments_[s] =
        Differentiate(rig, values, fit.segments[s], fit.tracks[s], RobustWeights(fit, s), deadline);
  });
}

void NormalEquations::AddOwnLoss(size_t s, Matrix& loss) const {
  const Sensitivity& own = segments_[s];
  for (Index j = 1; j < size(); ++j) {
    loss(0, j) += own.gradient[j - 1];
    loss(j, 0) += own.gradient[j - 1];
    for (Index i = 1; i < size(); ++i) loss(i, j) += own.At(j - 1, i - 1);
  }
}

Matrix NormalEquations::Gap(size_t s) const {
  const Path& path = *fit_.tracks[s].path;
  Matrix gap(states_, size());
  for (Index i = 0; i < states_; ++i) {
    gap(i, 0) = path.AtEnd(i) - fit_.segments[s + 1].start[i];
    for (Index j = 1; j < size(); ++j)
      gap(i, j) = segments_[s].ends[i * segments_[s].stride + j - 1];
  }
  return gap;
}

double NormalEquations::TieStiffness(size_t s, Index state) const {
  const Segment& segment = fit_.segments[s];
  const Index n = states_ / 2;
  const double spread = fit_.spreads[state % n] * segment.scatter * (state < n ? 1 : frequency_);
  return kTieStiffness * segment.fitted_rows() / Square(spread);
}

// Each chain is taken from its end, with the loss of all that follows as a quadratic form.
NormalEquations::Reduced NormalEquations::Reduce(const Segments& ties, double damping) const {
  auto chain = static_cast<Index>(CountChains(ties));
  Reduced sum{{Matrix::Zero(parameters_, parameters_), Vector::Zero(parameters_)},
              0,
              Matrix(chain, parameters_),
              Matrix(states_, size() * std::ssize(ties))};
  Matrix loss(size(), size()), by_start, block;
  for (size_t s = ties.size(); s-- > 0;) {
    if (ties[s].tied) {
      const Matrix gap = Gap(s);
      for (int side = 0; side < 2; ++side) {
        by_start = loss.middleCols(1, states_);
        loss.middleCols(1, states_).setZero();
        AddProduct(loss, 1, by_start, gap);
        loss.transposeInPlace();
      }
    } else {
      loss.setZero();
    }
    AddOwnLoss(s, loss);

    const bool first = s == 0 || !ties[s - 1].tied;
    block = loss.block(1, 1, states_, states_);
    // A segment without derivatives cannot hold the next.
    const bool held = !first && segments_[s - 1].At(0, 0) > 0;
    for (Index i = 0; i < states_ && held; ++i) block(i, i) += TieStiffness(s, i);
    auto response = sum.responses.middleCols(static_cast<Index>(s) * size(), size());
    response = loss.middleRows(1, states_);
    by_start = response.transpose();
    SolveDampedInPlace(block, response, first && !ties[s].tied ? damping : 0);
    AddProduct(loss, -1, by_start, response);
    // Chaos would magnify any rounding that is not symmetric from each link to the next.
    loss.triangularView<Eigen::StrictlyUpper>() = loss.transpose();
    if (!first) continue;
    sum.start_gain -= loss(0, 0);
    sum.gradients.row(--chain) = loss.row(0).tail(parameters_);
    sum.gradient += loss.col(0).tail(parameters_);
    sum.hessian += loss.bottomRightCorner(parameters_, parameters_);
  }
  return sum;
}

double NormalEquations::MoveStarts(const Reduced& reduced, const Vector& step,
                                   Segments& segments) const {
  Vector change(size()), state(states_);
  change << 1, Vector::Zero(states_), step;
  double squares = 0;
  for (size_t s = 0; s < segments.size(); ++s) {
    state =
        reduced.responses.middleCols(static_cast<Index>(s) * size(), size()).lazyProduct(change);
    change.segment(1, states_) -= state;
    for (Index i = 0; i < states_; ++i) segments[s].start[i] += change[1 + i];
    for (Index j = 1; j < size(); ++j) {
      for (Index i = 1; i < size(); ++i)
        squares += change[j] * segments_[s].At(j - 1, i - 1) * change[i];
    }
    state.setZero();
    if (segments[s].tied) state = Gap(s).lazyProduct(change);
    change.segment(1, states_) = state;
  }
  return squares;
}

}  // namespace leastaction
