#pragma once

#include "core/estimate/levenberg_marquardt.h"
#include "core/estimate/shooting/misfit.h"
#include "core/estimate/shooting/sensitivity.h"

namespace leastaction {

// The shooting problem, linearised about a fit that must outlive it.
class NormalEquations {
 public:
  NormalEquations(const CompiledRig& rig, const Series& values, const ShootingFit& fit,
                  const Deadline& deadline);

  const ShootingFit& fit() const { return fit_; }
  const Sensitivity& Of(size_t segment) const { return segments_[segment]; }

  // The loss near the fit, by the parameters alone: the start states follow them, and keep the ties
  // closed. That by itself lowers the loss by `start_gain`.
  struct Reduced : Quadratic {
    double start_gain = 0;
    Matrix gradients;  // Each chain's share, in a row.
    Matrix responses;  // For MoveStarts.
  };
  // `ties` are the fit's segments, tied as they are or in another way.
  Reduced Reduce(const Segments& ties, double damping) const;

  // Gives the segments the starts that go with a step. Returns the sum of the squares of the
  // changes that this makes to the weighted residuals.
  double MoveStarts(const Reduced& reduced, const Vector& step, Segments& segments) const;

 private:
  // Vectors here hold a one, the change of a segment's start, and then that of the parameters.
  Index size() const { return 1 + states_ + parameters_; }
  void AddOwnLoss(size_t s, Matrix& loss) const;
  // Takes such a vector to how far the segment's end lies from the next one's present start.
  Matrix Gap(size_t s) const;
  // Of the tie that leads into the segment.
  double TieStiffness(size_t s, Index state) const;

  const ShootingFit& fit_;
  double frequency_;
  Index states_, parameters_;
  std::vector<Sensitivity> segments_;
};

}  // namespace leastaction
