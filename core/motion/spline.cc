#include "core/motion/spline.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace leastaction {
namespace {

constexpr int kOrder = 8;                                         // The degree plus one.
constexpr std::array<double, 6> kPenalty{1, -5, 10, -10, 5, -1};  // The fifth difference.

using Row = std::array<double, kOrder>;
using Pieces = std::array<Row, kOrder>;

// [derivative][power][basis function]: the polynomials on one knot interval, by de Boor's
// recursion.
constexpr std::array<Pieces, 3> kPolynomials = [] {
  Pieces current{};
  current[0][0] = 1;
  for (int degree = 1; degree < kOrder; ++degree) {
    Pieces next{};
    for (int j = 0; j < degree; ++j) {
      for (int p = 0; p < degree; ++p) {
        const double c = current[p][j] / degree;
        next[p][j] += (j + 1) * c;
        next[p + 1][j] -= c;
        next[p][j + 1] += (degree - j - 1) * c;
        next[p + 1][j + 1] += c;
      }
    }
    current = next;
  }
  std::array<Pieces, 3> all{current};
  for (int d = 1; d < 3; ++d) {
    for (int p = 1; p < kOrder; ++p) {
      for (int j = 0; j < kOrder; ++j) all[d][p - 1][j] = p * all[d - 1][p][j];
    }
  }
  return all;
}();

// Solves a symmetric system whose row i holds the entries (i, i) … (i, i + 7).
void SolveBanded(std::vector<Row>& band, Series& x) {
  const size_t size = x.size();
  for (size_t i = 0; i < size; ++i) {
    Row& row = band[i];
    row[0] = 1 / std::max(row[0], 1e-18);
    for (size_t j = 1; j < kOrder && i + j < size; ++j) {
      const double factor = row[j] * row[0];
      for (size_t k = j; k < kOrder; ++k) band[i + j][k - j] -= factor * row[k];
      x[i + j] -= factor * x[i];
    }
  }
  for (size_t i = size; i-- > 0;) {
    for (size_t j = 1; j < kOrder && i + j < size; ++j) x[i] -= band[i][j] * x[i + j];
    x[i] *= band[i][0];
  }
}

double MeanStep(std::span<const double> times) {
  return (times.back() - times.front()) / (times.size() - 1);
}

double LeftOutError(const std::vector<Stretch>& stretches, double cutoff, size_t folds_run) {
  constexpr size_t kFolds = 7;
  Series errors;
  for (const Stretch& stretch : stretches) {
    for (size_t fold = 0; fold < folds_run; ++fold) {
      const Spline spline(stretch.times, stretch.values, cutoff, kFolds, fold);
      // The ends would be extrapolated, which says little about the rest.
      for (size_t i = fold; i + 3 < stretch.times.size(); i += kFolds) {
        if (i >= 3) errors.push_back(std::abs(spline.At(stretch.times[i]) - stretch.values[i]));
      }
    }
  }
  const double cap = 5 * Quantile(errors, 0.95);
  for (double& error : errors) error = std::min(error, cap);
  return Rms(errors);
}

}  // namespace

struct Spline::Basis {
  size_t first;
  Row weights;
};

Spline::Basis Spline::BasisAt(double time, int derivative) const {
  const double x = (time - start_) / spacing_;
  const auto first = static_cast<size_t>(std::clamp<double>(x, 0, coefficients_.size() - kOrder));
  const double u = x - first;
  Basis basis{first, {}};
  for (int p = kOrder - 1; p >= 0; --p) {
    for (int j = 0; j < kOrder; ++j)
      basis.weights[j] = basis.weights[j] * u + kPolynomials[derivative][p][j];
  }
  return basis;
}

Spline::Spline(std::span<const double> times, std::span<const double> values, double cutoff,
               size_t folds, size_t fold)
    : start_(times.front()), offset_(Mean(values)) {
  const double step = MeanStep(times);
  const double duration = times.back() - start_;
  const double intervals = std::max(1.0, std::round(duration / std::max(step, 1.4 / cutoff)));
  spacing_ = duration / intervals;
  coefficients_.assign(static_cast<size_t>(intervals) + kOrder - 1, 0.0);
  std::vector<Row> band(coefficients_.size(), Row{});
  for (size_t i = 0; i < times.size(); ++i) {
    if (folds != 0 && i % folds == fold) continue;
    const auto [first, weights] = BasisAt(times[i], 0);
    std::array<double, 2 * size_t{kOrder}> padded{};
    std::ranges::copy(weights, padded.begin());
    for (int j = 0; j < kOrder; ++j) {
      coefficients_[first + j] += weights[j] * (values[i] - offset_);
      for (int k = 0; k < kOrder; ++k) band[first + j][k] += weights[j] * padded[j + k];
    }
  }
  // This weight halves the response at the cutoff.
  const double weight = spacing_ / step / std::pow(std::clamp(cutoff * spacing_, 0.2, 6.0), 10);
  for (size_t i = 0; i + kPenalty.size() <= band.size(); ++i) {
    for (size_t j = 0; j < kPenalty.size(); ++j) {
      for (size_t k = j; k < kPenalty.size(); ++k)
        band[i + j][k - j] += weight * kPenalty[j] * kPenalty[k];
    }
  }
  SolveBanded(band, coefficients_);
}

double Spline::At(double time, int derivative) const {
  const auto [first, weights] = BasisAt(time, derivative);
  double sum = 0;
  for (int j = 0; j < kOrder; ++j) sum += weights[j] * coefficients_[first + j];
  if (derivative == 0) return sum + offset_;
  return sum / (derivative == 1 ? spacing_ : spacing_ * spacing_);
}

Smoothing ChooseSmoothing(const std::vector<Stretch>& stretches) {
  size_t rows = 0;
  double duration = 0;
  double longest = 0;
  for (const Stretch& stretch : stretches) {
    rows += stretch.times.size();
    duration += stretch.times.back() - stretch.times.front();
    longest = std::max(longest, stretch.times.back() - stretch.times.front());
  }
  const size_t folds_run = std::clamp<size_t>(8000 / rows, 1, 7);
  const double highest = 6 * rows / duration;
  Smoothing best{highest, INFINITY};
  double cutoff = highest;
  while (cutoff * longest > 4) {
    const double error = LeftOutError(stretches, cutoff, folds_run);
    if (error < best.error) best = {cutoff, error};
    // Just below the sampling rate the error can rise before it falls.
    if (error > 2 * best.error && cutoff < highest / 4) break;
    cutoff /= 1.4;
  }
  return best;
}

}  // namespace leastaction
