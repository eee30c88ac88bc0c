#include "core/search/polynomial/polynomial.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/parallel.h"
#include "core/base/random.h"
#include "core/estimate/normalise.h"
#include "core/estimate/paper_score.h"
#include "core/estimate/shooting.h"
#include "core/search/polynomial/basis.h"
#include "core/search/polynomial/nelder_mead.h"
#include "core/search/sparse/sparse.h"

namespace leastaction {
namespace {

constexpr size_t kColdStarts = 4;

std::vector<Rung> LadderFor(const Motion& motion, bool as_published) {
  const size_t n = motion.size();
  // The first rung is always there, however many coordinates make it large.
  const size_t most = std::max<size_t>(2 * n * n + 3 * n, n == 1 ? 24 : as_published ? 62 : 90);
  return Ladder(motion.size(), !as_published, most);
}

std::vector<Term> AsTerms(const std::vector<Expr>& basis, const Series& coefficients) {
  std::vector<Term> terms;
  for (size_t k = 0; k < basis.size(); ++k)
    terms.push_back({TermKind::kLagrangian, basis[k], coefficients[k]});
  return terms;
}

// The paper's test: one forecast of each training set from its first sample. Returns the worst RMS
// error over what is allowed, which is `tolerance` of the motion plus three times its noise.
double ForecastExcess(const SearchContext& context, const WeakFit& fit, double tolerance) {
  const Motion& motion = context.form.motion();
  Segments whole = Spread(CutSegments(motion, Samples::kTraining, 1e30), 8);
  for (Segment& segment : whole) segment.fineness = 3;
  const Shot shot = Shoot(motion, Normalised(fit.Terms(), motion, context.prior), std::move(whole),
                          context.deadline, {.free_parameters = false, .most_iterations = 0});
  double worst = 0;
  for (const Track& track : shot.tracks) {
    Series scaled = track.residuals;
    for (size_t row = 0; row < scaled.size(); ++row) {
      const Scale& scale = motion.scales[row % motion.size()];
      scaled[row] /= tolerance * scale.position + 3 * scale.noise;
    }
    worst = std::isfinite(Rms(scaled)) ? std::max(worst, Rms(scaled)) : INFINITY;
  }
  return worst;
}

// Takes the start to the scale that the score likes best, within the bounds, and runs a short
// simplex.
Series PolishByScore(const SearchContext& context, const QuadraticScore& score,
                     const Series& start) {
  const double largest = std::max(std::ranges::max(start), -std::ranges::min(start));
  std::pair<double, Series> best(INFINITY, start);
  for (int halvings = 0; halvings < 40; ++halvings) {
    Series point = start;
    for (double& c : point) c = std::ldexp(c / largest, -halvings);
    if (const double value = score(point); value < best.first) best = {value, point};
  }
  const NelderMeadOptions options{.first_step = 1e-4 * Rms(best.second),
                                  .most_iterations = 10 * start.size()};
  return NelderMead(score, best.second, options, context.deadline).point;
}

WeakFit FitRung(const SearchContext& context, const std::vector<PathPair>& paths,
                const Rung& rung) {
  std::vector<Term> terms = AsTerms(rung.basis, Series(rung.basis.size()));
  const WeakFit start =
      ConvexStart(context.form, WithRequired(context, BuildColumns(context, terms)));
  // The paper's score knows nothing of forces, friction or required terms.
  if (!start.valid() || !context.prior.required.empty())
    return FitCoefficients(context.form, start);
  std::vector<Expr> basis;
  Series coefficients;
  for (const Term& term : start.Terms()) {
    basis.push_back(term.shape);
    coefficients.push_back(term.coefficient);
  }
  coefficients = PolishByScore(context, QuadraticScore(paths, basis, context.form.coordinates()),
                               coefficients);
  const WeakFit polished = AsWeakFit(context.form, AsTerms(basis, coefficients));
  return FitCoefficients(context.form, polished.loss < start.loss ? polished : start);
}

}  // namespace

WeakFit AsWeakFit(const WeakForm& form, std::vector<Term> terms) {
  WeakFit fit = FromTerms(form, terms);
  terms = fit.Terms();
  // The score ignores the sign of each uncoupled part.
  for (const uint32_t part : UncoupledParts(terms, form.coordinates())) {
    double mass = 0;
    for (size_t k = 0; k < terms.size(); ++k) {
      for (const TermColumn::MassEntry& entry : fit.columns[k]->mass) {
        if (entry.row == entry.column && (part >> entry.row & 1) != 0)
          mass += fit.coefficients[k] * Mean(entry.values);
      }
    }
    for (size_t k = 0; k < terms.size(); ++k) {
      if (mass < 0 && (fit.columns[k]->coordinates & part) != 0) fit.coefficients[k] *= -1;
    }
  }
  fit.loss = LossOf(form, fit);
  return fit;
}

PublishedResult SearchPolynomialAsPublished(const SearchContext& context, uint64_t seed) {
  const Motion& motion = context.form.motion();
  const std::vector<PathPair> paths = TrainingPaths(motion);
  const std::vector<Rung> ladder = LadderFor(motion, true);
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
      runs[run] = NelderMead(score, start, {}, context.deadline);
    });
    for (const NelderMeadSummary& run : runs) {
      // A Lagrangian of one normal mode alone scores well, but its M is singular.
      const WeakFit fit = AsWeakFit(context.form, AsTerms(rung.basis, run.point));
      if (!fit.valid()) continue;
      const double excess = std::min(ForecastExcess(context, fit, 1e-2), 1e6 * (1 + fit.loss));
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

void SearchPolynomial(const SearchContext& context, Front& front) {
  const Motion& motion = context.form.motion();
  const std::vector<PathPair> paths = TrainingPaths(motion);
  const std::vector<Rung> ladder = LadderFor(motion, false);
  SearchContext quiet = context;
  quiet.report = [](double, const Front&) {};
  const std::vector<ColumnPtr> optional = BuildColumns(context, OptionalTerms(context));
  for (size_t r = 0; r < ladder.size() && !context.deadline.passed(); ++r) {
    WeakFit fit = FitRung(context, paths, ladder[r]);
    if (!fit.valid()) continue;
    std::vector<ColumnPtr> dictionary = fit.columns;
    dictionary.insert(dictionary.end(), optional.begin(), optional.end());
    Eliminate(quiet, std::move(fit), front);
    Explore(quiet, dictionary, front);
    if (front.empty()) continue;
    context.report((r + 1.0) / ladder.size(), front);
    const WeakFit& knee = front.Knee();
    const bool down_to_noise = knee.loss < kLossFloor + 1.5 * context.form.noise_loss();
    if (down_to_noise || ForecastExcess(context, knee, 1e-5) < 1) break;
  }
}

}  // namespace leastaction
