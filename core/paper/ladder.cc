#include <fmt/format.h>

#include <algorithm>

#include "core/base/parallel.h"
#include "core/base/random.h"
#include "core/estimate/normalise.h"
#include "core/estimate/shooting/multiple_shooting.h"
#include "core/paper/nelder_mead.h"
#include "core/paper/published.h"
#include "core/paper/score.h"
#include "core/search/polynomial/basis.h"

namespace leastaction {
namespace {

constexpr size_t kColdStarts = 4;
constexpr size_t kMostTerms = 62;
constexpr double kForecastTolerance = 0.01;

std::vector<Term> AsTerms(const std::vector<Expr>& basis, const Series& coefficients) {
  std::vector<Term> terms;
  for (size_t k = 0; k < basis.size(); ++k)
    terms.push_back({TermKind::kLagrangian, basis[k], coefficients[k]});
  return terms;
}

// The paper's test: one forecast of each whole run from its first sample. Returns the worst
// RMS error over what is allowed, which is a share of the motion plus three times its noise.
double ForecastExcess(const SearchContext& context, const WeakFit& weak) {
  const Motion& motion = context.motion();
  Segments whole = CutSegments(motion, INFINITY);
  for (Segment& segment : whole) segment.fineness = 3;
  const ShootingFit fit = FitByShooting(motion, Normalised(weak.Terms(), motion, context.prior),
                                        Spread(std::move(whole), 8), context.deadline,
                                        {.freedom = Rig::Freedom::kNone, .most_iterations = 0});
  double worst = 0;
  for (size_t s = 0; s < fit.segments.size(); ++s) {
    Series errors;
    for (int i = 0; i < motion.size(); ++i) {
      const Scale& scale = motion.scales[i];
      errors.push_back(Rms(fit.Residuals(s, i)) /
                       (kForecastTolerance * scale.position + 3 * scale.noise));
    }
    worst = std::isfinite(Rms(errors)) ? std::max(worst, Rms(errors)) : INFINITY;
  }
  return worst;
}

// In noise the Lagrangian of one normal mode alone scores best, but its M is singular. The simplex
// is then stopped earlier, while it is still among those of all the modes.
NelderMeadSummary Descend(const SearchContext& context, const Rung& rung,
                          const QuadraticScore& score, const Series& start) {
  constexpr int kMostRetreats = 4;
  NelderMeadSummary run = NelderMead(score, start, {}, context.deadline);
  for (int k = 0;
       k < kMostRetreats && !AsWeakFit(context.form, AsTerms(rung.basis, run.point)).valid(); ++k)
    run = NelderMead(score, start, {.most_iterations = run.iterations / 2}, context.deadline);
  return run;
}

}  // namespace

PublishedResult SearchPolynomialAsPublished(const SearchContext& context, uint64_t seed) {
  const Motion& motion = context.form.motion();
  const std::vector<PathPair> paths = TrainingPaths(motion);
  const std::vector<Rung> ladder = UsualLadder(motion.size(), false, kMostTerms);
  PublishedResult result;
  double least = INFINITY;
  Front progress(context.form);
  for (size_t r = 0; r < ladder.size() && least > 1 && !context.deadline.passed(); ++r) {
    const Rung& rung = ladder[r];
    const QuadraticScore score(paths, rung.basis, motion.size());
    std::vector<NelderMeadSummary> runs(kColdStarts);
    ParallelFor(runs.size(), [&](size_t run) {
      Random random(seed, r * kColdStarts + run);
      Series start(rung.basis.size());
      for (double& c : start) c = random.Uniform(-1, 1);
      runs[run] = Descend(context, rung, score, start);
    });
    for (const NelderMeadSummary& run : runs) {
      const WeakFit fit = AsWeakFit(context.form, AsTerms(rung.basis, run.point));
      if (!fit.valid()) continue;
      const double excess = std::min(ForecastExcess(context, fit), 1e6 * (1 + fit.loss));
      if (excess >= least) continue;
      least = excess;
      progress.Offer(fit);
      result = {
          fit.Terms(),
          fmt::format(
              "The model is (m, p) = ({}, {}), with {} terms, after {} Nelder–Mead iterations.",
              rung.power, rung.degree, rung.basis.size(), run.iterations)};
    }
    context.report((r + 1.0) / ladder.size(), progress);
  }
  return result;
}

}  // namespace leastaction
