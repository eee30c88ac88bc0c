#include "server/jobs/fit.h"

#include <chrono>

#include "core/base/error.h"
#include "server/convert/from_api.h"
#include "server/convert/to_api.h"
#include "server/jobs/read_dataset.h"

namespace leastaction::server {

v1::Job RunFit(DatasetStore& store, const Config& config, const v1::Job& job, int threads,
               const std::function<void(v1::Progress)>& report, const std::stop_token& stop) {
  const auto start = std::chrono::steady_clock::now();
  const auto elapsed = [&] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  v1::Job outcome;
  try {
    Options options = OptionsFrom(job.fit_options(), config.limits);
    const double limit = options.time_limit > 0
                             ? std::min(options.time_limit, config.max_job_seconds)
                             : config.max_job_seconds;
    Recording recording =
        ReadDataset(store, store.Get(job.dataset_id()), job.read_options(), config, {stop, limit});

    options.time_limit = std::max(limit - elapsed(), 1e-6);
    options.threads = options.threads > 0 ? std::min(options.threads, threads) : threads;
    const Result result = Discover(
        std::move(recording), options, [&](const Progress& progress) { report(ToApi(progress)); },
        stop);
    *outcome.mutable_result() = ToApi(result);
    outcome.mutable_result()->set_elapsed_seconds(elapsed());
    outcome.set_state(result.stop_reason == StopReason::kCancelled ? v1::STATE_CANCELLED
                                                                   : v1::STATE_SUCCEEDED);
  } catch (const StoreError&) {
    throw;
  } catch (const std::exception&) {
    const Status status = CurrentStatus();
    outcome.set_state(stop.stop_requested() ? v1::STATE_CANCELLED : v1::STATE_FAILED);
    if (outcome.state() == v1::STATE_CANCELLED) return outcome;
    outcome.mutable_error()->set_code(static_cast<int>(status.code));
    outcome.mutable_error()->set_message(
        status.code == Code::kDeadlineExceeded
            ? "the time limit ran out while the files were being read"
            : status.message);
  }
  return outcome;
}

}  // namespace leastaction::server
