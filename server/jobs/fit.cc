#include "server/jobs/fit.h"

#include <fmt/format.h>

#include <bit>
#include <chrono>
#include <cmath>
#include <cstring>

#include "core/base/error.h"
#include "server/convert/from_api.h"
#include "server/convert/to_api.h"

namespace leastaction::server {
namespace {

Table SampleTable(const v1::File& file, const std::string& bytes) {
  static_assert(std::endian::native == std::endian::little, "samples are stored little-endian");
  Table table{.source = file.name(), .format = "numeric samples"};
  const size_t width = file.columns_size();
  const size_t rows = bytes.size() / sizeof(double) / width;
  for (const std::string& header : file.columns())
    table.columns.push_back({.header = header, .values = Series(rows)});
  for (size_t cell = 0; cell < rows * width; ++cell) {
    double value = 0;
    std::memcpy(&value, &bytes[cell * sizeof value], sizeof value);
    table.columns[cell % width].values[cell / width] = std::isfinite(value) ? value : NAN;
  }
  return table;
}

}  // namespace

Recording ReadDataset(DatasetStore& store, const v1::Dataset& dataset,
                      const v1::ReadOptions& options, const Limits& limits,
                      const Deadline& deadline) {
  std::vector<Table> tables;
  for (int f = 0; f < dataset.files_size(); ++f) {
    if (deadline.passed()) throw Interrupted();
    const v1::File& file = dataset.files(f);
    tables.push_back(file.columns().empty() ? ReadTable(store.ReadFile(dataset, f), file.name(),
                                                        TableOptionsFrom(options), limits, deadline)
                                            : SampleTable(file, store.ReadFile(dataset, f)));
  }
  return Interpret(std::move(tables), ColumnOptionsFrom(options), limits, deadline);
}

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
    Recording recording = ReadDataset(store, store.Get(job.dataset_id()), job.read_options(),
                                      config.limits, {stop, limit});
    const v1::Reading reading = ToApi(recording);
    options.time_limit = std::max(limit - elapsed(), 1e-6);
    options.threads = options.threads > 0 ? std::min(options.threads, threads) : threads;
    const Result result = Discover(
        std::move(recording), options, [&](const Progress& progress) { report(ToApi(progress)); },
        stop);
    *outcome.mutable_result() = ToApi(result, reading);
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
