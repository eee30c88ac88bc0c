#include "core/discover.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "core/base/error.h"
#include "core/base/parallel.h"
#include "core/estimate/normalise.h"
#include "core/paper/published.h"
#include "core/search/genetic/genetic.h"
#include "core/search/polynomial/polynomial.h"
#include "core/search/sparse/sparse.h"
#include "core/select/candidates.h"
#include "core/select/criterion.h"
#include "core/select/judge.h"
#include "core/select/open_questions.h"
#include "core/select/rivals.h"
#include "core/select/traces.h"

namespace leastaction {
namespace {

constexpr double kSearchShare = 0.75;  // Of the time left; the rest is for refinement.
constexpr double kGraceSeconds = 0.3;  // To judge the best model so far after a stop.

class Discovery {
 public:
  Discovery(const Motion& motion, const Options& options, const ProgressCallback& progress,
            const Deadline& deadline)
      : motion_(motion),
        options_(options),
        progress_(progress),
        deadline_(deadline),
        operators_(Operators::FromNames(options.search == Search::kPolynomial
                                            ? std::vector<std::string>{"none"}
                                            : options.operators)),
        prior_(options.prior, motion.coordinates, options.limits),
        form_(motion) {
    result_.ranges = motion.scales;
    result_.notes = motion.notes;
    for (const Term& term : prior_.required) {
      if (form_.Build(term)) continue;
      if (term.kind == TermKind::kForce)
        throw InputError("--force: the force is zero throughout the training samples");
      throw InputError(fmt::format(
          "the required term {} is undefined on the data, or does not affect the motion",
          Print(term.shape, NamesOf(motion.coordinates))));
    }
    if (options.as_published && motion.forced())
      throw InputError("--as-published cannot take --force: the paper's score has no forces");
  }

  Result Run() {
    if (options_.as_published) {
      RunAsPublished();
    } else {
      RunSearches();
    }
    if (deadline_.passed() || cut_short_) {
      result_.stop_reason = deadline_.cancelled() ? StopReason::kCancelled : StopReason::kTimeLimit;
      result_.notes.emplace_back(
          deadline_.cancelled()
              ? "The fit was cancelled; this is the best model so far."
              : "The time limit cut the fit short; this is the best model so far.");
    }
    return std::move(result_);
  }

 private:
  Model AsModel(const WeakFit& fit) const {
    return Published(Normalised(fit.Terms(), motion_, prior_));
  }

  void Report(Stage stage, double fraction, const Front& front) {
    const auto now = std::chrono::steady_clock::now();
    if (!progress_ || (stage == last_.stage && now < last_report_ + std::chrono::milliseconds(200)))
      return;
    last_report_ = now;
    last_ = {stage, std::max(fraction, last_.fraction)};
    if (!front.empty()) last_.best = result_.model ? *result_.model : AsModel(front.Knee());
    for (const WeakFit* member : front.Members()) {
      Model model = AsModel(*member);
      const int size = CountParameters(model.terms);
      last_.front.push_back({std::move(model), size, std::sqrt(member->loss)});
    }
    progress_(last_);
  }

  // Runs one search, which covers the given stretch of the progress bar.
  template <typename Body>
  void RunStage(Stage stage, double from, double to, Body body) {
    Report(stage, from, front_);
    const SearchContext context{form_, prior_, deadline_.Share(kSearchShare),
                                [&](double fraction, const Front& front) {
                                  Report(stage, std::lerp(from, to, fraction), front);
                                }};
    body(context);
    cut_short_ |= context.deadline.passed();
  }

  SearchContext Quiet(const Deadline& deadline) const { return {form_, prior_, deadline}; }

  void RunAsPublished() {
    const bool genetic = options_.search == Search::kGenetic;
    result_.search = genetic ? Search::kGenetic : Search::kPolynomial;
    PublishedResult found;
    RunStage(genetic ? Stage::kEvolving : Stage::kSearching, 0.05, 0.9,
             [&](const SearchContext& context) {
               found = genetic ? SearchGeneticAsPublished(context, options_.seed)
                               : SearchPolynomialAsPublished(context, options_.seed);
             });
    if (found.terms.empty()) return ConcludeWithNothing();
    result_.notes.push_back(found.note);
    ConcludeUnrefined(Normalised(found.terms, motion_, prior_));
  }

  void RunSearches() {
    result_.search = options_.search == Search::kPolynomial ? Search::kPolynomial : Search::kSparse;
    RunStage(Stage::kSearching, 0.05, options_.search == Search::kGenetic ? 0.15 : 0.55,
             [&](const SearchContext& context) {
               if (options_.search == Search::kPolynomial) return SearchPolynomial(context, front_);
               dictionary_ = SearchSparse(context, operators_, options_.limits, front_);
             });
    if (front_.empty()) return ConcludeWithNothing();
    const auto evolve = [&](double from) {
      result_.search = Search::kGenetic;
      RunStage(Stage::kEvolving, from, 0.85, [&](const SearchContext& context) {
        SearchGenetic(context, operators_, dictionary_, options_.seed, front_);
      });
    };
    if (options_.search == Search::kGenetic) evolve(0.15);
    std::optional<Assessment> assessment = AssessFront(0.6);
    if (assessment && options_.search == Search::kAuto && IsWorthEvolving(*assessment)) {
      const double before = front_.KneeScore();
      evolve(0.65);
      std::optional<Assessment> evolved =
          front_.KneeScore() < before ? AssessFront(0.85) : std::nullopt;
      if (evolved && ExtraCost(motion_, evolved->choice.apart, assessment->choice.apart) < 0)
        assessment = std::move(evolved);
    }
    if (!assessment) return ConcludeUnrefined(Normalised(front_.Knee().Terms(), motion_, prior_));
    if (!operators_.cos && Judge(assessment->evidence).verdict == Verdict::kLawFound) {
      assessment->evidence.unrestricted =
          FindUnrestrictedLaw(Quiet(deadline_), options_.limits, front_, assessment->choice);
    }
    Conclude(*assessment, deadline_);
  }

  std::optional<Assessment> AssessFront(double fraction) {
    Report(Stage::kRefining, fraction, front_);
    if (deadline_.passed()) return std::nullopt;
    Assessment assessment = Assess(Quiet(deadline_), operators_, dictionary_, front_);
    return deadline_.passed() ? std::nullopt : std::optional(std::move(assessment));
  }

  bool IsWorthEvolving(const Assessment& assessment) const {
    return MayLackAFunction(assessment.evidence) &&
           front_.Members().back()->loss < policy::kHopefulLoss;
  }

  void ConcludeWithNothing() { result_.judgement = JudgeNothing(); }

  void ConcludeUnrefined(const Model& model) {
    const bool stopped = deadline_.passed();
    const Deadline deadline = stopped ? Deadline({}, kGraceSeconds) : deadline_;
    Assessment assessment = AssessUnrefined(Quiet(deadline), model);
    assessment.evidence.stopped = stopped;
    Conclude(assessment, deadline);
  }

  void Conclude(const Assessment& assessment, const Deadline& deadline) {
    result_.model = Published(assessment.model);
    result_.judgement = Judge(assessment.evidence);
    result_.validation = assessment.evidence.forecasts.validation;
    Report(Stage::kValidating, 0.9, front_);
    InParallel({[&] { result_.front = HeldOutFront(Quiet(deadline), front_, assessment); },
                [&] {
                  if (!deadline.passed())
                    result_.forecast =
                        ForecastToTheEnd(motion_, assessment.choice.best(), deadline);
                }});
    if (result_.judgement.verdict == Verdict::kNoLaw || !assessment.evidence.refined) return;
    result_.oscillations = assessment.oscillations;
    std::ranges::copy(OpenQuestions(motion_, *result_.model), std::back_inserter(result_.notes));
  }

  const Motion& motion_;
  const Options& options_;
  const ProgressCallback& progress_;
  const Deadline& deadline_;
  const Operators operators_;
  const Prior prior_;
  const WeakForm form_;
  Front front_{form_};
  std::vector<ColumnPtr> dictionary_;
  Result result_;
  Progress last_;
  std::chrono::steady_clock::time_point last_report_;
  bool cut_short_ = false;
};

}  // namespace

Result Discover(Recording recording, const Options& options, const ProgressCallback& progress,
                std::stop_token stop) {
  CheckOptions(options);
  CheckRecording(recording);
  const Deadline deadline(std::move(stop), options.time_limit);
  if (progress) progress({.fraction = 0.02});
  Result result;
  WithThreads(options.threads, [&] {
    const Motion motion = PrepareMotion(std::move(recording));
    result = Discovery(motion, options, progress, deadline).Run();
  });
  return result;
}

}  // namespace leastaction
