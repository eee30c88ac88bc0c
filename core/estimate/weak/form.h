// The equations of motion, multiplied by a bump φ on overlapping windows and integrated by parts:
//
//   −∫φ′ ∂L/∂v − ∫φ (∂L/∂q − ∂R/∂v + u) = 0
//
// No acceleration is estimated, and the left side is linear in the coefficients.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/estimate/weak/mass_solver.h"
#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// What one term adds to the equations, in units where accelerations and the column are of order
// one.
struct TermColumn {
  struct MassEntry {
    int row, column;  // row >= column
    Series values;    // By window.
  };

  Term term;
  uint32_t coordinates = 0;
  double norm = 1;   // A coefficient of this column, divided by the norm, is that of the term.
  Series equations;  // By coordinate, then by window.
  std::vector<MassEntry> mass;
};
using ColumnPtr = std::shared_ptr<const TermColumn>;

// Thread-safe once built.
class WeakForm {
 public:
  explicit WeakForm(const Motion& motion);
  WeakForm(const WeakForm&) = delete;

  const Motion& motion() const { return motion_; }
  int coordinates() const { return motion_.size(); }
  int windows() const { return static_cast<int>(starts_.size()); }

  // The mean squared residual that noise on the positions alone would leave.
  double noise_loss() const { return noise_loss_; }

  // CompileMassSolver for this many coordinates.
  const Program& solver() const { return solver_; }

  // Null for a term that is undefined or singular on the data, or that does not affect the motion.
  ColumnPtr Build(const Term& term) const;

 private:
  size_t points() const { return grid_[0].size(); }
  void PlaceWindows(double half_width, int half_points);
  void MeasureAccelerations(double half_width);

  const Motion& motion_;
  Program solver_;
  std::vector<Variable> variables_;  // The state, and then the signals.
  std::vector<Series> grid_;         // Their values at all points.
  ByVariable<const double*> inputs_;
  std::vector<size_t> starts_;  // Each window's first point.
  Series bump_, bump_slope_;
  Series units_;  // Of each coordinate's acceleration.
  double noise_loss_ = 0;
};

}  // namespace leastaction
