// The equations of motion, multiplied by a bump φ on overlapping windows and integrated by parts:
//
//   −∫φ′ ∂L/∂v − ∫φ (∂L/∂q − ∂R/∂v + u) = 0
//
// No acceleration is estimated, and the left side is linear in the coefficients.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/estimate/mass_solver.h"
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
  // Uses the training samples only, in at most `most_windows` windows.
  WeakForm(const Motion& motion, size_t most_windows);

  const Motion& motion() const { return motion_; }
  int coordinates() const { return motion_.size(); }
  int windows() const { return static_cast<int>(starts_.size()); }

  // The mean squared residual that noise on the positions alone would leave.
  double noise_loss() const { return noise_loss_; }

  // CompileMassSolver for this many coordinates.
  const Program& solver() const { return solver_; }

  // Null for a term that is undefined or singular on the data, or that does not affect the motion.
  ColumnPtr Build(const Term& term) const;

  // The positions, velocities and forces at all points, as the inputs of a Tape.
  std::vector<const double*> Inputs() const;
  size_t points() const { return grid_[0].size(); }

 private:
  void PlaceWindows(double half_width, int half_points, size_t most_windows);
  void MeasureAccelerations(double half_width);

  const Motion& motion_;
  Program solver_;
  std::vector<Series> grid_;
  std::vector<size_t> starts_;  // Each window's first point.
  Series bump_, bump_slope_;
  Series units_;  // Of each coordinate's acceleration.
  double noise_loss_ = 0;
};

}  // namespace leastaction
