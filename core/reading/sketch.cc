#include "core/reading/sketch.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/policy.h"
#include "core/reading/spectrum.h"

namespace leastaction {
namespace {

constexpr double kStepsPerPeriod = 24;
constexpr double kHalfWidth = 0.28;  // Of a period.
constexpr double kMostSteps = 300000;
constexpr double kMostWindows = 4000;
// Beyond this zoom, the motion's own period is not trusted even to say how long the recording is.
constexpr double kCloseZoom = 5;
constexpr Index kFewestWindows = 24;
// So many neighbouring windows say about as much as one on its own.
constexpr double kOverlap = 4;

Sketch::Runs RunsOf(const Recording& recording, size_t first, size_t count) {
  Sketch::Runs runs;
  for (const Trajectory& run : std::span(recording.trajectories).subspan(first, count)) {
    runs.emplace_back();
    for (const auto* group : {&run.positions, &run.inputs}) {
      for (const Series& series : *group) runs.back().push_back({run.times, series});
    }
  }
  return runs;
}

}  // namespace

Regression Regress(const Matrix& columns, const Vector& target, const Vector& weights) {
  Matrix table = Joined(columns, target);
  if (weights.size() > 0) table.array().colwise() *= weights.array();
  const double rows = weights.size() > 0 ? weights.sum() : target.size();
  const Matrix gram = Gram(table);
  const Index last = columns.cols();
  Regression fit{SolveDamped(gram.topLeftCorner(last, last), gram.col(last).head(last), 1e-10)};
  fit.residual = target - columns.lazyProduct(fit.coefficients);
  fit.loss = (weights.size() > 0 ? Vector(fit.residual.cwiseProduct(weights)) : fit.residual)
                 .squaredNorm() /
             rows;
  fit.unexplained =
      std::sqrt(fit.loss / (gram(last, last) / rows - Square(table.col(last).sum() / rows)));
  if (!std::isfinite(fit.unexplained)) fit.unexplained = 1;
  return fit;
}

Vector WithoutWorst(const Regression& fit) {
  const Vector errors = fit.residual.cwiseAbs();
  return (errors.array() <= Quantile({errors.begin(), errors.end()}, 0.9)).cast<double>();
}

Matrix Joined(const Matrix& left, const Matrix& right) {
  Matrix both(left.rows(), left.cols() + right.cols());
  both.leftCols(left.cols()) = left;
  both.rightCols(right.cols()) = right;
  return both;
}

bool IsBetter(const Regression& longer, const Regression& shorter, Index parameters) {
  const double freedom = (longer.residual.size() - longer.coefficients.size()) / kOverlap;
  return (shorter.loss - longer.loss) * freedom >
         (policy::kSketchChiSquared + 2 * (parameters - 1)) * longer.loss;
}

Sketch::Sketch(const Runs& runs, size_t coordinates, double zoom) : coordinates_(coordinates) {
  const auto seconds = [](const std::vector<Samples>& run) {
    return SpanOf(run[0]).second - SpanOf(run[0]).first;
  };
  const std::vector<Samples>& longest = *std::ranges::max_element(runs, {}, seconds);
  double frequency = 0, total = 0;
  for (size_t i = 0; i < coordinates; ++i)
    frequency = std::max(frequency, SwingFrequency(longest[i]));
  for (const auto& run : runs) total += seconds(run);
  period_ = 2 * std::numbers::pi / frequency;
  const auto rows =
      std::ranges::count_if(longest[0].values, [](double x) { return !std::isnan(x); });
  step_ =
      std::max(period_ / zoom / kStepsPerPeriod, seconds(longest) / std::max<double>(rows - 1, 1));
  if (!(seconds(longest) > 2.5 * period_ / std::max(1.0, zoom / kCloseZoom) &&
        total < kMostSteps * step_ && period_ > 4 * step_))
    return;
  const double half = std::max(1.0, std::round(kHalfWidth * period_ / zoom / step_));
  for (int k = 1; k < 2 * half; ++k) bump_.push_back(std::pow(1 - Square(k / half - 1), 2));
  const double area = Mean(bump_) * bump_.size();
  for (double& weight : bump_) weight /= area;
  stride_ = static_cast<size_t>(std::max({1.0, half / 3, std::ceil(total / step_ / kMostWindows)}));
  for (const auto& run : runs) {
    Grid& grid = grids_.emplace_back(Grid{SpanOf(run[0]).first});
    const auto count = static_cast<size_t>(seconds(run) / step_ + 1e-6) + 1;
    for (const Samples& samples : run)
      grid.channels.push_back(
          Resampled(samples, grid.start, step_, count, std::max(period_ / 4, 2.5 * step_)));
    // The outermost means are over half a step only.
    for (size_t first = 2; first + bump_.size() + 2 <= count; first += stride_) {
      if (std::ranges::all_of(grid.channels, [&](const Series& x) {
            return std::isfinite(Mean(std::span(x).subspan(first - 1, bump_.size() + 2)));
          }))
        places_.push_back({grids_.size() - 1, first});
    }
  }
}

Sketch::Sketch(const Recording& recording)
    : Sketch(RunsOf(recording, 0, recording.trajectories.size()), recording.coordinates.size()) {}

Sketch::Sketch(const Recording& recording, size_t run, double zoom)
    : Sketch(RunsOf(recording, run, 1), recording.coordinates.size(), zoom) {}

Sketch Sketch::Zoomed(const Recording& recording, double zoom) {
  return {RunsOf(recording, 0, recording.trajectories.size()), recording.coordinates.size(), zoom};
}

bool Sketch::usable() const {
  return windows() >= kFewestWindows + 4 * static_cast<Index>(coordinates_);
}

template <typename Function>
Vector Sketch::Averaged(size_t channel, Function value) const {
  Vector means(windows());
  Series values;
  for (size_t w = 0; w < places_.size(); ++w) {
    if (w == 0 || places_[w].run != places_[w - 1].run) {
      const Series& x = grids_[places_[w].run].channels[channel];
      values.resize(x.size());
      for (size_t k = 1; k + 1 < x.size(); ++k) values[k] = value(&x[k]);
    }
    means[w] = std::inner_product(bump_.begin(), bump_.end(), &values[places_[w].first], 0.0);
  }
  return means;
}

Vector Sketch::Times() const {
  Vector times(windows());
  for (size_t w = 0; w < places_.size(); ++w)
    times[w] = grids_[places_[w].run].start + step_ * (places_[w].first + (bump_.size() - 1) / 2.0);
  return times;
}

Matrix Sketch::RunIndicators() const {
  Matrix indicators = Matrix::Zero(windows(), std::ssize(grids_));
  for (size_t w = 0; w < places_.size(); ++w) indicators(w, places_[w].run) = 1;
  return indicators;
}

Vector Sketch::Value(size_t channel) const {
  return Averaged(channel, [](const double* x) { return *x; });
}

Vector Sketch::Rate(size_t channel) const {
  return Averaged(channel, [](const double* x) { return x[1] - x[-1]; }) / (2 * step_);
}

Vector Sketch::Acceleration(size_t channel) const {
  return Averaged(channel, [](const double* x) { return x[1] - 2 * x[0] + x[-1]; }) / Square(step_);
}

Matrix Sketch::Linear() const {
  Matrix columns = Matrix::Ones(windows(), 1 + 2 * coordinates_);
  for (size_t i = 0; i < coordinates_; ++i) {
    const Vector values = Value(i);
    columns.col(1 + i) = values.array() - values.mean();
    columns.col(1 + coordinates_ + i) = Rate(i);
  }
  return columns;
}

Matrix Sketch::Nonlinear(size_t i, int degree) const {
  const Vector values = Value(i);
  const double mean = values.mean(), reach = (values.array() - mean).abs().maxCoeff();
  // Over a narrower range the powers do as well, and no angle spans a far wider one.
  const bool waves = reach > 1.5 && reach < 100;
  Matrix columns(windows(), degree + (waves ? 3 : 1));
  for (int power = 2; power <= degree; ++power) {
    columns.col(power - 2) = Averaged(i, [&](const double* x) {
      double product = 1;
      for (int k = 0; k < power; ++k) product *= (*x - mean) / reach;
      return product;
    });
  }
  columns.col(degree - 1) =
      Averaged(i, [](const double* x) { return (x[1] > x[-1]) - (x[1] < x[-1]); });
  columns.col(degree) =
      Averaged(i, [&](const double* x) { return Square((x[1] - x[-1]) / reach); });
  if (!waves) return columns;
  columns.col(degree + 2) = Averaged(i, [](const double* x) { return std::sin(*x); });
  columns.col(degree + 1) = Averaged(i, [](const double* x) { return std::cos(*x); });
  return columns;
}

Matrix Sketch::Inputs() const {
  Matrix columns(windows(), 2 * (grids_[0].channels.size() - coordinates_));
  for (Index k = 0; 2 * k < columns.cols(); ++k) {
    const Vector values = Value(coordinates_ + k);
    columns.col(2 * k) = values.array() - values.mean();
    // This stands for a delay.
    columns.col(2 * k + 1) = Rate(coordinates_ + k);
  }
  return columns;
}

Matrix Sketch::Terms(size_t i) const {
  return Joined(Joined(Linear(), Nonlinear(i, coordinates_ == 1 ? 5 : 3)), Inputs());
}

void Sketch::Shift(size_t run, size_t channel, double zero, double drift) {
  Series& values = grids_[run].channels[channel];
  for (size_t k = 0; k < values.size(); ++k)
    values[k] -= zero + drift * (grids_[run].start + k * step_);
}

}  // namespace leastaction
