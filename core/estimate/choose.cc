#include "core/estimate/choose.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "core/base/parallel.h"
#include "core/estimate/lengthen.h"
#include "core/estimate/normalise.h"
#include "core/estimate/revise.h"
#include "core/estimate/worth.h"

namespace leastaction {
namespace {

constexpr size_t kMostSegmentsToChoose = 96;
constexpr size_t kPeriodsAhead = 3;

// A rise in the misfit must be beyond doubt to call for a term. Less is enough to distrust the
// error bars, which faint disturbances make far too small on long chains.
ChainOptions ChainsToChoose(const Motion& motion) { return {9 * motion.period(), 5}; }
ChainOptions FinalChains(const Motion& motion) { return {27 * motion.period(), 2}; }

double MeanSeconds(const Motion& motion, const Segments& segments) {
  double sum = 0;
  for (const Segment& s : segments)
    sum += motion.pieces[s.piece].times[s.end - 1] - motion.pieces[s.piece].times[s.begin];
  return segments.empty() ? 0 : sum / segments.size();
}

Misfit Pooled(const Trial& trial) {
  const Misfit& a = trial.training.misfit;
  const Misfit& b = trial.held_out.misfit;
  if (b.samples == 0) return a;
  const double share = b.samples / (a.samples + b.samples);
  return {std::lerp(a.total, b.total, share), std::lerp(a.noise, b.noise, share),
          a.samples + b.samples};
}

bool FeedsEnergy(const Model& model) {
  return std::ranges::any_of(model.terms, [](const Term& term) {
    return term.kind == TermKind::kDissipation && term.coefficient < 0;
  });
}

bool IsSystematic(const Misfit& misfit) { return !misfit.IsNoise() && !misfit.IsRounding(); }

// Where the misfit is only noise, its size does not depend on the length of the segments.
double SecondsLike(const Motion& motion, const Shot& shot) {
  return std::max(SegmentSeconds(motion),
                  IsSystematic(shot.misfit) ? MeanSeconds(motion, shot.segments) : 0);
}

Shot HeldOut(const Motion& motion, const Shot& shot, const Trial* similar,
             const Deadline& deadline) {
  Segments segments = Spread(CutSegments(motion, Samples::kValidation, SecondsLike(motion, shot)),
                             kMostSegmentsToChoose / 3);
  if (segments.empty()) return {.misfit = {0, 0, 0}};
  if (similar != nullptr) StartFrom(motion, similar->held_out, segments);
  Shot held_out = Shoot(motion, shot.model, std::move(segments), deadline,
                        {.free_parameters = false, .most_iterations = 8});
  if (!held_out.misfit.valid()) held_out = {.misfit = {10, 0, 10}};
  return held_out;
}

class Chooser {
 public:
  Chooser(const Motion& motion, const Prior& prior, const std::vector<Term>& pool,
          const Deadline& deadline)
      : motion_(motion), prior_(prior), pool_(pool), deadline_(deadline) {}

  Choice Run(const std::vector<Model>& candidates) {
    const Segments segments = Spread(
        CutSegments(motion_, Samples::kTraining, SegmentSeconds(motion_)), kMostSegmentsToChoose);
    std::vector<Trial> trials(candidates.size());
    ParallelFor(trials.size(),
                [&](size_t k) { trials[k] = Refine(motion_, candidates[k], segments, deadline_); });
    choice_.best = std::move(trials[0]);
    for (size_t k = 1; k < trials.size(); ++k) Weigh(std::move(trials[k]));
    // Where the search left no doubt, the chains are likely to hold at once.
    if (candidates.size() == 1 && TryLongestChains()) {
      Revise();
      RoundConstants();
    } else {
      LookFurtherAhead();
      Revise();
      RoundConstants();
      LengthenAndRevise();
    }
    return std::move(choice_);
  }

 private:
  void Adopt(Shot tied) {
    choice_.best.training = std::move(tied);
    choice_.best.held_out = HeldOut(motion_, choice_.best.training, &choice_.best, deadline_);
  }

  bool TryLongestChains() {
    const Shot& shot = choice_.best.training;
    std::optional<Shot> tied =
        ShootLongest(motion_, shot.model, shot.segments, ChainsToChoose(motion_), shot.misfit,
                     shot.segments.size(), deadline_);
    if (tied) Adopt(std::move(*tied));
    return tied.has_value();
  }

  void LengthenAndRevise() {
    const auto mend = [&](Shot& longer) {
      // A term that is slightly wrong hides in short segments, and shows in long ones.
      const Choice so_far = std::exchange(choice_, {{longer, choice_.best.held_out}});
      Revise();
      longer = std::exchange(choice_, so_far).best.training;
    };
    Shot lengthened = choice_.best.training;
    Lengthen(motion_, lengthened, ChainsToChoose(motion_), deadline_, mend);
    if (CountChains(lengthened.segments) == lengthened.segments.size() || deadline_.passed())
      return;
    Adopt(std::move(lengthened));
    Revise();
  }

  bool Consider(const std::vector<Term>& terms) {
    return !deadline_.passed() &&
           Weigh(Refine(motion_, Normalised(terms, motion_, prior_), choice_.best.training.segments,
                        deadline_, &choice_.best));
  }

  bool Weigh(Trial trial) {
    if (deadline_.passed()) return false;
    const bool better = Prefer(trial, choice_.best);
    if (better) std::swap(trial, choice_.best);
    if (trial.training.misfit.valid()) choice_.others.push_back(std::move(trial.training.model));
    return better;
  }

  // No model fits a real rig down to its noise. What matters then is the error that builds up, as
  // that of the wrong friction does, and it takes a few periods to show.
  void LookFurtherAhead() {
    const Shot& shot = choice_.best.training;
    if (!IsSystematic(shot.misfit) || shot.misfit.total > 1e-4) return;
    Segments segments =
        Spread(CutSegments(motion_, Samples::kTraining, kPeriodsAhead * SegmentSeconds(motion_)),
               kMostSegmentsToChoose / kPeriodsAhead);
    StartFrom(motion_, shot, segments);
    Trial longer = Refine(motion_, shot.model, segments, deadline_, &choice_.best);
    if (longer.training.misfit.total < 100 * shot.misfit.total) choice_.best = std::move(longer);
  }

  // The weak form is biased enough to keep a constant of 1.0002 from being 1; the raw positions are
  // not.
  void RoundConstants() {
    for (size_t k = TunableMagnitudes(choice_.best.training.model.terms).size(); k-- > 0;) {
      Model model = choice_.best.training.model;
      const Series constants = TunableMagnitudes(model.terms);
      const std::optional<double> round =
          k < constants.size() ? NearestSimpleNumber(constants[k]) : std::nullopt;
      if (!round) continue;
      Consider(WithConstant(model.terms, constants[k], *round, false));
    }
  }

  void Revise() {
    for (int round = 0; round < 5 && choice_.best.training.misfit.valid(); ++round) {
      const auto proposals =
          ProposeRevisions(motion_, prior_, choice_.best.training, pool_, deadline_);
      const bool improved = std::ranges::any_of(
          proposals, [&](const std::vector<Term>& terms) { return Consider(terms); });
      if (!improved) break;
    }
  }

  const Motion& motion_;
  const Prior& prior_;
  const std::vector<Term>& pool_;
  const Deadline& deadline_;
  Choice choice_;
};

}  // namespace

Trial Refine(const Motion& motion, const Model& model, const Segments& segments,
             const Deadline& deadline, const Trial* similar) {
  double samples = 0;
  for (const Segment& segment : segments) samples += segment.end - segment.begin;
  Trial trial{Shoot(motion, model, segments, deadline, {.tolerance = std::min(2e-3, 2 / samples)})};
  trial.held_out = HeldOut(motion, trial.training, similar, deadline);
  return trial;
}

bool Prefer(const Trial& a, const Trial& b) {
  if (!a.training.misfit.valid() || !b.training.misfit.valid()) return a.training.misfit.valid();
  const Model& first = a.training.model;
  const Model& second = b.training.model;
  const Misfit of_a = Pooled(a);
  const Misfit of_b = Pooled(b);
  const Worth worth(of_a.total < of_b.total ? of_a : of_b,
                    HasDryFriction(first.terms) || HasDryFriction(second.terms));
  const bool resizes = CountLagrangianTerms(first.terms) != CountLagrangianTerms(second.terms);
  const double price =
      Price(first.terms) - Price(second.terms) + FeedsEnergy(first) - FeedsEnergy(second);
  // A longer model that does worse on unseen samples has fitted accidents.
  if (const double unseen = worth(b.held_out.misfit.total, a.held_out.misfit.total, resizes);
      std::abs(price) > 0.25 && unseen * price < 0 && std::abs(unseen) > 0.8) {
    return price < 0;
  }
  return worth(of_b.total, of_a.total, resizes) > price;
}

Choice Choose(const Motion& motion, const Prior& prior, const std::vector<Model>& candidates,
              const std::vector<Term>& pool, const Deadline& deadline) {
  return Chooser(motion, prior, pool, deadline).Run(candidates);
}

Shot FinalFit(const Motion& motion, const Trial& trial, const Deadline& deadline) {
  const Shot& chosen = trial.training;
  Segments segments = CutSegments(motion, Samples::kAll, SegmentSeconds(motion));
  StartFrom(motion, chosen, segments);
  StartFrom(motion, trial.held_out, segments);
  Series fineness;
  for (const Segment& segment : chosen.segments) fineness.push_back(segment.fineness);
  for (Segment& segment : segments) segment.fineness = std::max(segment.fineness, Median(fineness));
  const ChainOptions longest = FinalChains(motion);
  // Chains that held on the training samples mostly hold on all, and then need no first fit apart.
  const size_t chains = CountChains(chosen.segments);
  std::optional<Shot> shot;
  if (chains < chosen.segments.size() && chosen.segments.size() < kMostSegmentsToChoose) {
    shot = ShootLongest(motion, chosen.model, segments, longest, Pooled(trial),
                        chains + trial.held_out.segments.size(), deadline);
  }
  if (!shot) {
    shot = Shoot(motion, chosen.model, std::move(segments), deadline,
                 {.tolerance = 0.5 / chosen.misfit.samples});
    if (!shot->misfit.valid()) return chosen;
    Lengthen(motion, *shot, longest, deadline);
  }
  EstimateErrors(motion, *shot, deadline);
  return std::move(*shot);
}

}  // namespace leastaction
