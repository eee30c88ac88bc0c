// What a fit found out about its model.
#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "core/mechanics/model.h"

namespace leastaction {

enum class Verdict {
  kLawFound,     // Held-out forecasts are near the noise or far below the motion; more terms add
                 // little.
  kApproximate,  // It forecasts, but as a local stand-in for the law.
  kNoLaw,        // It does little better than extrapolation.
};

struct Judgement {
  Verdict verdict = Verdict::kNoLaw;
  std::string reason;  // One sentence.
};

struct Validation {
  double seconds = 0;                // The length of each forecast.
  Series errors;                     // The RMS position error, by coordinate.
  double relative_error = INFINITY;  // The errors over the motion's size, as an RMS.

  // The error beyond noise over that of the best naive extrapolation, in the worst coordinate.
  double against_extrapolation = INFINITY;
  bool moves = false;  // Whether the samples hold more than noise.
};

// One piece of the recording beside the model, thinned for drawing.
struct Trace {
  std::string name;
  Series times;
  std::vector<Series> positions, velocities;  // Measured and smoothed, by coordinate.
  // Short fitted stretches up to `validation_start`, then one free forecast. NaN where it fails.
  std::vector<Series> model;
  double validation_start = 0;
};

// Half the range of each swing along a whole piece, beside that of one free run of the model.
struct Decay {
  std::string name;
  int coordinate = 0;
  Series times, measured, model;
};

struct LongForecast {
  std::vector<Trace> traces;
  double horizon = 0;  // The median time for which the error stays under a fifth of the motion.
  bool horizon_is_lower_bound = false;  // The recording ended first.
  std::vector<Decay> decays;
};

// The torques of an arm beside its model's, both filtered to the band of the motion. An arm that
// feedback holds up would fall in a forecast.
struct TorqueFit {
  struct Joint {
    double error = 0;  // RMS, in the unit of its column.
    double relative_error = 0;
    Series measured, model;  // Thinned for drawing.
  };

  double relative_error = 0;  // The norm of all errors over that of all torques.
  Series times;               // Runs follow one another.
  std::vector<Joint> joints;  // Empty for all but arms.
};

// A model on the front of size against error.
struct Candidate {
  Model model;
  int size = 0;  // Terms and inner constants.
  // Relative RMS: of held-out forecasts in a Result, of the training accelerations in a Progress.
  double error = 0;
};

}  // namespace leastaction
