#include "core/select/attempt.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/parallel.h"
#include "core/estimate/delays.h"
#include "core/estimate/normalise.h"
#include "core/estimate/publish.h"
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
constexpr int kMostRetunings = 3;

// A free swing would explain a steady response as well as its recorded drive does.
Prior PriorFor(const Motion& motion, const Options& options) {
  Prior prior(options.prior, motion.coordinates, options.limits);
  for (int k = 0; k < std::ssize(motion.inputs); ++k) {
    if (const std::optional<int> i = motion.inputs[k].in_step_with)
      prior.required.push_back({TermKind::kForce, InputAt(k) * Position(*i)});
  }
  return prior;
}

// Among all functions, some always fit a real rig's faults a little better.
bool IsDecisivelyBetter(const Motion& motion, const Assessment& evolved, const Assessment& before) {
  const ShootingFit &ours = evolved.choice.apart, &theirs = before.choice.apart;
  return ExtraCost(motion, ours, theirs) < 0 &&
         (evolved.evidence.follows_to_noise || ours.misfit.IsRounding() ||
          policy::kHeadroom * ours.misfit.systematic() < theirs.misfit.systematic());
}

}  // namespace

Attempt::Attempt(Motion motion, const Options& options, Reporter& reporter,
                 const Deadline& deadline)
    : motion_(std::move(motion)),
      options_(options),
      reporter_(reporter),
      deadline_(deadline),
      operators_(Operators::FromNames(options.search == Search::kPolynomial
                                          ? std::vector<std::string>{"none"}
                                          : options.operators)),
      prior_(PriorFor(motion_, options)) {
  front_.emplace(form_.emplace(motion_));
  CheckRequiredTerms();
  if (options.as_published) {
    RunAsPublished();
  } else {
    RunSearches();
  }
}

void Attempt::CheckRequiredTerms() const {
  for (const Term& term : prior_.required) {
    if (form_->Build(term)) continue;
    if (term.kind == TermKind::kForce)
      throw InputError("--force: the force is zero throughout the training samples");
    throw InputError(
        fmt::format("the required term {} is undefined on the data, or does not affect the motion",
                    Print(term.shape, NamesOf(motion_.coordinates))));
  }
  if (options_.as_published && motion_.forced())
    throw InputError("--as-published cannot take --force: the paper's score has no forces");
}

Judgement Attempt::judgement() const {
  return assessment_ ? Judge(assessment_->evidence) : JudgeNothing();
}

void Attempt::RunStage(Stage stage, double from, double to,
                       const std::function<void(const SearchContext&)>& body) {
  const auto report = [&](double fraction, const Front& front) {
    reporter_.Report(stage, std::lerp(from, to, fraction), front, motion_, prior_);
  };
  report(0, *front_);
  const SearchContext context{*form_, prior_, deadline_.Share(kSearchShare), report};
  body(context);
  cut_short_ |= context.deadline.passed();
}

void Attempt::RunAsPublished() {
  const bool genetic = options_.search == Search::kGenetic;
  result_.search = genetic ? Search::kGenetic : Search::kPolynomial;
  PublishedResult found;
  RunStage(genetic ? Stage::kEvolving : Stage::kSearching, 0.05, 0.9,
           [&](const SearchContext& context) {
             found = genetic ? SearchGeneticAsPublished(context, options_.seed)
                             : SearchPolynomialAsPublished(context, options_.seed);
           });
  if (found.terms.empty()) return;
  result_.notes.push_back(found.note);
  AssessAsItIs(Normalised(found.terms, motion_, prior_));
}

void Attempt::Propose() {
  result_.search = options_.search == Search::kPolynomial ? Search::kPolynomial : Search::kSparse;
  for (int round = 0;; ++round) {
    RunStage(Stage::kSearching, 0.05, options_.search == Search::kGenetic ? 0.15 : 0.55,
             [&](const SearchContext& context) {
               if (options_.search == Search::kPolynomial)
                 return SearchPolynomial(context, *front_);
               dictionary_ = SearchSparse(context, operators_, options_.limits, *front_);
             });
    if (front_->empty() || round == kMostRetunings || deadline_.passed()) return;
    // The search's own choice may have made up for the delay.
    const std::optional<Model> motor =
        motion_.coordinates[0].motor ? Motor(Quiet(deadline_)) : std::nullopt;
    if (!TuneDelays(motion_, motor ? motor->terms : front_->Knee().Terms())) return;
    front_.emplace(form_.emplace(motion_));
  }
}

void Attempt::Evolve(double from) {
  result_.search = Search::kGenetic;
  RunStage(Stage::kEvolving, from, 0.85, [&](const SearchContext& context) {
    SearchGenetic(context, operators_, dictionary_, options_.seed, *front_);
  });
}

void Attempt::RunSearches() {
  Propose();
  if (front_->empty()) return;
  if (options_.search == Search::kGenetic) Evolve(0.15);
  assessment_ = AssessFront(0.6);
  if (!assessment_) return AssessAsItIs(Normalised(front_->Knee().Terms(), motion_, prior_));
  if (!assessment_->evidence.only_noise && judgement().verdict != Verdict::kNoLaw &&
      RefineDelays(motion_, assessment_->choice.best(), deadline_)) {
    if (std::optional<Assessment> again = AssessFront(0.62)) assessment_ = std::move(again);
  }
  if (options_.search == Search::kAuto && MayLackAFunction(assessment_->evidence) &&
      front_->Members().back()->loss < policy::kHopefulLoss) {
    const double before = front_->KneeScore();
    Evolve(0.65);
    std::optional<Assessment> evolved =
        front_->KneeScore() < before ? AssessFront(0.85) : std::nullopt;
    if (evolved && IsDecisivelyBetter(motion_, *evolved, *assessment_))
      assessment_ = std::move(evolved);
  }
  if (!operators_.cos && judgement().verdict == Verdict::kLawFound)
    assessment_->evidence.unrestricted =
        FindUnrestrictedLaw(Quiet(deadline_), options_.limits, *front_, assessment_->choice);
}

std::optional<Assessment> Attempt::AssessFront(double fraction) {
  reporter_.Report(Stage::kRefining, fraction, *front_, motion_, prior_);
  if (deadline_.passed()) return std::nullopt;
  Assessment assessment = Assess(Quiet(deadline_), operators_, dictionary_, *front_);
  return deadline_.passed() ? std::nullopt : std::optional(std::move(assessment));
}

void Attempt::AssessAsItIs(const Model& model) {
  const bool stopped = deadline_.passed();
  if (stopped) deadline_ = Deadline({}, kGraceSeconds);
  assessment_ = AssessUnrefined(Quiet(deadline_), model);
  assessment_->evidence.stopped = stopped;
}

Result Attempt::Conclude() {
  result_.ranges = motion_.scales;
  result_.notes.insert(result_.notes.begin(), motion_.notes.begin(), motion_.notes.end());
  result_.judgement = judgement();
  if (cut_short_) result_.stop_reason = StopReason::kTimeLimit;
  if (!assessment_) return std::move(result_);
  const Assessment& assessment = *assessment_;
  const ShootingFit& best = assessment.choice.best();
  const bool trusted = result_.judgement.verdict != Verdict::kNoLaw && assessment.evidence.refined;
  result_.model = Published(assessment.model, motion_);
  for (const Term& term : assessment.model.terms) {
    const Coordinate& own = motion_.coordinates[term.column];
    if (term.kind != TermKind::kSensor || !term.shape.is_constant() || !own.derived ||
        own.measure != Measure::kPosition)
      continue;
    // Its zero is at the rest, wherever the reading put it.
    result_.ranges[term.column].lowest -= term.coefficient;
    result_.ranges[term.column].highest -= term.coefficient;
  }
  result_.validation = assessment.evidence.forecasts.validation;
  reporter_.Report(Stage::kValidating, 0.9, *front_, motion_, prior_, result_.model);
  std::vector<Decay> decays;
  InParallel({[&] { result_.front = HeldOutFront(Quiet(deadline_), *front_, assessment); },
              [&] {
                if (!deadline_.passed())
                  result_.forecast = ForecastToTheEnd(motion_, best, deadline_);
              },
              [&] {
                if (trusted && !deadline_.passed()) decays = Decays(motion_, best, deadline_);
              }});
  if (!trusted) return std::move(result_);
  result_.forecast.decays = std::move(decays);
  result_.oscillations = assessment.oscillations;
  std::ranges::copy(OpenQuestions(motion_, assessment.model), std::back_inserter(result_.notes));
  return std::move(result_);
}

}  // namespace leastaction
