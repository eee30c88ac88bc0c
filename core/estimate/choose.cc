#include "core/estimate/choose.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "core/estimate/normalise.h"
#include "core/estimate/revise.h"
#include "core/estimate/worth.h"

namespace leastaction {
namespace {

constexpr size_t kMostSegmentsToChoose = 96;
constexpr size_t kLengthening = 3;

double MeanSeconds(const Motion& motion, const Segments& segments) {
  double sum = 0;
  for (const Segment& s : segments)
    sum += motion.pieces[s.piece].times[s.end - 1] - motion.pieces[s.piece].times[s.begin];
  return segments.empty() ? 0 : sum / segments.size();
}

Misfit Pooled(const Trial& trial) {
  const Misfit& a = trial.training.misfit;
  const Misfit& b = trial.held_out;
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

// Chaos defeats some long segments and not others. Those that follow the data much worse than their
// parts did are given back as parts. Empty if that is none of them, or most.
Segments RestoreLostSegments(const Shot& shorter, const Shot& longer) {
  const size_t n = shorter.spreads.size();
  Segments mixed;
  size_t lost = 0;
  size_t next = 0;
  for (size_t s = 0; s < longer.segments.size(); ++s) {
    const Segment& whole = longer.segments[s];
    const size_t first = next;
    double rise = SegmentLoss(longer, s, shorter.spreads);
    for (size_t end = whole.begin; end < whole.end; end = shorter.segments[next++].end)
      rise -= SegmentLoss(shorter, next, shorter.spreads);
    if (rise < 12 + 5.0 * n * (next - first - 1)) {
      mixed.push_back(whole);
      continue;
    }
    ++lost;
    mixed.insert(mixed.end(), &shorter.segments[first], shorter.segments.data() + next);
  }
  return lost > 0 && 2 * lost <= longer.segments.size() ? mixed : Segments();
}

// Where only noise is left, longer segments pin the coefficients down better. Chaos or a missing
// term shows as a misfit that rises, and ends it unless `mend` can bring it down again.
void Lengthen(const Motion& motion, Shot& shot, double most_seconds, const Deadline& deadline,
              const std::function<void(Shot&)>& mend = {}) {
  while (shot.misfit.systematic() < 0.15 * shot.misfit.total && shot.misfit.total > 1e-10 &&
         MeanSeconds(motion, shot.segments) * 1.5 < most_seconds) {
    Segments joined = JoinSegments(shot.segments, kLengthening);
    if (joined.size() == shot.segments.size()) break;
    const double freed = 2.0 * motion.size() * (shot.segments.size() - joined.size());
    Shot longer = Shoot(motion, shot.model, std::move(joined), deadline,
                        {.tolerance = 1 / shot.misfit.samples});
    const double allowed =
        shot.misfit.total * (1 + (5 * std::sqrt(2 * freed) + 10) / shot.misfit.samples);
    if (mend && longer.misfit.total > allowed && longer.misfit.total < 30 * allowed) mend(longer);
    if (Segments mixed = RestoreLostSegments(shot, longer); !mixed.empty()) {
      longer = Shoot(motion, longer.model, std::move(mixed), deadline,
                     {.tolerance = 1 / shot.misfit.samples});
      most_seconds = 0;
    }
    if (!(longer.misfit.total <= allowed)) break;
    shot = std::move(longer);
  }
}

bool IsSystematic(const Misfit& misfit) {
  return misfit.systematic() >= 0.15 * misfit.total && misfit.total > 1e-10;
}

// Where the misfit is only noise, its size does not depend on the length of the segments.
double SecondsLike(const Motion& motion, const Shot& shot) {
  return std::max(SegmentSeconds(motion),
                  IsSystematic(shot.misfit) ? MeanSeconds(motion, shot.segments) : 0);
}

Misfit HeldOut(const Motion& motion, const Shot& shot, const Deadline& deadline) {
  const Model& model = shot.model;
  Segments segments = Spread(CutSegments(motion, Samples::kValidation, SecondsLike(motion, shot)),
                             kMostSegmentsToChoose / 3);
  if (segments.empty()) return {0, 0, 0};
  Misfit misfit = Shoot(motion, model, std::move(segments), deadline,
                        {.free_parameters = false, .most_iterations = 8})
                      .misfit;
  if (!misfit.valid()) misfit = {10, 0, 10};
  return misfit;
}

class Chooser {
 public:
  Chooser(const Motion& motion, const Prior& prior, const std::vector<Term>& pool,
          const Deadline& deadline)
      : motion_(motion), prior_(prior), pool_(pool), deadline_(deadline) {}

  Choice Run(const std::vector<Model>& candidates) {
    const Segments segments = Spread(
        CutSegments(motion_, Samples::kTraining, SegmentSeconds(motion_)), kMostSegmentsToChoose);
    choice_.best = Refine(motion_, candidates[0], segments, deadline_);
    for (size_t i = 1; i < candidates.size(); ++i) Consider(candidates[i], segments);
    LookFurtherAhead();
    Revise();
    RoundConstants();
    const size_t before = choice_.best.training.segments.size();
    const auto mend = [&](Shot& longer) {
      // A term that is slightly wrong hides in short segments, and shows in long ones.
      const Choice so_far = std::exchange(choice_, {{longer, choice_.best.held_out}});
      Revise();
      longer = std::exchange(choice_, so_far).best.training;
    };
    Shot lengthened = choice_.best.training;
    Lengthen(motion_, lengthened, 9 * motion_.period(), deadline_, mend);
    if (lengthened.segments.size() < before && !deadline_.passed()) {
      const Misfit held_out = HeldOut(motion_, lengthened, deadline_);
      choice_.best = {std::move(lengthened), held_out};
      Revise();
    }
    return std::move(choice_);
  }

 private:
  bool Consider(const Model& model, const Segments& segments) {
    if (deadline_.passed()) return false;
    Trial trial = Refine(motion_, model, segments, deadline_);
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
    const Segments segments =
        Spread(CutSegments(motion_, Samples::kTraining, kLengthening * SegmentSeconds(motion_)),
               kMostSegmentsToChoose / kLengthening);
    Trial longer = Refine(motion_, shot.model, segments, deadline_);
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
      Consider(Normalised(WithConstant(model.terms, constants[k], *round, false), motion_, prior_),
               choice_.best.training.segments);
    }
  }

  void Revise() {
    for (int round = 0; round < 5 && choice_.best.training.misfit.valid(); ++round) {
      const auto proposals =
          ProposeRevisions(motion_, prior_, choice_.best.training, pool_, deadline_);
      const bool improved = std::ranges::any_of(proposals, [&](const std::vector<Term>& terms) {
        return Consider(Normalised(terms, motion_, prior_), choice_.best.training.segments);
      });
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
             const Deadline& deadline) {
  double samples = 0;
  for (const Segment& segment : segments) samples += segment.end - segment.begin;
  Trial trial{Shoot(motion, model, segments, deadline, {.tolerance = std::min(2e-3, 2 / samples)})};
  trial.held_out = HeldOut(motion, trial.training, deadline);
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
  if (const double unseen = worth(b.held_out.total, a.held_out.total, resizes);
      std::abs(price) > 0.25 && unseen * price < 0 && std::abs(unseen) > 0.8) {
    return price < 0;
  }
  return worth(of_b.total, of_a.total, resizes) > price;
}

Choice Choose(const Motion& motion, const Prior& prior, const std::vector<Model>& candidates,
              const std::vector<Term>& pool, const Deadline& deadline) {
  return Chooser(motion, prior, pool, deadline).Run(candidates);
}

Shot FinalFit(const Motion& motion, const Shot& chosen, const Deadline& deadline) {
  Segments segments = CutSegments(motion, Samples::kAll, SegmentSeconds(motion));
  Series fineness;
  for (const Segment& segment : chosen.segments) fineness.push_back(segment.fineness);
  for (Segment& segment : segments) segment.fineness = std::max(segment.fineness, Median(fineness));
  Shot shot = Shoot(motion, chosen.model, std::move(segments), deadline,
                    {.tolerance = 0.5 / chosen.misfit.samples});
  if (!shot.misfit.valid()) return chosen;
  Lengthen(motion, shot, 27 * motion.period(), deadline);
  EstimateErrors(motion, shot, deadline);
  return shot;
}

}  // namespace leastaction
