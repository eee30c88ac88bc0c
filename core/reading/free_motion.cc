#include "core/reading/free_motion.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/policy.h"
#include "core/reading/clean.h"
#include "core/reading/sketch.h"

namespace leastaction {
namespace {

// The RMS over a period about each window.
Vector LocalSize(const Vector& values, Index reach) {
  Vector sizes(values.size());
  for (Index w = 0; w < values.size(); ++w) {
    const Index begin = std::max<Index>(0, w - reach), end = std::min(values.size(), w + reach + 1);
    sizes[w] = std::sqrt(values.segment(begin, end - begin).squaredNorm() / (end - begin));
  }
  return sizes;
}

double QuantileOf(const Vector& values, double fraction) {
  return Quantile({values.begin(), values.end()}, fraction);
}

// Finds the windows of one coordinate that do not obey the law which most of its motion does.
class Outliers {
 public:
  Outliers(const Sketch& sketch, size_t i)
      : reach_(std::max<Index>(1, std::lround(sketch.period() / sketch.spacing() / 2))),
        target_(sketch.Acceleration(i)),
        sizes_(LocalSize(target_, reach_)),
        lively_(QuantileOf(sizes_, 0.9)) {
    const Matrix linear = Joined(sketch.Linear(), sketch.Inputs());
    Vector weights = BestStretch(linear);
    fit_ = Regress(linear, target_, weights);
    // The law of small swings misses wide ones, so the fit grows outwards from what it explains.
    const Matrix terms = Joined(linear, sketch.Nonlinear(i, 3));
    for (int round = 0; round < 4; ++round) {
      const Vector kept = (LocalSize(Flags(weights), reach_ / 2).array() == 0).cast<double>();
      if (kept.sum() < 2 * terms.cols() || (round > 0 && kept == weights)) break;
      fit_ = Regress(terms, target_, weights = kept);
    }
    flags_ = Flags(weights);
  }

  const Vector& flags() const { return flags_; }
  const Vector& sizes() const { return sizes_; }
  bool lawful() const { return fit_.unexplained < policy::kSketchFits; }
  bool IsQuiet(Index begin, Index end) const {
    return sizes_.segment(begin, end - begin).mean() < kQuiet * lively_;
  }

 private:
  static constexpr double kQuiet = 0.08;

  // The stretch whose own law explains the most of the lively windows.
  Vector BestStretch(const Matrix& linear) const {
    constexpr Index kStretches = 8;
    const Index count = target_.size(),
                length = std::min(count, std::max({count / 5, 4 * reach_, 3 * linear.cols()}));
    std::pair<double, Vector> best(-1, {});
    for (Index k = 0; k < kStretches; ++k) {
      Vector weights = Vector::Zero(count);
      weights.segment((count - length) * k / (kStretches - 1), length).setOnes();
      const Eigen::ArrayXd shares = Regress(linear, target_, weights).residual.array() /
                                    sizes_.array() / policy::kDisturbance;
      const double score =
          (sizes_.array() > kQuiet * lively_).select((1 - shares.square()).max(0), 0).sum();
      if (score > best.first || k == 0) best = {score, std::move(weights)};
    }
    return best.second;
  }

  Vector Flags(const Vector& weights) const {
    Series errors;
    for (Index w = 0; w < weights.size(); ++w) {
      if (weights[w] > 0) errors.push_back(std::abs(fit_.residual[w]));
    }
    const double floor =
        std::max(policy::kUnfollowedFactor * Quantile(std::move(errors), 0.68), kQuiet * lively_);
    const Vector foreseen = LocalSize(target_ - fit_.residual, reach_);
    return (fit_.residual.array().abs() >
            (policy::kDisturbance * sizes_.cwiseMin(foreseen)).array().max(floor))
        .cast<double>();
  }

  Index reach_;  // Windows in half a period.
  Vector target_, sizes_;
  double lively_;
  Regression fit_;
  Vector flags_;
};

struct Span {
  Index begin, end;
};

// Flagged windows, joined where less than `least` lie between them or up to an end.
std::vector<Span> SpansOf(const Vector& flags, Index least, const Outliers& first) {
  std::vector<Span> spans;
  for (Index w = 0; w < flags.size(); ++w) {
    if (flags[w] == 0) continue;
    const Index free = spans.empty() ? 0 : spans.back().end;
    const bool joins = w - free < least || first.IsQuiet(free, w);
    if (spans.empty() || !joins) spans.push_back({joins ? 0 : w, 0});
    spans.back().end = w + 1;
  }
  if (spans.empty()) return spans;
  const Index rest = flags.size() - spans.back().end;
  if (rest < least || first.IsQuiet(spans.back().end, flags.size()))
    spans.back().end = flags.size();
  return spans;
}

// A long start that dies away into a steady swing is the transient of a drive, and no hand.
bool DecaysAfter(const Vector& sizes, Index begin, Index end) {
  const Index third = (end - begin) / 3;
  return third > 0 && sizes.segment(end - third, third).mean() <
                          (1 - policy::kSteadyAmplitude) * sizes.segment(begin, third).mean();
}

// Whether it turns about as often as the rig does. A hand that lifts or holds it does not.
bool Swings(const Vector& rates, double per_period) {
  const double least = 0.15 * rates.cwiseAbs().maxCoeff();
  double turns = 0, direction = 0;
  for (const double rate : rates) {
    if (std::abs(rate) > least) turns += std::exchange(direction, rate) * rate < 0;
  }
  return turns > std::max(3.0, rates.size() / per_period);
}

bool CutRun(Recording& recording, size_t run) {
  const Sketch sketch(recording, run);
  // In a very long run the windows lie too far apart to find the ends of a hand.
  if (!sketch.usable() || sketch.spacing() > sketch.period() / 3) return false;
  const Outliers first(sketch, 0);
  Vector flags = first.flags();
  bool lawful = first.lawful();
  for (size_t i = 1; i < recording.coordinates.size() && lawful; ++i) {
    const Outliers next(sketch, i);
    flags += next.flags();
    lawful = next.lawful();
  }
  const double per_period = sketch.period() / sketch.spacing();
  std::vector<Span> spans = SpansOf(flags, std::lround(1.5 * per_period), first);
  if (!lawful || spans.empty()) return false;
  const Index count = sketch.windows();
  const auto is_inner = [&](Span span) { return span.begin > 0 && span.end < count; };
  const auto is_long = [&](Span span) {
    return span.end - span.begin > policy::kLongestKnock * per_period;
  };
  // Frequent or lasting departures belong to the law, or to what drives the rig.
  const double knocks = std::ranges::count_if(spans, is_inner);
  if (knocks > 1 + count / per_period / policy::kPeriodsPerKnock) return false;
  Index kept = count;
  const Vector rates = sketch.Rate(0);
  for (size_t k = 0; k < spans.size(); ++k) {
    kept -= spans[k].end - spans[k].begin;
    if (!is_long(spans[k])) continue;
    if (!Swings(rates.segment(spans[k].begin, spans[k].end - spans[k].begin), per_period)) continue;
    // With more coordinates, it is more often the sketch that fails at wide swings.
    if (recording.coordinates.size() > 1) return false;
    if (spans[k].end < count && !DecaysAfter(first.sizes(), spans[k].end,
                                             k + 1 < spans.size() ? spans[k + 1].begin : count))
      return false;
  }
  if (kept < std::max(2 * per_period, policy::kLeastFreeShare * count)) return false;
  const Vector times = sketch.Times();
  for (const auto [begin, end] : spans) {
    CutOut(recording, run, begin == 0 ? -INFINITY : times[begin] - sketch.half_width(),
           end == count ? INFINITY : times[end - 1] + sketch.half_width(),
           ReasonForCut(begin == 0, end == count));
  }
  return true;
}

}  // namespace

void CutOut(Recording& recording, size_t run, double from, double to, const std::string& reason) {
  Trajectory& trajectory = recording.trajectories[run];
  const Series& times = trajectory.times;
  const auto begin = std::ranges::lower_bound(times, from),
             end = std::ranges::upper_bound(times, to);
  if (begin >= end) return;
  recording.report.cuts.push_back({trajectory.name, *begin, *(end - 1), reason});
  std::vector<bool> drop(times.size());
  std::fill(drop.begin() + (begin - times.begin()), drop.begin() + (end - times.begin()), true);
  DropRows(trajectory, drop);
}

const char* ReasonForCut(bool at_start, bool at_end) {
  return at_start ? "before the free motion"
         : at_end ? "after the free motion"
                  : "a knock or a touch";
}

bool CutDisturbances(Recording& recording) {
  if (recording.coordinates.size() > kMostSketched) return false;
  bool any = false;
  for (size_t run = 0; run < recording.trajectories.size(); ++run)
    any |= recording.trajectories[run].drive == 0 && CutRun(recording, run);
  return any;
}

}  // namespace leastaction
