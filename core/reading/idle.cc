#include "core/reading/idle.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/policy.h"

namespace leastaction {
namespace {

constexpr size_t kMostInputs = 8;
constexpr size_t kLeastStay = 10;

Series SomeValues(Samples samples) {
  Series values;
  for (size_t row = 0; row < samples.values.size(); row += samples.values.size() / 2000 + 1) {
    if (!std::isnan(samples.values[row])) values.push_back(samples.values[row]);
  }
  return values;
}

double SecondsOf(const Sheet& sheet, size_t c) {
  double seconds = 0;
  for (const SheetRun& run : sheet.runs) {
    const auto [first, last] = SpanOf({run.times, run.values[c]});
    seconds += last - first;
  }
  return seconds;
}

double LongestSeconds(const Sheet& sheet) {
  double longest = 0;
  for (const size_t c : sheet.WithRole(Role::kCoordinate))
    longest = std::max(longest, SecondsOf(sheet, c));
  return longest;
}

bool IsStraight(Samples samples, double within) {
  Series times, values;
  for (size_t row = 0; row < samples.values.size(); row += samples.values.size() / 2000 + 1) {
    if (std::isnan(samples.times[row] + samples.values[row])) continue;
    times.push_back(samples.times[row]);
    values.push_back(samples.values[row]);
  }
  return FitLine(times, values).unexplained < within;
}

// The fewest rows between two changes.
size_t ShortestStay(std::span<const double> values) {
  size_t shortest = values.size();
  for (size_t row = 1, last = 0; row < values.size(); ++row) {
    if (values[row] == values[row - 1]) continue;
    if (last > 0) shortest = std::min(shortest, row - last);
    last = row;
  }
  return shortest;
}

// What a channel's values say of it.
struct Signs {
  Signs(const Sheet& sheet, size_t c)
      : samples(sheet.FullestRun(c)), coherence(Coherence(samples)), reach(ReachOf(sheet, c)) {
    swings = CountSwings(samples);
    double step = INFINITY;
    for (size_t row = 1; row < std::min<size_t>(samples.values.size(), 100000); ++row) {
      if (const double change = std::abs(samples.values[row] - samples.values[row - 1]); change > 0)
        step = std::min(step, change);
    }
    levels = reach / step;
    const Channel& channel = sheet.channels[c];
    stepped = !channel.label.NamesPosition() && !channel.label.NamesAngle() &&
              channel.measure == Measure::kPosition && levels <= policy::kIdleSteps &&
              ShortestStay(samples.values) >= kLeastStay;
  }
  // Such a motion may be small only for its unit.
  bool clean() const {
    return coherence > 1 - 1 / policy::kCleanMotion &&
           levels > policy::kCleanMotion * policy::kIdleSteps;
  }
  bool lively() const { return coherence > policy::kCoherent && levels > policy::kIdleSteps; }

  Samples samples;
  double coherence, reach;
  double swings = 0;
  double levels = 0;     // Steps of its sensor that it moves through.
  bool stepped = false;  // Like a command that is switched, and unlike a sensor that flickers.
};

bool AreAlike(const Channel& a, const Channel& b) {
  return a.measure == b.measure && a.label.unit == b.label.unit &&
         (!a.label.unit.empty() ||
          (a.label.Pattern() == b.label.Pattern() && a.label.NamesPosition()) ||
          (a.label.Axis().first != 0 && b.label.Axis().first != 0));
}

class Triage {
 public:
  Triage(Sheet& sheet, bool find_inputs) : sheet_(sheet), find_inputs_(find_inputs) {
    for (const size_t c : sheet.WithRole(Role::kCoordinate)) signs_.try_emplace(c, sheet, c);
  }

  void Run() {
    // A voltage may be a sensor's raw output. It is taken for a drive only beside something that
    // moves.
    MarkInputs(
        [](const Label& label, const Signs&) { return label.NamesForce() || label.NamesDrive(); });
    MarkInputs([](const Label& label, const Signs&) { return label.NamesElectrical(); });
    MarkInputs([](const Label&, const Signs& signs) { return signs.stepped; });
    double swings = -1;
    for (const size_t c : sheet_.WithRole(Role::kCoordinate)) {
      if (signs_.at(c).lively()) swings = std::max(swings, signs_.at(c).swings);
    }
    if (swings < 0) return;
    sheet_.LeaveOutWhere([&](size_t c) { return WhyIdle(c, swings); });
    const bool any_placed =
        std::ranges::any_of(sheet_.Open(), [&](size_t c) { return IsPlaced(c); });
    for (const size_t c : sheet_.Open()) {
      if (!IsPlaced(c) && (swings > policy::kManySwings || any_placed) && signs_.at(c).swings < 3)
        sheet_.channels[c].doubt = Doubt::kSlow;
    }
  }

 private:
  bool IsPlaced(size_t c) const {
    const Label& label = sheet_.channels[c].label;
    return label.NamesPosition() || label.NamesAngle();
  }

  // Its sag or its level would otherwise stand in for a drift or a constant force.
  bool IsSupply(size_t c) const {
    const Signs& own = signs_.at(c);
    return sheet_.channels[c].label.NamesElectrical() && !(own.lively() && own.swings >= 3) &&
           own.reach < policy::kSupplyShare * std::abs(Median(SomeValues(own.samples)));
  }

  template <typename Names>
  void MarkInputs(Names names) {
    const auto is_input = [&](size_t c) {
      return !sheet_.channels[c].named && names(sheet_.channels[c].label, signs_.at(c));
    };
    const std::vector<size_t> candidates = sheet_.WithRole(Role::kCoordinate);
    const bool any_lively =
        std::ranges::any_of(candidates, [&](size_t c) { return signs_.at(c).lively(); });
    // A drive may be smoother than its response, but an idle channel is not smooth at all.
    const auto may_move = [&](size_t c) {
      return !is_input(c) && (!any_lively || signs_.at(c).coherence > policy::kIncoherent);
    };
    if (std::ranges::none_of(candidates, may_move)) return;
    for (const size_t c : candidates) {
      if (!is_input(c)) continue;
      Channel& channel = sheet_.channels[c];
      if (!find_inputs_) {
        channel.LeaveOut("not among the inputs that were named");
      } else if (IsSupply(c)) {
        channel.LeaveOut("a steady supply");
      } else if (!sheet_.InEveryRun(c) || !channel.clash.empty()) {
        channel.LeaveOut("not alike in every run");
      } else if (sheet_.WithRole(Role::kInput).size() == kMostInputs) {
        channel.LeaveOut("one input too many; choose with --input");
      } else {
        channel.role = Role::kInput;
      }
    }
  }

  const char* WhyIdle(size_t c, double swings) const {
    const Channel& channel = sheet_.channels[c];
    const Signs& own = signs_.at(c);
    // The weak axes of a sensor still say how it was mounted.
    if (channel.measure != Measure::kPosition) return "";
    if (own.levels <= policy::kIdleSteps) return "idle: it moves by a few steps of its sensor";
    for (const auto& [other, theirs] : signs_) {
      if (sheet_.channels[other].role == Role::kCoordinate && theirs.lively() &&
          AreAlike(channel, sheet_.channels[other]) &&
          own.reach < policy::kIdleShare * theirs.reach && !own.clean())
        return "idle: it barely moves";
      const auto [axis, point] = channel.label.Axis();
      const Channel& beside = sheet_.channels[other];
      if (axis == 'z' && beside.label.Axis() == std::pair('x', point) &&
          AreAlike(channel, beside) && !channel.label.NamesAngle() &&
          own.reach < policy::kFlatShare * theirs.reach && sheet_.Open().size() == 3)
        return "the motion lies in the plane of x and y";
    }
    const bool may_coast = IsPlaced(c) || swings < policy::kManySwings;
    if (own.coherence > policy::kIncoherent || (may_coast && IsStraight(own.samples, 0.2)))
      return "";
    return "noise with no motion in it";
  }

  Sheet& sheet_;
  bool find_inputs_;
  std::map<size_t, Signs> signs_;
};

}  // namespace

bool IsConstant(const Sheet& sheet, size_t channel) {
  return std::ranges::all_of(sheet.runs, [&](const SheetRun& run) {
    double first = NAN;
    return std::ranges::all_of(run.values[channel], [&](double value) {
      if (std::isnan(first)) first = value;
      return std::isnan(value) || value == first;
    });
  });
}

double ReachOf(const Sheet& sheet, size_t channel) {
  double reach = 0;
  for (size_t r = 0; r < sheet.runs.size(); r += sheet.runs.size() / 16 + 1) {
    const Series values = SomeValues({{}, sheet.runs[r].values[channel]});
    reach = std::max(reach, Quantile(values, 0.99) - Quantile(values, 0.01));
  }
  return reach;
}

void LeaveOutByAppearance(Sheet& sheet) {
  sheet.LeaveOutWhere([&](size_t c) {
    if (sheet.CountValues(c) == 0) return "empty";
    return IsConstant(sheet, c) ? "constant" : "";
  });
  sheet.LeaveOutWhere([&](size_t c) {
    const Label& label = sheet.channels[c].label;
    if (label.NamesUncertainty()) return "an uncertainty, by its header";
    if (label.NamesMagnitude()) return "a magnitude, by its header";
    if (label.NamesSpectrum()) return "part of a spectrum, by its header";
    return label.NamesOtherQuantity() ? "not a position, by its header" : "";
  });
  // The axis of a spectrum rises evenly, and has as many rows as its values.
  const size_t rows = sheet.rows();
  const double longest = LongestSeconds(sheet);
  std::vector<size_t> lengths;
  for (size_t c = 0; c < sheet.channels.size(); ++c) {
    const size_t count = sheet.CountValues(c);
    if (count < 0.98 * rows && sheet.InEveryRun(c) && !sheet.channels[c].label.NamesPosition() &&
        !IsConstant(sheet, c) && IsStraight(sheet.FullestRun(c), 0.01))
      lengths.push_back(count);
  }
  sheet.LeaveOutWhere([&](size_t c) {
    const size_t count = sheet.CountValues(c);
    return std::ranges::count(lengths, count) > 0 && SecondsOf(sheet, c) < 0.98 * longest
               ? "part of a spectrum, shorter than the recording"
               : "";
  });
}

void LeaveOutShort(Sheet& sheet) {
  const double longest = LongestSeconds(sheet);
  size_t fullest = 0;
  for (const size_t c : sheet.WithRole(Role::kCoordinate)) {
    fullest = std::max(fullest, sheet.CountValues(c));
  }
  sheet.LeaveOutWhere([&](size_t c) {
    if (!sheet.InEveryRun(c))
      return sheet.channels[c].measure == Measure::kPosition ? "" : "not in every run";
    if (SecondsOf(sheet, c) < longest / 2) return "shorter than the recording";
    return 20 * sheet.CountValues(c) < fullest ? "mostly empty" : "";
  });
}

void LeaveOutIdle(Sheet& sheet, bool find_inputs) {
  if (sheet.WithRole(Role::kCoordinate).size() > 1) Triage(sheet, find_inputs).Run();
}

}  // namespace leastaction
