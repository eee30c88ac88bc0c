#pragma once

#include "core/estimate/linear.h"
#include "core/estimate/sensitivity.h"
#include "core/estimate/shot.h"

namespace leastaction {

// The shooting problem, linearised about a shot that must outlive it.
class NormalEquations {
 public:
  NormalEquations(const FreeModel& model, const Series& parameters, const Shot& shot,
                  const Deadline& deadline);

  // Near the shot, with the start states refitted and the ties closed, the loss changes by
  // 2 gradient·δ + δ·hessian·δ − start_gain for a change δ of the parameters.
  struct Reduced {
    Matrix hessian;
    Vector gradient;
    double start_gain = 0;
    Matrix gradients;  // Each chain's share, in a row.
    Matrix responses;  // For MoveStarts.
  };
  Reduced Reduce(double damping) const;

  // Gives the segments the starts that go with δ. Returns the sum of the squares of the changes
  // that this makes to the weighted residuals.
  double MoveStarts(const Reduced& reduced, const Vector& step, Segments& segments) const;

 private:
  // Vectors here hold a one, the change of a segment's start, and then that of the parameters.
  Index size() const { return 1 + states_ + parameters_; }
  void AddOwnLoss(size_t s, Matrix& loss) const;
  // Takes such a vector to how far the segment's end lies from the next one's present start.
  Matrix Gap(size_t s) const;
  // Of the tie that leads into the segment.
  double TieStiffness(size_t s, Index state) const;

  const Shot& shot_;
  double frequency_;
  Index states_, parameters_;
  std::vector<Sensitivity> segments_;
};

}  // namespace leastaction
