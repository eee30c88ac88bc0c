#pragma once

#include <array>
#include <cstddef>

// Dormand and Prince's pair of orders five and four, written for q″ = a(q, q′), so that a stage
// needs only the accelerations of the earlier ones. With the step h, stage s is at
//
//   q + h·kTime[s]·v + h²·Σⱼ kPosition[s][j]·aⱼ        v + h·Σⱼ kVelocity[s][j]·aⱼ
namespace leastaction::runge_kutta {

// Stage 6 is the end of the step and stage 0 of the next.
inline constexpr size_t kStages = 6;
// This row holds the difference between the two orders.
inline constexpr size_t kError = 7;

using Weights = std::array<std::array<double, kStages + 1>, kError + 1>;

inline constexpr std::array<double, kStages + 1> kTime{0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1};
inline constexpr Weights kVelocity{{
    {},
    {0.2},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
    {71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -0.025},
}};
inline constexpr Weights kPosition = [] {
  Weights squared{};
  for (size_t s = 0; s <= kError; ++s) {
    for (size_t k = 0; k <= kStages; ++k) {
      for (size_t j = 0; j <= kStages; ++j) squared[s][j] += kVelocity[s][k] * kVelocity[k][j];
    }
  }
  return squared;
}();

// The position at the share x of a step lies on a quintic. These are its weights for the position,
// velocity and acceleration at the start, and then for those at the end.
inline std::array<double, 6> Interpolate(double x, double h) {
  const double y = 1 - x;
  const double near = h * x * y * y * y;
  const double far = h * y * x * x * x;
  const double end = x * x * x * (10 - 15 * x + 6 * x * x);
  return {1 - end, near * (1 + 3 * x), near * h * x / 2, end, -far * (1 + 3 * y), far * h * y / 2};
}

// The same for the position's derivative of this order, which is at most two.
inline std::array<double, 6> Interpolate(double x, double h, int order) {
  if (order == 0) return Interpolate(x, h);
  const double y = 1 - x;
  if (order == 1) {
    const double end = 30 * x * x * y * y / h;
    return {-end, y * y * (1 + 5 * x) * (1 - 3 * x), h * x * y * y * (2 - 5 * x) / 2,
            end,  x * x * (1 + 5 * y) * (1 - 3 * y), -h * y * x * x * (2 - 5 * y) / 2};
  }
  const double end = 60 * x * y * (y - x) / (h * h);
  return {-end, -12 * x * y * (3 - 5 * x) / h, y * (1 - 8 * x + 10 * x * x),
          end,  12 * x * y * (3 - 5 * y) / h,  x * (1 - 8 * y + 10 * y * y)};
}

}  // namespace leastaction::runge_kutta
