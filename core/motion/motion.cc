#include "core/motion/motion.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/base/error.h"
#include "core/base/parallel.h"
#include "core/motion/smoothing.h"
#include "core/motion/thin.h"
#include "core/policy.h"
#include "core/reading/clean.h"
#include "core/reading/label.h"

namespace leastaction {
namespace {

constexpr size_t kSurveyRows = 12000;
constexpr double kMostPeriods = 400;

constexpr double kMostRows = 400000;
constexpr double kSamplesPerPeriod = 40;  // More than this adds only what a mean also holds.

// For each coordinate's position, then each velocity, then each force; zero where not measured.
using Cutoffs = std::vector<Smoothing>;

const Series& SeriesOf(const Trajectory& trajectory, size_t channel) {
  const size_t n = trajectory.positions.size();
  const auto& group = channel < n       ? trajectory.positions
                      : channel < 2 * n ? trajectory.velocities
                                        : trajectory.forces;
  return group[channel % n];
}

Cutoffs ChooseCutoffs(const std::vector<Trajectory>& survey) {
  Cutoffs cutoffs(3 * survey[0].positions.size());
  const size_t n = cutoffs.size() / 3;
  ParallelFor(2 * n, [&](size_t channel) {
    if (SeriesOf(survey[0], channel).empty()) return;
    std::vector<Samples> stretches;
    stretches.reserve(survey.size());
    for (const Trajectory& part : survey)
      stretches.push_back({part.times, SeriesOf(part, channel)});
    cutoffs[channel] = ChooseSmoothing(stretches);
  });
  // A force may jump, and need not be predictable. All of it that the positions could show is kept.
  for (size_t i = 0; i < n; ++i) {
    if (!survey[0].forces[i].empty()) cutoffs[2 * n + i].cutoff = 2 * cutoffs[i].cutoff;
  }
  return cutoffs;
}

const Series& SamplesOf(const Trajectory& part, size_t i) {
  return part.sensed[i].empty() ? part.positions[i] : part.sensed[i];
}

// Each group of samples gives the curve's value plus their mean residual. Unlike a plain mean, that
// has no bias from the curvature.
void GatherSamples(const Trajectory& part, const std::vector<Coordinate>& coordinates, size_t group,
                   Piece& piece) {
  group = std::clamp<size_t>(part.times.size() / 40, 1, group);
  if (group == 1) {
    piece.times = part.times;
    for (size_t i = 0; i < coordinates.size(); ++i) piece.columns.push_back(SamplesOf(part, i));
    return;
  }
  piece.columns.resize(coordinates.size());
  for (size_t first = 0; first + group <= part.times.size(); first += group) {
    piece.times.push_back(Mean(std::span(part.times).subspan(first, group)));
    for (size_t i = 0; i < coordinates.size(); ++i) {
      const auto curve = [&](double t) {
        return piece.position_curves[i].At(t, static_cast<int>(coordinates[i].measure));
      };
      double residual = 0;
      for (size_t row = first; row < first + group; ++row)
        residual += SamplesOf(part, i)[row] - curve(part.times[row]);
      piece.columns[i].push_back(curve(piece.times.back()) + residual / group);
    }
  }
}

// All that the positions could show, but no more than the integrator's steps resolve: a
// controller's chatter would alias into a slow force.
double InputCutoff(const Motion& motion) {
  constexpr double kResolved = 50;  // Times the motion's frequency.
  return std::min(2 * motion.bandwidth,
                  motion.frequency > 0 ? kResolved * motion.frequency : INFINITY);
}

std::vector<Piece> Smooth(const Motion& motion, const std::vector<Trajectory>& parts,
                          const Cutoffs& cutoffs, size_t group) {
  std::vector<Piece> pieces(parts.size());
  ParallelFor(parts.size(), [&](size_t p) {
    Piece& piece = pieces[p];
    piece.name = parts[p].name;
    const size_t n = cutoffs.size() / 3;
    for (size_t channel = 0; channel < cutoffs.size(); ++channel) {
      auto& curves = channel < n       ? piece.position_curves
                     : channel < 2 * n ? piece.velocity_curves
                                       : piece.force_curves;
      const double cutoff = cutoffs[channel].cutoff;
      curves.push_back(cutoff > 0 ? Spline(parts[p].times, SeriesOf(parts[p], channel), cutoff)
                                  : Spline());
    }
    for (const Series& input : parts[p].inputs)
      piece.input_curves.emplace_back(parts[p].times, input, InputCutoff(motion));
    piece.lags.resize(piece.input_curves.size());
    GatherSamples(parts[p], motion.coordinates, group, piece);
  });
  return pieces;
}

// A speed that steps from one level to another has its time scale in the steps, which the levels
// would dilute. A step gives half the inverse of its time constant, and a swing under a third of
// its frequency.
double FrequencyOfSteps(const Series& speeds, Series accelerations) {
  const double usual = Rms(accelerations);
  for (double& a : accelerations) a *= a;
  return usual > 0 ? Rms(accelerations) / usual / Range(speeds) : 0;
}

void MeasureScales(Motion& motion, size_t probes) {
  size_t samples = 0;
  double longest = 0;
  for (const Piece& piece : motion.pieces) {
    samples += piece.times.size();
    longest = std::max(longest, piece.seconds());
  }
  motion.scales.clear();
  motion.frequency = 0;
  for (int i = 0; i < motion.size(); ++i) {
    Series q, v, a;
    for (const Piece& piece : motion.pieces) {
      // A smoother's derivatives are poor at its ends.
      const size_t margin = piece.times.size() / 40;
      for (size_t row = margin; row + margin < piece.times.size(); row += samples / probes + 1) {
        q.push_back(piece.Position(i, piece.times[row]));
        v.push_back(piece.Velocity(i, piece.times[row]));
        a.push_back(piece.Acceleration(i, piece.times[row]));
      }
    }
    auto [lowest, highest] = std::pair(std::ranges::min(q), std::ranges::max(q));
    for (const Piece& piece : motion.pieces) {
      if (motion.coordinates[i].measure != Measure::kPosition) break;
      lowest = std::min(lowest, std::ranges::min(piece.columns[i]));
      highest = std::max(highest, std::ranges::max(piece.columns[i]));
    }
    const auto [slowest, fastest] = std::ranges::minmax(v);
    motion.scales.push_back(
        {Mean(q), StandardDeviation(q), Rms(v), Rms(a), 0, lowest, highest, slowest, fastest});
    const double frequency = Rms(a) / std::max(StandardDeviation(v), 0.1 * Rms(v));
    if (frequency > motion.frequency) motion.frequency = frequency;
    if (motion.size() == 1 && motion.coordinates[0].measure == Measure::kRate)
      motion.frequency = std::max(frequency, FrequencyOfSteps(v, a));
  }
  // Motion that never repeats, such as a fall, takes its time scale from the recording.
  motion.frequency =
      std::clamp(motion.frequency, std::min(8 / longest, 1.5 / motion.step), 1.5 / motion.step);
}

double MedianStep(const std::vector<Trajectory>& parts) {
  if (CountRows(parts) < 24)
    throw InputError(
        "the recording has too many gaps: fewer than 24 rows lie in unbroken stretches of 12 or "
        "more");
  Series steps;
  for (const Trajectory& part : parts) steps.push_back(TypicalStep(part.times));
  return Median(steps);
}

double Noise(const std::vector<Trajectory>& parts, const std::vector<Piece>& pieces, int i,
             double at_most) {
  Series noises;
  for (size_t p = 0; p < parts.size(); p += parts.size() / 8 + 1) {
    const double averaged = static_cast<double>(parts[p].times.size()) / pieces[p].times.size();
    noises.push_back(std::min(at_most, EstimateNoise(parts[p].times, SamplesOf(parts[p], i))) /
                     std::sqrt(averaged));
  }
  return Median(noises);
}

// Where nothing says what a coordinate is, it may be an angle if its motion is of a size for one.
double RadiansPerUnit(const Motion& motion, int i) {
  const Coordinate& coordinate = motion.coordinates[i];
  if (coordinate.angle) return 1;
  const Label label = ParseLabel(coordinate.header);
  const Scale& scale = motion.scales[i];
  const double swing = scale.velocity / motion.frequency;
  // Over a narrow range, sines and cosines are only another way to write a polynomial.
  const bool narrow = scale.highest - scale.lowest < 2 * policy::kSmallSwing;
  if (ParseLabel("", coordinate.unit).dimension == Dimension::kLength ||
      label.dimension == Dimension::kLength || coordinate.measure == Measure::kAcceleration ||
      (narrow && !label.NamesAngle()))
    return 0;
  if (label.NamesAngle() && swing > 3 && scale.position < 400) return std::numbers::pi / 180;
  if (swing < 10) return 1;
  return swing < 400 && label.Axis().first == '\0' ? std::numbers::pi / 180 : 0;
}

}  // namespace

double Piece::Velocity(int i, double t) const {
  return velocity_curves[i].empty() ? position_curves[i].At(t, 1) : velocity_curves[i].At(t);
}

double Piece::Acceleration(int i, double t) const {
  return velocity_curves[i].empty() ? position_curves[i].At(t, 2) : velocity_curves[i].At(t, 1);
}

double Piece::Force(int i, double t) const {
  return force_curves[i].empty() ? 0 : force_curves[i].At(t);
}

double Piece::Input(int k, double t) const {
  return input_curves[k].At(std::clamp(t - lags[k], times.front(), times.back()));
}

size_t Piece::SampleAt(double t) const {
  return std::ranges::lower_bound(times, t) - times.begin();
}

bool Motion::forced() const {
  return !inputs.empty() ||
         std::ranges::any_of(coordinates, [](const Coordinate& c) { return !c.force.empty(); });
}

bool Motion::pushed() const { return !std::ranges::all_of(inputs, &Input::faint); }

double Motion::period() const { return 2 * std::numbers::pi / frequency; }

double Motion::SizeOf(int i) const {
  return std::min(scales[i].position, scales[i].velocity * period() / 2);
}

Expr Motion::Shown(int i) const {
  return gains[i] * Expr(Variable{static_cast<Quantity>(coordinates[i].measure), i});
}

// Within the band of the motion, a held input is a smooth one that comes half a row later.
void Motion::SetDelay(size_t input, double delay, bool held) {
  inputs[input].delay = delay;
  inputs[input].held = held;
  for (Piece& piece : pieces) piece.lags[input] = delay + (held ? inputs[input].step / 2 : 0);
}

Motion PrepareMotion(Recording recording) {
  Motion motion{.coordinates = recording.coordinates,
                .inputs = recording.inputs,
                .sensors = recording.sensors};
  if (recording.trajectories.size() == 1) motion.drive = recording.trajectories[0].drive;
  for (Trajectory& trajectory : recording.trajectories) {
    trajectory.velocities.resize(motion.size());
    trajectory.forces.resize(motion.size());
    trajectory.sensed.resize(motion.size());
  }
  motion.row_step = motion.step = MedianStep(recording.trajectories);
  std::vector<Trajectory> parts = SplitAtGaps(std::move(recording.trajectories), 200 * motion.step);

  // A survey of a few excerpts finds the time scale. Sampling far denser than that is averaged.
  Cutoffs cutoffs;
  while (true) {
    motion.step = MedianStep(parts);
    const std::vector<Trajectory> survey = Excerpts(parts, kSurveyRows, kSurveyRows / 4);
    cutoffs = ChooseCutoffs(survey);
    motion.bandwidth =
        std::ranges::max(std::span(cutoffs).first(motion.size()), {}, &Smoothing::cutoff).cutoff;
    motion.pieces = Smooth(motion, survey, cutoffs, 1);
    MeasureScales(motion, 1000);
    const bool long_runs = std::ranges::any_of(
        parts, [](const Trajectory& part) { return part.times.size() > kSurveyRows; });
    if (!long_runs || motion.frequency * motion.step > 3e-3) break;
    for (Trajectory& part : parts) AverageRows(part, 4);
    parts = SplitAtGaps(std::move(parts), INFINITY);
  }

  const size_t whole = CountRows(parts);
  parts = SplitAtGaps(std::move(parts), 0.8 / motion.frequency);
  if (const size_t lost = whole - CountRows(parts); lost > 0) {
    motion.notes.push_back(
        fmt::format("Left out {} row(s) in stretches too short to use between gaps.", lost));
  }
  motion.step = MedianStep(parts);
  const double rows_in_period = motion.period() / motion.step;
  if (const auto most = static_cast<size_t>(std::min(kMostRows, kMostPeriods * rows_in_period));
      CountRows(parts) > most + most / 4) {
    parts = Excerpts(parts, most, most / 10);
    motion.notes.push_back(
        fmt::format("The recording is longer than a fit needs: {} stretches, spread evenly through "
                    "it, were used.",
                    parts.size()));
  }
  const auto group = static_cast<size_t>(std::max(1.0, rows_in_period / kSamplesPerPeriod));
  motion.pieces = Smooth(motion, parts, cutoffs, group);
  MeasureScales(motion, 3000);
  Series steps;
  for (const Piece& piece : motion.pieces) steps.push_back(TypicalStep(piece.times));
  motion.step = Median(steps);
  for (int i = 0; i < motion.size(); ++i) {
    Scale& scale = motion.scales[i];
    const auto order = static_cast<int>(motion.coordinates[i].measure);
    motion.gains.push_back(std::pow(scale.position / scale.velocity, order));
    scale.noise =
        motion.gains[i] * Noise(parts, motion.pieces, i, order == 0 ? cutoffs[i].error : INFINITY);
    for (Piece& piece : motion.pieces) {
      for (double& sample : piece.columns[i]) sample *= motion.gains[i];
    }
    if (!(scale.position > 0))
      throw InputError(motion.coordinates[i].name +
                       " does not move between the gaps in the recording");
    scale.velocity = std::max(scale.velocity, 1e-6 * scale.position * motion.frequency);
    scale.acceleration = std::max(scale.acceleration, 1e-3 * scale.velocity * motion.frequency);
    motion.radians.push_back(RadiansPerUnit(motion, i));
    if (motion.coordinates[i].angle || ParseLabel(motion.coordinates[i].header).NamesAngle())
      motion.named_angles |= 1U << i;
  }
  for (size_t k = 0; k < motion.inputs.size(); ++k)
    motion.SetDelay(k, motion.inputs[k].delay, motion.inputs[k].held);
  return motion;
}

}  // namespace leastaction
