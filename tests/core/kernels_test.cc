#include "core/base/kernels.h"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/random.h"
#include "core/base/statistics.h"
#include "core/motion/spline.h"

namespace leastaction {
namespace {

// Runs each test with each instruction set that this processor has.
class Kernels : public testing::TestWithParam<int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};
INSTANTIATE_TEST_SUITE_P(EachSet, Kernels, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()));

// Small whole numbers, whose sums are exact in any order.
Series Integers(size_t size, uint64_t seed) {
  Random random(seed);
  Series values(size);
  for (double& x : values) x = static_cast<double>(random.Below(19)) - 9;
  return values;
}

TEST_P(Kernels, SumsAreRightAtEveryLength) {
  for (size_t size = 0; size < 75; ++size) {
    const Series a = Integers(size, 1), b = Integers(size, 2), c = Integers(size, 3);
    Series combined(size), summed(size);
    Combine({{{2, a.data()}, {-3, b.data()}}}, size, combined.data());
    SumProducts(c.data(), {{{a.data(), b.data()}, {c.data(), c.data()}}}, size, summed.data());
    for (size_t i = 0; i < size; ++i) {
      ASSERT_EQ(combined[i], 2 * a[i] - 3 * b[i]);
      ASSERT_EQ(summed[i], c[i] + a[i] * b[i] + c[i] * c[i]);
    }
  }
}

TEST_P(Kernels, ProductsAreRightForEveryShape) {
  constexpr size_t kStride = 40;
  const Series a = Integers(8 * kStride, 4), b = Integers(8 * kStride, 5);
  for (size_t shape = 0; shape < 49; ++shape) {
    const size_t left = 1 + shape / 7, right = 1 + shape % 7, size = shape * 5 % 38;
    const auto dot = [&](const Series& x, size_t i, const Series& y, size_t j) {
      return std::inner_product(&x[i * kStride], &x[i * kStride + size], &y[j * kStride], 0.0);
    };
    Series all(left * right), pairs(left * left);
    DotAll({a.data(), left, kStride}, {b.data(), right, kStride}, size, all.data());
    DotPairs({a.data(), left, kStride}, size, pairs.data());
    for (size_t k = 0; k < all.size(); ++k) ASSERT_EQ(all[k], dot(a, k % left, b, k / left));
    for (size_t k = 0; k < pairs.size(); ++k) ASSERT_EQ(pairs[k], dot(a, k % left, a, k / left));
  }
}

TEST_P(Kernels, WindowSumsAreAdded) {
  const Series weights = Integers(11, 6), values = Integers(60, 7);
  const std::vector<size_t> starts{0, 3, 4, 20, 31, 49};
  Series sums(starts.size(), 1);
  AddWindowSums(weights, values.data(), starts, -2, sums.data());
  for (size_t w = 0; w < starts.size(); ++w)
    EXPECT_EQ(sums[w],
              1 - 2 * std::inner_product(weights.begin(), weights.end(), &values[starts[w]], 0.0));
}

// The penalty is on fifth differences, so it leaves a quartic alone however much it smooths.
TEST_P(Kernels, ASplineKeepsAQuarticAndItsDerivatives) {
  Series times, values;
  for (int i = 0; i < 200; ++i) {
    times.push_back(0.01 * i + 0.003 * std::sin(i));
    values.push_back(std::pow(times.back(), 4) - times.back());
  }
  for (const double cutoff : {1.0, 20.0, 300.0}) {
    const Spline spline(times, values, cutoff, 7, 3);
    EXPECT_NEAR(spline.At(1.5), 5.0625 - 1.5, 1e-7);
    EXPECT_NEAR(spline.At(1.5, 1), 12.5, 1e-6);
    EXPECT_NEAR(spline.At(1.5, 2), 27, 1e-4);
  }
}

TEST(Quantile, AgreesWithSortingAlsoAmongManyEqualValues) {
  for (uint64_t seed = 1; seed < 40; ++seed) {
    Series values = Integers(25 * seed + 1, seed);
    for (size_t i = 0; i < values.size() && seed % 2 == 0; ++i) values[i] += std::sin(i);
    Series sorted = values;
    std::ranges::sort(sorted);
    for (const size_t fifths : {0, 1, 4, 5})
      ASSERT_EQ(Quantile(values, fifths / 5.0), sorted[5 * seed * fifths]);
  }
}

}  // namespace
}  // namespace leastaction
