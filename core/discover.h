// The library's entry point:
//
//   Table table = ReadTable(bytes, "run.csv");
//   Result result = Discover(Interpret({table}));
//   if (result.model) std::puts(result.model->Text(TermKind::kLagrangian).c_str());
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "core/base/limits.h"
#include "core/estimate/findings.h"
#include "core/estimate/prior_options.h"
#include "core/mechanics/model.h"
#include "core/mechanics/oscillations.h"
#include "core/motion/scale.h"
#include "core/reading/recording.h"

namespace leastaction {

enum class Search {
  kAuto,  // The sparse search, and the genetic one if that ends only approximate.
  kPolynomial,
  kSparse,
  kGenetic,
};

struct Options {
  Search search = Search::kAuto;
  // The paper's own procedure, with no refinement: the genetic one for kGenetic, else the
  // polynomial.
  bool as_published = false;
  uint64_t seed = 0;
  double time_limit = 0;               // In seconds; zero for none.
  int threads = 0;                     // Zero for all.
  std::vector<std::string> operators;  // Of div, sqrt, exp, log, sin and cos; empty for all.
  PriorOptions prior;
  Limits limits;
};

enum class Stage { kPreparing, kSearching, kEvolving, kRefining, kValidating };

struct Progress {
  Stage stage = Stage::kPreparing;
  double fraction = 0;  // Never falls.
  std::optional<Model> best;
  std::vector<Candidate> front;
};

// Called on a thread of the fit, one call at a time: at each new stage, and otherwise at most five
// times a second.
using ProgressCallback = std::function<void(const Progress&)>;

enum class StopReason { kFinished, kTimeLimit, kCancelled };

// The law of one run, where runs differ.
struct RunLaw {
  std::string name;
  Model model;
  SmallOscillations oscillations;
};

struct Result {
  Judgement judgement;
  std::optional<Model> model;  // Absent where the search found or reached nothing.
  std::vector<Candidate> front;
  Validation validation;
  LongForecast forecast;
  std::vector<Scale> ranges;  // The states that the verdict covers, by coordinate.
  std::vector<std::string> notes;
  Search search = Search::kSparse;  // The last one that ran.
  StopReason stop_reason = StopReason::kFinished;
  SmallOscillations oscillations;  // Empty for a model that was not refined, or is no law at all.
  std::vector<RunLaw> runs;  // Where they differ in L, R or Q. The model is then the first one's.
  Reading reading;           // The one that the fit confirmed, whose coordinates are the model's.
  TorqueFit torques;         // Held out. They take the place of the validation and the forecast.
};

// Throws InputError where an option or the recording cannot be used. Thread-safe.
Result Discover(Recording recording, const Options& options = {},
                const ProgressCallback& progress = {}, std::stop_token stop = {});

// The checks of Discover that need no data.
void CheckOptions(const Options& options);
// Those, and the checks of the prior's terms, which need the coordinates' names.
void CheckOptions(const Options& options, const std::vector<Coordinate>& coordinates);

}  // namespace leastaction
