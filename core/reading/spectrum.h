// How single channels move, whatever the law. Samples may be uneven, and may hold NaN.
#pragma once

#include <utility>

#include "core/base/statistics.h"

namespace leastaction {

// The first and last time at which there is a value; equal if there are too few.
std::pair<double, double> SpanOf(Samples samples);

// The means of the straight lines between the samples, over `count` steps that are centred from
// `start` on. NaN where the samples are more than `gap` apart.
Series Resampled(Samples samples, double start, double step, size_t count, double gap);

// The angular frequencies of the `count` highest peaks of the power, if `tilted` each times its
// frequency. The values are `step` apart; NaN counts as their mean.
Series SpectralPeaks(Series values, double step, size_t count, bool tilted);

// The angular frequency at which the samples mostly swing. The tilt keeps a slow drift or a hand
// from winning.
double SwingFrequency(Samples samples);

// How many periods of that they span.
double CountSwings(Samples samples);

// The share of the changes that earlier changes foretell, on the time scale where it is greatest.
// Near one for any smooth motion, and near zero for noise, a steady drift and a random walk.
double Coherence(Samples samples);

}  // namespace leastaction
