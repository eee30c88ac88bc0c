#include "core/estimate/validate.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace leastaction {
namespace {

constexpr ShootingOptions kStartsOnly{
    .free_parameters = false, .most_iterations = 8, .tolerance = 1e-2};
constexpr size_t kFewestLeadSamples = 6;

// Where a piece's first forecast starts: its split or, if it is held out whole, after a lead-in.
size_t FirstOrigin(const Piece& piece, double lead) {
  if (piece.training > 0) return piece.training;
  return std::max(kFewestLeadSamples,
                  std::min(piece.SampleAt(piece.times[0] + lead), piece.times.size() * 2 / 5));
}

Segment ForecastFrom(const Motion& motion, size_t p, size_t origin, size_t end, double lead) {
  const Piece& piece = motion.pieces[p];
  const size_t begin =
      std::min(piece.SampleAt(piece.times[origin] - lead), origin - kFewestLeadSamples);
  return MakeSegment(motion, p, begin, origin, end);
}

Segments ShortForecasts(const Motion& motion) {
  const double seconds = SegmentSeconds(motion);
  Segments segments;
  for (size_t p = 0; p < motion.pieces.size(); ++p) {
    const Piece& piece = motion.pieces[p];
    const size_t first = FirstOrigin(piece, seconds);
    for (size_t origin = first; origin + 1 < piece.times.size();) {
      const size_t end = std::max(piece.SampleAt(piece.times[origin] + seconds), origin + 2);
      if (origin > first && piece.times.back() - piece.times[origin] < 0.7 * seconds) break;
      segments.push_back(ForecastFrom(motion, p, origin, end, seconds));
      origin = (origin + end + 1) / 2;
    }
  }
  return Spread(std::move(segments), 32);
}

double Capped(double error, double size) { return std::abs(error) < 10 * size ? error : 10 * size; }

// Mean squared errors of one forecast: the model's, then those of holding the mean, holding the
// last value, and going straight on.
std::array<double, 4> SquaredErrors(const Motion& motion, const Shot& shot, size_t s, int i) {
  const Segment& segment = shot.segments[s];
  const Piece& piece = motion.pieces[segment.piece];
  const size_t lead = segment.fitted_end - segment.begin;
  const auto x = std::span(piece.positions[i]).subspan(segment.begin);
  const auto t = std::span(piece.times).subspan(segment.begin);
  const size_t recent = std::max<size_t>(3, lead / 4);
  const Line line = FitLine(t.subspan(lead - recent, recent), x.subspan(lead - recent, recent));
  const double mean = Mean(x.first(lead));
  std::array<double, 4> sums{};
  for (size_t row = lead; row < segment.end - segment.begin; ++row) {
    sums[0] +=
        Square(Capped(shot.tracks[s].residuals[row * motion.size() + i], MotionSize(motion, i)));
    sums[1] += Square(x[row] - mean);
    sums[2] += Square(x[row] - x[lead - 1]);
    sums[3] += Square(x[row] - line.intercept - line.slope * t[row]);
  }
  for (double& sum : sums) sum /= segment.end - segment.fitted_end;
  return sums;
}

// How long the forecast in segment s keeps close, and whether it does so to the end.
std::pair<double, bool> HoldsFor(const Motion& motion, const Shot& shot, size_t s) {
  const Segment& segment = shot.segments[s];
  const Series& times = motion.pieces[segment.piece].times;
  const double origin = times[segment.fitted_end - 1];
  for (size_t row = segment.fitted_end; row < segment.end; ++row) {
    for (int i = 0; i < motion.size(); ++i) {
      const double error = shot.tracks[s].residuals[(row - segment.begin) * motion.size() + i];
      if (!(std::abs(error) < 0.2 * MotionSize(motion, i) + 4 * motion.scales[i].noise))
        return {times[row - 1] - origin, false};
    }
  }
  return {times[segment.end - 1] - origin, true};
}

Trace Draw(const Motion& motion, size_t p, std::initializer_list<const Shot*> shots) {
  constexpr size_t kMostPoints = 1500;
  const Piece& piece = motion.pieces[p];
  const size_t n = motion.size();
  Series residuals(piece.times.size() * n, NAN);
  Trace trace{
      piece.name,        {}, std::vector<Series>(n), std::vector<Series>(n), std::vector<Series>(n),
      piece.times.back()};
  for (const Shot* shot : shots) {
    for (size_t s = 0; s < shot->segments.size(); ++s) {
      const Segment& segment = shot->segments[s];
      if (segment.piece != p) continue;
      std::ranges::copy(shot->tracks[s].residuals, &residuals[segment.begin * n]);
      if (segment.fitted_end < segment.end)
        trace.validation_start = piece.times[segment.fitted_end];
    }
  }
  // A long piece shows the stretch around its split, densely enough to see each swing.
  const auto sparsest = static_cast<size_t>(std::max(1.0, motion.period() / motion.step / 16));
  const size_t stride = std::min(piece.times.size() / kMostPoints + 1, sparsest);
  const size_t first = piece.training - std::min(piece.training, kMostPoints * stride * 4 / 5);
  for (size_t row = first; row < piece.times.size() && trace.times.size() < kMostPoints;
       row += stride) {
    trace.times.push_back(piece.times[row]);
    for (int i = 0; i < motion.size(); ++i) {
      trace.positions[i].push_back(piece.positions[i][row]);
      trace.velocities[i].push_back(piece.Velocity(i, piece.times[row]));
      const double residual = residuals[row * n + i];
      const bool in_sight = std::abs(residual) < 20 * motion.scales[i].position;
      trace.model[i].push_back(in_sight ? piece.positions[i][row] + residual : NAN);
    }
  }
  return trace;
}

}  // namespace

Validation Validate(const Motion& motion, const Model& model, const Deadline& deadline) {
  const Shot shot = Shoot(motion, model, ShortForecasts(motion), deadline, kStartsOnly);
  if (shot.segments.empty() || deadline.passed()) return {};
  Validation validation{.relative_error = 0, .against_extrapolation = 0};
  for (const Segment& segment : shot.segments) {
    const Series& times = motion.pieces[segment.piece].times;
    validation.seconds +=
        (times[segment.end - 1] - times[segment.fitted_end - 1]) / shot.segments.size();
  }
  for (int i = 0; i < motion.size(); ++i) {
    std::array<Series, 4> errors;
    for (size_t s = 0; s < shot.segments.size(); ++s) {
      const std::array<double, 4> squared = SquaredErrors(motion, shot, s, i);
      for (size_t k = 0; k < errors.size(); ++k) errors[k].push_back(squared[k]);
    }
    const double size = MotionSize(motion, i);
    validation.errors.push_back(std::sqrt(Mean(errors[0])));
    validation.relative_error += Mean(errors[0]) / Square(size) / motion.size();
    // Chaos spoils a few forecasts of even the true law, so the verdict leaves out the worst fifth.
    std::ranges::sort(errors[0]);
    const double usual = Mean(std::span(errors[0]).first(errors[0].size() - errors[0].size() / 5));
    const double noise = std::min(Square(motion.scales[i].noise), usual);
    const double still = std::min(Mean(errors[1]), Mean(errors[2]));
    if (still < 2.5 * Square(motion.scales[i].noise)) continue;
    validation.moves = true;
    // A coordinate that coasts is extrapolated well, and is no less lawful for that.
    const double naive = std::max(std::min(still, Mean(errors[3])), 1e-3 * still) - noise;
    validation.against_extrapolation = std::max(
        validation.against_extrapolation, std::sqrt((usual - noise) / std::max(naive, noise)));
  }
  validation.relative_error = std::sqrt(validation.relative_error);
  return validation;
}

LongForecast ForecastToTheEnd(const Motion& motion, const Shot& shot, const Deadline& deadline) {
  constexpr size_t kMostTraces = 6;
  const double lead = SegmentSeconds(motion);
  Segments forecasts;
  for (size_t p = 0; p < motion.pieces.size(); ++p) {
    const Piece& piece = motion.pieces[p];
    const size_t origin = FirstOrigin(piece, lead);
    if (origin < piece.times.size())
      forecasts.push_back(ForecastFrom(motion, p, origin, piece.times.size(), lead));
  }
  const Shot ahead =
      Shoot(motion, shot.model, Spread(std::move(forecasts), kMostTraces), deadline, kStartsOnly);
  Segments training = CutSegments(motion, Samples::kTraining, lead);
  // Where the shot has followed all of them, it can be drawn as it is.
  const bool drawn = training.size() == shot.segments.size();
  std::erase_if(training, [&](const Segment& segment) {
    return std::ranges::count(ahead.segments, segment.piece, &Segment::piece) == 0;
  });
  StartFrom(motion, shot, training);
  const Shot behind =
      drawn ? Shot() : Shoot(motion, shot.model, std::move(training), deadline, kStartsOnly);

  LongForecast result;
  std::vector<std::pair<double, bool>> holds;
  for (size_t s = 0; s < ahead.segments.size(); ++s) {
    holds.push_back(HoldsFor(motion, ahead, s));
    result.traces.push_back(
        Draw(motion, ahead.segments[s].piece, {drawn ? &shot : &behind, &ahead}));
  }
  std::ranges::sort(holds);
  if (!holds.empty())
    std::tie(result.horizon, result.horizon_is_lower_bound) = holds[holds.size() / 2];
  return result;
}

}  // namespace leastaction
