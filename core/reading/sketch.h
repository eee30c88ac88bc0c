// A rough law, by linear regression of accelerations on a few plain terms, all averaged over short
// windows. It takes a millisecond, and proposes how to read a file: which channels interact, where
// a hand was, and whether runs differ. The fit then confirms that or not.
#pragma once

#include <vector>

#include "core/estimate/linear.h"
#include "core/reading/recording.h"

namespace leastaction {

// With more coordinates than this, so plain a law says nothing of the whole.
inline constexpr size_t kMostSketched = 4;

// A least-squares fit of some columns to another.
struct Regression {
  Vector coefficients, residual;
  double loss = 0;         // The mean squared residual.
  double unexplained = 1;  // Its root, over the standard deviation of the target.
};

// `weights` are zero or one; empty for all. The residual is of all rows.
Regression Regress(const Matrix& columns, const Vector& target, const Vector& weights = {});

// Ones, but for the tenth of the rows that the fit misses most.
Vector WithoutWorst(const Regression& fit);

Matrix Joined(const Matrix& left, const Matrix& right);

// Whether `parameters` more columns lower the loss beyond chance.
bool IsBetter(const Regression& longer, const Regression& shorter, Index parameters);

class Sketch {
 public:
  // Each run has the same channels. The first `coordinates` of them set the time scale.
  using Runs = std::vector<std::vector<Samples>>;
  // `zoom` shortens the windows.
  Sketch(const Runs& runs, size_t coordinates, double zoom = 1);
  // The coordinates and then the inputs, of all runs or of one.
  explicit Sketch(const Recording& recording);
  static Sketch Zoomed(const Recording& recording, double zoom);
  Sketch(const Recording& recording, size_t run, double zoom = 1);

  // Whether there are enough swings to go by, and few enough to go through.
  bool usable() const;
  Index windows() const { return std::ssize(places_); }
  double period() const { return period_; }
  double half_width() const { return step_ * (bump_.size() + 1) / 2; }
  double spacing() const { return step_ * stride_; }

  // Each of these has a row for each window.
  Vector Times() const;
  Matrix RunIndicators() const;
  Vector Value(size_t channel) const;
  Vector Rate(size_t channel) const;
  Vector Acceleration(size_t channel) const;

  // One, each coordinate about its mean, and each one's rate.
  Matrix Linear() const;
  // The coordinate's powers from two to `degree`; for a wide angle its sine and cosine; dry
  // friction; and the square of its rate, which a bent sensor brings.
  Matrix Nonlinear(size_t i, int degree) const;
  Matrix Inputs() const;
  // All that a coordinate's acceleration may depend on.
  Matrix Terms(size_t i) const;

  // Takes `zero` + `drift` t from a channel of one run.
  void Shift(size_t run, size_t channel, double zero, double drift);

 private:
  struct Grid {
    double start = 0;
    std::vector<Series> channels;
  };
  struct Place {
    size_t run, first;
  };

  // `value` takes a pointer to a sample, and may look at its two neighbours.
  template <typename Function>
  Vector Averaged(size_t channel, Function value) const;

  size_t coordinates_;
  double period_ = 0, step_ = 0;
  size_t stride_ = 1;
  Series bump_;
  std::vector<Grid> grids_;
  std::vector<Place> places_;
};

}  // namespace leastaction
