#pragma once

#include <optional>
#include <vector>

#include "core/estimate/linear.h"
#include "core/reading/recording.h"

namespace leastaction::arm {

// Each matrix has a row for each sample and a column for each joint.
struct States {
  Index rows() const { return q.rows(); }
  States Rows(const std::vector<Index>& rows) const {
    return {q(rows, Eigen::all), v(rows, Eigen::all), a(rows, Eigen::all)};
  }

  Matrix q, v, a;
};

// A recording's angles and efforts, filtered alike to the band of the motion and sampled as
// sparsely as that allows.
class Log {
 public:
  // The efforts are the inputs in their order, or else the measured forces. Nothing where the runs
  // are too short.
  static std::optional<Log> From(const Recording& recording);

  // A value for each of the `dense` states, filtered and sampled as the efforts were.
  Vector Filtered(const Vector& values) const;

  States dense;  // At the full rate, where friction keeps its corners.
  States states;
  Vector times;
  Matrix efforts;
  Matrix used;   // Zero where a joint is at rest, as dry friction then holds any torque; else one.
  Vector noise;  // By joint, what the efforts' white noise leaves in the band.
  // The same for a dry friction of one, as no row says when between two rows a joint turned round.
  Vector reversal_noise;
  bool cut_short = false;

 private:
  double cycles_ = 0;           // The cutoff, in cycles a dense row.
  std::vector<Index> starts_;   // Of the runs among the dense rows, and then their end.
  std::vector<Index> sampled_;  // The dense rows that are kept.
};

inline constexpr const char* kCutShortNote =
    "The log is longer than an arm's fit takes, so only its start was used; choose another stretch "
    "with --window.";

// How many neighbouring residuals are worth one independent one.
double Redundancy(const Vector& residuals);

// So many of the rows, evenly spread.
std::vector<Index> SpreadRows(Index rows, Index most);

}  // namespace leastaction::arm
