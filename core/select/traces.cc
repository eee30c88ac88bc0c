#include "core/select/traces.h"

#include <algorithm>
#include <numbers>

#include "core/policy.h"
#include "core/select/held_out.h"

namespace leastaction {
namespace {

constexpr size_t kMostTraces = 6;
constexpr size_t kMostPoints = 1500;
constexpr int kMostDecays = 3;  // Of one piece.
constexpr double kFewestSwings = 5;

// How long the forecast in segment s keeps close, and whether it does so to the end.
std::pair<double, bool> HoldsFor(const Motion& motion, const ShootingFit& fit, size_t s) {
  const Segment& segment = fit.segments[s];
  const Series& times = motion.pieces[segment.piece].times;
  const double origin = times[segment.fitted_end - 1];
  for (size_t row = segment.fitted_end; row < segment.end; ++row) {
    for (int i = 0; i < motion.size(); ++i) {
      const double error = fit.tracks[s].residuals[i * segment.rows() + row - segment.begin];
      const double noise = (policy::kOutlier + 1) * motion.scales[i].noise;
      if (!(std::abs(error) < policy::kHorizonShare * motion.SizeOf(i) + noise))
        return {times[row - 1] - origin, false};
    }
  }
  return {times[segment.end - 1] - origin, true};
}

void CopyTracks(const ShootingFit& fit, size_t piece, std::vector<Series>& residuals,
                std::vector<Series>& positions) {
  for (size_t s = 0; s < fit.segments.size(); ++s) {
    const Segment& segment = fit.segments[s];
    for (size_t i = 0; i < residuals.size() && segment.piece == piece; ++i) {
      std::copy_n(&fit.tracks[s].residuals[i * segment.rows()], segment.rows(),
                  &residuals[i][segment.begin]);
      std::copy_n(&fit.tracks[s].path->samples[i * segment.rows()], segment.rows(),
                  &positions[i][segment.begin]);
    }
  }
}

void AddDecays(const Motion& motion, const ShootingFit& free, size_t s,
               std::vector<Decay>& decays) {
  const Segment& segment = free.segments[s];
  const Piece& piece = motion.pieces[segment.piece];
  for (int i = 0; i < std::min(motion.size(), kMostDecays); ++i) {
    const Scale& scale = motion.scales[i];
    const double swing = std::max(SegmentSeconds(motion),
                                  1.1 * 2 * std::numbers::pi * scale.position / scale.velocity);
    if (piece.seconds() < kFewestSwings * swing) continue;
    Decay& decay = decays.emplace_back(Decay{piece.name, i});
    for (size_t begin = 0, end = 0;
         (end = piece.SampleAt(piece.times[begin] + swing)) < segment.end; begin = end) {
      const auto samples = std::span(piece.columns[i]).subspan(begin, end - begin);
      Series shown(samples.begin(), samples.end());
      for (size_t row = begin; row < end; ++row)
        shown[row - begin] += free.tracks[s].residuals[i * segment.rows() + row];
      decay.times.push_back((piece.times[begin] + piece.times[end]) / 2);
      decay.measured.push_back(Range(samples) / 2);
      decay.model.push_back(
          std::abs(Mean(shown) - scale.mean) < 20 * scale.position ? Range(shown) / 2 : NAN);
    }
  }
}

Trace Draw(const Motion& motion, const ShootingFit& fit, const ShootingFit& ahead, size_t s) {
  const Segment& forecast = ahead.segments[s];
  const Piece& piece = motion.pieces[forecast.piece];
  const std::vector<Series> unfilled(motion.size());
  Trace trace{piece.name, {}, unfilled, unfilled, unfilled, piece.times[forecast.fitted_end]};
  std::vector<Series> residuals(motion.size(), Series(piece.times.size(), NAN));
  std::vector<Series> positions = residuals;
  CopyTracks(fit, forecast.piece, residuals, positions);
  CopyTracks(ahead, forecast.piece, residuals, positions);
  // A long piece shows the stretch around the forecast's start, densely enough to see each swing.
  const auto sparsest = static_cast<size_t>(std::max(1.0, motion.period() / motion.step / 16));
  const size_t stride = std::min(piece.times.size() / kMostPoints + 1, sparsest);
  const size_t first =
      forecast.fitted_end - std::min(forecast.fitted_end, kMostPoints * stride * 4 / 5);
  for (size_t row = first; row < piece.times.size() && trace.times.size() < kMostPoints;
       row += stride) {
    trace.times.push_back(piece.times[row]);
    for (int i = 0; i < motion.size(); ++i) {
      // The position of a coordinate that is sensed otherwise is known only from the curve.
      const bool sensed = motion.coordinates[i].measure != Measure::kPosition;
      const double position = sensed ? piece.Position(i, piece.times[row]) : piece.columns[i][row];
      const double model = sensed ? positions[i][row] : position + residuals[i][row];
      trace.positions[i].push_back(position);
      trace.velocities[i].push_back(piece.Velocity(i, piece.times[row]));
      trace.model[i].push_back(std::abs(model - position) < 20 * motion.scales[i].position ? model
                                                                                           : NAN);
    }
  }
  return trace;
}

}  // namespace

ShootingFit RunFree(const Motion& motion, const ShootingFit& fit, const Deadline& deadline) {
  Segments whole;
  for (size_t p = 0; p < motion.pieces.size(); ++p) {
    const size_t rows = motion.pieces[p].times.size();
    whole.push_back(MakeSegment(motion, p, 0, std::min<size_t>(rows, 6), rows));
    // Coarser steps lose energy, which a long run would show as friction.
    whole.back().fineness = std::max(whole.back().fineness, 2.0);
  }
  whole = Spread(std::move(whole), kMostTraces);
  WarmStart(fit, motion, whole);
  return FitByShooting(motion, fit.model, std::move(whole), deadline,
                       {.freedom = Rig::Freedom::kNone, .most_iterations = 0});
}

std::vector<Trace> DrawFreeRuns(const Motion& motion, const ShootingFit& free) {
  std::vector<Trace> traces;
  for (size_t s = 0; s < free.segments.size(); ++s) traces.push_back(Draw(motion, free, free, s));
  return traces;
}

std::vector<Decay> Decays(const Motion& motion, const ShootingFit& fit, const Deadline& deadline) {
  const ShootingFit free = RunFree(motion, fit, deadline);
  std::vector<Decay> decays;
  for (size_t s = 0; s < free.segments.size(); ++s) AddDecays(motion, free, s, decays);
  return decays;
}

LongForecast ForecastToTheEnd(const Motion& motion, const ShootingFit& fit,
                              const Deadline& deadline) {
  Segments forecasts;
  for (size_t p = 0; p < motion.pieces.size(); ++p) {
    const size_t lively = CountLively(motion, p);
    forecasts.push_back(
        ForecastOf(motion, {p, lively - lively / 5, motion.pieces[p].times.size()}));
  }
  forecasts = Spread(std::move(forecasts), kMostTraces);
  WarmStart(fit, motion, forecasts);
  const ShootingFit ahead =
      FitByShooting(motion, fit.model, std::move(forecasts), deadline, kStartsOnly);
  LongForecast result;
  std::vector<std::pair<double, bool>> holds;
  for (size_t s = 0; s < ahead.segments.size(); ++s) {
    holds.push_back(HoldsFor(motion, ahead, s));
    result.traces.push_back(Draw(motion, fit, ahead, s));
  }
  std::ranges::sort(holds);
  std::tie(result.horizon, result.horizon_is_lower_bound) = holds[holds.size() / 2];
  return result;
}

}  // namespace leastaction
