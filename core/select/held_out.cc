#include "core/select/held_out.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/policy.h"

namespace leastaction {
namespace {

constexpr size_t kMostBlocks = 32;
constexpr size_t kMostTrainingSegments = 64;
constexpr size_t kFewestLeadSamples = 6;
constexpr size_t kFewestBlockSamples = 2;
constexpr size_t kParts = 5;  // One of so many is held out.

// Mean squared errors of one forecast.
struct Errors {
  double model = 0;
  double mean = 0, last = 0;  // Of holding the mean, and the last value.
  double straight = 0;        // Of going straight on.
};

Errors ErrorsOf(const Motion& motion, const ShootingFit& fit, size_t s, int i) {
  const Segment& segment = fit.segments[s];
  const Piece& piece = motion.pieces[segment.piece];
  const size_t lead = segment.fitted_rows();
  const auto x = std::span(piece.columns[i]).subspan(segment.begin);
  const auto t = std::span(piece.times).subspan(segment.begin);
  const size_t recent = std::max<size_t>(3, lead / 4);
  const Line line = FitLine(t.subspan(lead - recent, recent), x.subspan(lead - recent, recent));
  const double mean = Mean(x.first(lead));
  const double most = 10 * motion.SizeOf(i), share = 1.0 / (segment.rows() - lead);
  Errors errors;
  for (size_t row = lead; row < segment.rows(); ++row) {
    errors.model +=
        share * Square(std::min(most, std::abs(fit.tracks[s].residuals[i * segment.rows() + row])));
    errors.mean += share * Square(x[row] - mean);
    errors.last += share * Square(x[row] - x[lead - 1]);
    errors.straight += share * Square(x[row] - line.intercept - line.slope * t[row]);
  }
  return errors;
}

Errors MeanOf(std::span<const Errors> all) {
  Errors mean;
  for (const Errors& errors : all) {
    for (const auto member : {&Errors::model, &Errors::mean, &Errors::last, &Errors::straight})
      mean.*member += errors.*member / all.size();
  }
  return mean;
}

// The model's error over that of the best naive extrapolation, both beyond noise. Nothing if the
// samples hold only noise.
std::optional<double> AgainstExtrapolation(std::vector<Errors> all, double noise) {
  // Chaos spoils a few forecasts of even the true law, so the worst fifth is left out.
  std::ranges::sort(all, {}, [&](const Errors& e) { return e.model / (e.mean + kParts * noise); });
  const Errors usual = MeanOf(std::span(all).first(all.size() - all.size() / kParts));
  const double still = std::min(usual.mean, usual.last);
  if (still < policy::kLeastMotion * noise) return std::nullopt;
  noise = std::min(noise, usual.model);
  // A coordinate that coasts is extrapolated well, and is no less lawful for that.
  const double naive =
      std::max(std::min(still, usual.straight), policy::kCoastingShare * still) - noise;
  return std::sqrt((usual.model - noise) / std::max(naive, noise));
}

// A step test is level nearly throughout, and forecasts of that vouch for little. So each stretch
// gives the block just after its steepest part, without which the law could not be fitted.
std::vector<Block> BlocksInTransients(const Motion& motion) {
  const auto period = static_cast<size_t>(SegmentSeconds(motion) / motion.step);
  const size_t part = std::max<size_t>(4, period / 10), rows = period / 2;
  std::vector<std::pair<double, Block>> steepest;
  for (size_t p = 0; p < motion.pieces.size(); ++p) {
    const std::span<const double> x = motion.pieces[p].columns[0];
    for (size_t row = 0; row + 2 * part + rows <= x.size(); ++row) {
      const size_t place = row % (kParts * period / 2), begin = row + 3 * part / 2;
      if (place == 0) steepest.emplace_back();
      const double change =
          std::abs(Mean(x.subspan(row, part)) - Mean(x.subspan(row + part, part)));
      if (change > steepest.back().first) steepest.back() = {change, {p, begin, begin + rows}};
    }
  }
  double most = 0;
  for (const auto& [change, block] : steepest) most = std::max(most, change);
  std::vector<Block> blocks;
  for (const auto& [change, block] : steepest) {
    const bool apart = blocks.empty() || blocks.back().piece != block.piece ||
                       blocks.back().end + period <= block.begin;
    if (apart && change > policy::kLevelBlock * most) blocks.push_back(block);
  }
  return blocks;
}

// The samples between the blocks.
Segments TrainingSegments(const Motion& motion) {
  const double seconds = SegmentSeconds(motion);
  const std::vector<Block> blocks = HeldOutBlocks(motion);
  Segments training;
  for (size_t p = 0; p < motion.pieces.size(); ++p) {
    size_t begin = 0;
    for (const Block& block : blocks) {
      if (block.piece == p)
        CutStretch(motion, p, std::exchange(begin, block.end), block.begin, seconds, training);
    }
    CutStretch(motion, p, begin, motion.pieces[p].times.size(), seconds, training);
  }
  return training;
}

}  // namespace

size_t CountLively(const Motion& motion, size_t p) {
  const Piece& piece = motion.pieces[p];
  size_t lively = 0;
  for (int i = 0; i < motion.size(); ++i) {
    const Series& x = piece.columns[i];
    const double end = Median({x.end() - std::min<ptrdiff_t>(std::ssize(x), 9), x.end()});
    const double least =
        std::max(policy::kDeadShare * Range(x), 2 * policy::kBeyondChance * motion.scales[i].noise);
    size_t rows = x.size();
    while (rows > lively && std::abs(x[rows - 1] - end) < least) --rows;
    lively = rows;
  }
  // A swing passes its last value too, and noise alone has no end.
  const bool dies =
      lively > 0 && piece.times.back() - piece.times[lively - 1] > SegmentSeconds(motion);
  return dies ? std::max(lively, std::min(piece.times.size(), 3 * kFewestLeadSamples))
              : piece.times.size();
}

std::vector<Block> HeldOutBlocks(const Motion& motion) {
  std::vector<Block> blocks;
  if (motion.coordinates[0].motor) blocks = BlocksInTransients(motion);
  if (!blocks.empty()) return Spread(std::move(blocks), kMostBlocks);
  const double seconds = SegmentSeconds(motion);
  for (size_t p = 0; p < motion.pieces.size(); ++p) {
    const Piece& piece = motion.pieces[p];
    const size_t lively = CountLively(motion, p);
    const double periods = (piece.times[lively - 1] - piece.times[0]) / seconds;
    const auto count = static_cast<size_t>(std::max(1.0, std::round(periods / kParts)));
    for (size_t k = 1; k <= count; ++k) {
      // A little after the middle of its stretch, where a decay still has some motion left.
      const size_t end = lively * (kParts * k - 2) / (kParts * count);
      const size_t rows =
          std::min(end - piece.SampleAt(piece.times[end - 1] - seconds), lively / count / kParts);
      const size_t begin = end - std::min(end, std::max(rows, kFewestBlockSamples));
      if (begin >= kFewestLeadSamples) blocks.push_back({p, begin, end});
    }
  }
  return Spread(std::move(blocks), kMostBlocks);
}

bool IsHeldOut(const std::vector<Block>& blocks, size_t piece, size_t row) {
  return std::ranges::any_of(blocks, [&](const Block& block) {
    return block.piece == piece && block.begin <= row && row < block.end;
  });
}

Segment ForecastOf(const Motion& motion, const Block& block) {
  const Piece& piece = motion.pieces[block.piece];
  const size_t lead = piece.SampleAt(piece.times[block.begin] - SegmentSeconds(motion));
  return MakeSegment(motion, block.piece, std::min(lead, block.begin - kFewestLeadSamples),
                     block.begin, block.end);
}

HeldOutForecasts ForecastBlocks(const Motion& motion, const Model& model,
                                const Deadline& deadline) {
  Segments segments;
  for (const Block& block : HeldOutBlocks(motion)) segments.push_back(ForecastOf(motion, block));
  if (segments.empty()) return {};
  const ShootingFit fit = FitByShooting(motion, model, std::move(segments), deadline, kStartsOnly);
  if (deadline.passed()) return {};
  HeldOutForecasts forecasts{{.relative_error = 0, .against_extrapolation = 0}};
  Validation& validation = forecasts.validation;
  for (const Segment& segment : fit.segments) {
    const Series& times = motion.pieces[segment.piece].times;
    validation.seconds +=
        (times[segment.end - 1] - times[segment.fitted_end - 1]) / fit.segments.size();
  }
  for (int i = 0; i < motion.size(); ++i) {
    std::vector<Errors> errors;
    for (size_t s = 0; s < fit.segments.size(); ++s) errors.push_back(ErrorsOf(motion, fit, s, i));
    validation.errors.push_back(std::sqrt(MeanOf(errors).model));
    validation.relative_error += Square(validation.errors[i] / motion.SizeOf(i)) / motion.size();
    const std::optional<double> ratio =
        AgainstExtrapolation(std::move(errors), Square(motion.scales[i].noise));
    if (!ratio) continue;
    validation.moves = true;
    forecasts.in_best_coordinate = std::min(forecasts.in_best_coordinate, *ratio);
    if (*ratio < validation.against_extrapolation) continue;
    validation.against_extrapolation = *ratio;
    forecasts.worst_coordinate = i;
  }
  validation.relative_error = std::sqrt(validation.relative_error);
  return forecasts;
}

HeldOutForecasts CrossValidate(const Motion& motion, const ShootingFit& fit,
                               const Deadline& deadline) {
  Segments training = Spread(TrainingSegments(motion), kMostTrainingSegments);
  if (training.empty()) return {};
  WarmStart(fit, motion, training);
  return ForecastBlocks(
      motion, FitByShooting(motion, fit.model, std::move(training), deadline).model, deadline);
}

}  // namespace leastaction
