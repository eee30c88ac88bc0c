#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/search/operators.h"
#include "core/select/assess.h"
#include "core/select/reporter.h"

namespace leastaction {

// The fit of one reading: propose, refine, and gather the evidence.
class Attempt {
 public:
  // Throws InputError where an option does not suit the motion.
  Attempt(Motion motion, const Options& options, Reporter& reporter, const Deadline& deadline);
  Attempt(const Attempt&) = delete;

  const Motion& motion() const { return motion_; }
  // Nothing where the search reached no model.
  const std::optional<Assessment>& assessment() const { return assessment_; }
  Judgement judgement() const;

  // All of a result but its reading.
  Result Conclude();

 private:
  void CheckRequiredTerms() const;
  // Runs one search, which covers the given stretch of the progress bar.
  void RunStage(Stage stage, double from, double to,
                const std::function<void(const SearchContext&)>& body);
  SearchContext Quiet(const Deadline& deadline) const { return {*form_, prior_, deadline}; }
  void RunAsPublished();
  void Propose();
  void Evolve(double from);
  void RunSearches();
  std::optional<Assessment> AssessFront(double fraction);
  void AssessAsItIs(const Model& model);

  Motion motion_;
  const Options& options_;
  Reporter& reporter_;
  Deadline deadline_;
  const Operators operators_;
  const Prior prior_;
  // Both are made anew when an input gets a delay.
  std::optional<WeakForm> form_;
  std::optional<Front> front_;
  std::vector<ColumnPtr> dictionary_;
  std::optional<Assessment> assessment_;
  Result result_;
  bool cut_short_ = false;
};

}  // namespace leastaction
