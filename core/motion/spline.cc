#include "core/motion/spline.h"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/motion/spline.cc"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace leastaction::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)

namespace hn = hwy::HWY_NAMESPACE;

constexpr int kOrder = Spline::kOrder;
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

using Tag = hn::CappedTag<double, 4>;
constexpr int kLanes = hn::MaxLanes(Tag());
using Basis = std::array<hn::Vec<Tag>, kOrder / kLanes>;

// The basis functions at the share u of a knot interval.
HWY_INLINE Basis BasisAt(double u, int derivative) {
  const Tag d;
  const auto share = hn::Set(d, u);
  const auto square = share * share;
  Basis basis;
#pragma GCC unroll 8
  for (int j = 0; j < kOrder; j += kLanes) {
    const auto pair = [&](int p) HWY_ATTR {
      return hn::MulAdd(hn::LoadU(d, &kPolynomials[derivative][p + 1][j]), share,
                        hn::LoadU(d, &kPolynomials[derivative][p][j]));
    };
    basis[j / kLanes] = hn::MulAdd(hn::MulAdd(pair(6), square, pair(4)), square * square,
                                   hn::MulAdd(pair(2), square, pair(0)));
  }
  return basis;
}

HWY_INLINE int64_t IntervalOf(double place, const Series& coefficients) {
  return static_cast<int64_t>(
      std::min<double>(std::ssize(coefficients) - kOrder, std::max(0.0, place)));
}

// `place` is in knot intervals.
double EvaluateSpline(const Series& coefficients, double place, int derivative) {
  const Tag d;
  const int64_t first = IntervalOf(place, coefficients);
  const Basis basis = BasisAt(place - first, derivative);
  auto sum = hn::Zero(d);
#pragma GCC unroll 8
  for (int j = 0; j < kOrder; j += kLanes)
    sum = hn::MulAdd(basis[j / kLanes], hn::LoadU(d, &coefficients[first + j]), sum);
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

// Row i of a band holds the entries (i, i) … (i, i + 7) of a symmetric matrix.
std::vector<Row> PenaltyBand(size_t size, double weight) {
  const auto row = [&](size_t i) {
    Row entries{};
    for (size_t j = 0; j < kPenalty.size() && j <= i; ++j) {
      for (size_t k = j; k < kPenalty.size() && i - j + kPenalty.size() <= size; ++k)
        entries[k - j] += weight * kPenalty[j] * kPenalty[k];
    }
    return entries;
  };
  // Spare rows spare the solver its tests for the end.
  std::vector<Row> band(size + kOrder, row(size / 2));
  for (size_t i = 0; i < kOrder; ++i) {
    band[i] = row(i);
    band[size - 1 - i] = row(size - 1 - i);
    band[size + i] = {};
  }
  return band;
}

// The products of the samples in one knot interval are summed in registers first.
void AddSamples(const Series& places, const Series& values, std::vector<Row>& band, Series& sums) {
  const Tag d;
  for (size_t i = 0; i < places.size();) {
    const int64_t first = IntervalOf(places[i], sums);
    const double end = first + kOrder < std::ssize(sums) ? first + 1.0 : INFINITY;
    std::array<Basis, kOrder + 1> products;
#pragma GCC unroll 9
    for (Basis& row : products) row.fill(hn::Zero(d));
    do {
      const Basis basis = BasisAt(places[i] - first, 0);
      std::array<double, kOrder + 1> factors;
      factors[kOrder] = values[i];
#pragma GCC unroll 8
      for (int k = 0; k < kOrder; k += kLanes) hn::StoreU(basis[k / kLanes], d, &factors[k]);
#pragma GCC unroll 9
      for (int j = 0; j <= kOrder; ++j) {
#pragma GCC unroll 8
        for (int k = j % kOrder / kLanes; k < kOrder / kLanes; ++k)
          products[j][k] = hn::MulAdd(hn::Set(d, factors[j]), basis[k], products[j][k]);
      }
    } while (++i < places.size() && places[i] < end);
#pragma GCC unroll 9
    for (int j = 0; j <= kOrder; ++j) {
      double* target = j < kOrder ? band[first + j].data() : &sums[first];
      Row row;
#pragma GCC unroll 8
      for (int k = 0; k < kOrder; k += kLanes) hn::StoreU(products[j][k / kLanes], d, &row[k]);
#pragma GCC unroll 8
      for (int k = j % kOrder; k < kOrder; ++k) target[k - j % kOrder] += row[k];
    }
  }
}

void SolveBanded(std::vector<Row>& band, Series& x) {
  const size_t size = x.size();
  x.resize(size + kOrder);
  for (size_t i = 0; i < size; ++i) {
    const Row row = band[i];
    const double reciprocal = band[i][0] = 1 / std::max(row[0], 1e-18);
    const double known = x[i];
#pragma GCC unroll 8
    for (size_t j = 1; j < kOrder; ++j) {
      const double factor = row[j] * reciprocal;
#pragma GCC unroll 8
      for (size_t k = j; k < kOrder; ++k) band[i + j][k - j] -= factor * row[k];
      x[i + j] -= factor * known;
    }
  }
  for (size_t i = size; i-- > 0;) {
    double sum = x[i];
#pragma GCC unroll 8
    for (size_t j = kOrder - 1; j > 0; --j) sum -= band[i][j] * x[i + j];
    x[i] = sum * band[i][0];
  }
  x.resize(size);
}

void FitSpline(const Series& places, const Series& values, double weight, Series& coefficients) {
  std::vector<Row> band = PenaltyBand(coefficients.size(), weight);
  AddSamples(places, values, band, coefficients);
  SolveBanded(band, coefficients);
}

}  // namespace leastaction::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace leastaction {

HWY_EXPORT(EvaluateSpline);
HWY_EXPORT(FitSpline);

Spline::Spline(std::span<const double> times, std::span<const double> values, double cutoff,
               size_t folds, size_t fold)
    : start_(times.front()), offset_(Mean(values)) {
  const double duration = times.back() - start_;
  const double step = duration / (times.size() - 1);
  const double intervals = std::max(1.0, std::round(duration / std::max(step, 1.4 / cutoff)));
  rate_ = intervals / duration;
  coefficients_.assign(static_cast<size_t>(intervals) + kOrder - 1, 0.0);
  Series places(times.size()), centred(times.size());
  size_t kept = 0;
  for (size_t i = 0, left_out = folds == 0 ? times.size() : fold; i < times.size(); ++i) {
    places[kept] = (times[i] - start_) * rate_;
    centred[kept] = values[i] - offset_;
    kept += i != left_out;
    left_out += i == left_out ? folds : 0;
  }
  places.resize(kept);
  // This weight halves the response at the cutoff.
  const double weight = 1 / (rate_ * step * std::pow(std::clamp(cutoff / rate_, 0.2, 6.0), 10));
  HWY_DYNAMIC_DISPATCH(FitSpline)(places, centred, weight, coefficients_);
}

double Spline::At(double time, int derivative) const {
  const double sum =
      HWY_DYNAMIC_DISPATCH(EvaluateSpline)(coefficients_, (time - start_) * rate_, derivative);
  if (derivative == 0) return sum + offset_;
  return sum * (derivative == 1 ? rate_ : rate_ * rate_);
}

}  // namespace leastaction
#endif
