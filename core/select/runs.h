// Runs that share the form of a law, but not all of its numbers.
#pragma once

#include <vector>

#include "core/select/attempt.h"

namespace leastaction {

// One run of a recording, with the numbers that a given form has there.
struct RunFit {
  Motion motion;
  Assessment assessment;
};

Recording RunAlone(const Recording& recording, size_t run);

// The run that shows the most of the law.
size_t LiveliestRun(const Recording& recording);

// Fits the form that `lead` found on that run to each run.  Empty if some run is too short for
// that.
std::vector<RunFit> FitEachRun(const Recording& recording, const Attempt& lead,
                               const Options& options, const Deadline& deadline);

Judgement JudgeRuns(const Judgement& lead, const std::vector<RunFit>& runs);

// Puts the runs' numbers in the result of their lead.
void ReportRuns(const std::vector<RunFit>& runs, const Deadline& deadline, Result& result);

// Gives each run's law its own zero. Where runs differ in nothing else, they are first listed.
void RestoreZeros(const Recording& recording, Result& result);

}  // namespace leastaction
