#include "core/select/traces.h"

#include <algorithm>

#include "core/policy.h"
#include "core/select/held_out.h"

namespace leastaction {
namespace {

constexpr size_t kMostTraces = 6;
constexpr size_t kMostPoints = 1500;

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

void CopyResiduals(const ShootingFit& fit, size_t piece, std::vector<Series>& residuals) {
  for (size_t s = 0; s < fit.segments.size(); ++s) {
    const Segment& segment = fit.segments[s];
    for (size_t i = 0; i < residuals.size() && segment.piece == piece; ++i)
      std::copy_n(&fit.tracks[s].residuals[i * segment.rows()], segment.rows(),
                  &residuals[i][segment.begin]);
  }
}

Trace Draw(const Motion& motion, const ShootingFit& fit, const ShootingFit& ahead, size_t s) {
  const Segment& forecast = ahead.segments[s];
  const Piece& piece = motion.pieces[forecast.piece];
  const std::vector<Series> unfilled(motion.size());
  Trace trace{piece.name, {}, unfilled, unfilled, unfilled, piece.times[forecast.fitted_end]};
  std::vector<Series> residuals(motion.size(), Series(piece.times.size(), NAN));
  CopyResiduals(fit, forecast.piece, residuals);
  CopyResiduals(ahead, forecast.piece, residuals);
  // A long piece shows the stretch around the forecast's start, densely enough to see each swing.
  const auto sparsest = static_cast<size_t>(std::max(1.0, motion.period() / motion.step / 16));
  const size_t stride = std::min(piece.times.size() / kMostPoints + 1, sparsest);
  const size_t first =
      forecast.fitted_end - std::min(forecast.fitted_end, kMostPoints * stride * 4 / 5);
  for (size_t row = first; row < piece.times.size() && trace.times.size() < kMostPoints;
       row += stride) {
    trace.times.push_back(piece.times[row]);
    for (int i = 0; i < motion.size(); ++i) {
      trace.positions[i].push_back(piece.columns[i][row]);
      trace.velocities[i].push_back(piece.Velocity(i, piece.times[row]));
      const bool in_sight = std::abs(residuals[i][row]) < 20 * motion.scales[i].position;
      trace.model[i].push_back(in_sight ? piece.columns[i][row] + residuals[i][row] : NAN);
    }
  }
  return trace;
}

}  // namespace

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
