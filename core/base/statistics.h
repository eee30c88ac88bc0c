#pragma once

#include <span>
#include <vector>

namespace leastaction {

using Series = std::vector<double>;

struct Samples {
  std::span<const double> times, values;
};

inline double Square(double x) { return x * x; }

// Each is zero for no values.
double Mean(std::span<const double> values);
double Rms(std::span<const double> values);
double StandardDeviation(std::span<const double> values);
double Quantile(Series values, double fraction);
double Median(Series values);
double Range(std::span<const double> values);

// The median difference of neighbours, from at most a few thousand of them.
double TypicalStep(std::span<const double> values);

// The least-squares line y = intercept + slope x.
struct Line {
  double slope = 0;
  double intercept = 0;
  double unexplained = 1;  // RMS residual over the standard deviation of y.
};
Line FitLine(std::span<const double> x, std::span<const double> y);

}  // namespace leastaction
