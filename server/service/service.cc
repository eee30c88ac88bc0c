#include "server/service/service.h"

#include <fmt/format.h>

#include "core/base/error.h"
#include "server/base/logging.h"
#include "server/convert/from_api.h"
#include "server/convert/model_file.h"
#include "server/convert/to_api.h"
#include "server/jobs/read_dataset.h"
#include "server/service/models.h"
#include "server/store/records.h"

namespace leastaction::server {
namespace {

// Read within CreateJob, so that a fault is told at once.
constexpr int64_t kSmallDataset = 1 << 20;
constexpr double kLongestEarlyReadSeconds = 2;
constexpr int64_t kLargeDataset = 64 << 20;
constexpr size_t kLargestOptions = 64 << 10;
constexpr double kLongestScoreSeconds = 30;
constexpr double kLongestForecastSeconds = 10;
constexpr size_t kForecastBytes = 256 << 20;

int64_t SizeOf(const v1::Dataset& dataset) {
  int64_t bytes = 0;
  for (const v1::File& file : dataset.files()) bytes += file.size_bytes();
  return bytes;
}

std::string TitleOf(const v1::Dataset& dataset) {
  const std::string& first = dataset.files(0).name();
  return dataset.files_size() == 1 ? first
                                   : fmt::format("{} and {} more", first, dataset.files_size() - 1);
}

void CheckSizeOfOptions(const google::protobuf::Message& request) {
  if (request.ByteSizeLong() > kLargestOptions)
    throw LimitError(fmt::format("the options are larger than {} bytes", kLargestOptions));
}

}  // namespace

Service::Service(const Config& config, DatasetStore& datasets, JobStore& jobs, EventHub& hub)
    : config_(config),
      datasets_(datasets),
      jobs_(jobs),
      hub_(hub),
      turns_(config.threads + 1),
      early_reads_(config.threads + 1),
      forecast_memory_(kForecastBytes) {}

void Service::CheckRunning() const {
  if (stop_.stop_requested()) throw ServiceError(Code::kUnavailable, "the server is stopping");
}

void Service::Compute(double seconds, const std::function<void(const Deadline&)>& work) {
  const std::shared_ptr<void> turn = turns_.Enter(std::chrono::seconds(5));
  CheckRunning();
  if (!turn) {
    throw ServiceError(
        Code::kResourceExhausted,
        "too many forecasts, scores, exports and inspections are under way; try again");
  }
  try {
    work({stop_.get_token(), seconds});
  } catch (const Interrupted&) {
    CheckRunning();
    throw;
  }
  CheckRunning();
}

std::unique_ptr<Upload> Service::StartUpload() {
  return std::make_unique<Upload>(datasets_, config_);
}

v1::Dataset Service::GetDataset(const v1::GetDatasetRequest& request) {
  return datasets_.Get(request.id());
}

v1::ListDatasetsResponse Service::ListDatasets(const v1::ListDatasetsRequest& request) {
  return datasets_.List(request);
}

Service::Empty Service::DeleteDataset(const v1::DeleteDatasetRequest& request) {
  datasets_.Delete(request.id());
  return {};
}

v1::InspectDatasetResponse Service::InspectDataset(const v1::InspectDatasetRequest& request) {
  CheckSizeOfOptions(request);
  v1::InspectDatasetResponse response;
  Compute(config_.max_job_seconds, [&](const Deadline& deadline) {
    response = Preview(ReadDataset(datasets_, datasets_.Get(request.id()), request.read_options(),
                                   config_, deadline));
  });
  return response;
}

v1::Job Service::CreateJob(const v1::CreateJobRequest& request) {
  CheckSizeOfOptions(request);
  CheckRequestId(request.request_id());
  if (std::optional<v1::Job> earlier = jobs_.FindByRequest(request.request_id())) return *earlier;
  const Options options = OptionsFrom(request.fit_options(), config_.limits);
  const v1::Dataset dataset = datasets_.Get(request.dataset_id());
  try {
    // Even a small file may inflate a hundredfold.
    if (const auto turn = SizeOf(dataset) <= kSmallDataset
                              ? early_reads_.Enter(std::chrono::seconds(5))
                              : nullptr) {
      const Deadline deadline(stop_.get_token(), kLongestEarlyReadSeconds);
      CheckOptions(
          options,
          ReadDataset(datasets_, dataset, request.read_options(), config_, deadline).coordinates);
    }
  } catch (const Interrupted&) {
    // The job has the time for it.
  }
  v1::Job job;
  job.set_dataset_id(dataset.id());
  job.set_title(TitleOf(dataset));
  *job.mutable_read_options() = request.read_options();
  *job.mutable_fit_options() = request.fit_options();
  const bool lengthy =
      options.search == Search::kGenetic || options.as_published || SizeOf(dataset) > kLargeDataset;
  job = jobs_.Create(job, request.request_id(), lengthy, config_.max_queue);
  Log(Level::kInfo, "queued: " + job.title(), job.id());
  return job;
}

v1::Job Service::GetJob(const v1::GetJobRequest& request) { return jobs_.Get(request.id()); }

v1::ListJobsResponse Service::ListJobs(const v1::ListJobsRequest& request) {
  return jobs_.List(request);
}

v1::Job Service::CancelJob(const v1::CancelJobRequest& request) {
  jobs_.Cancel(request.id());
  return jobs_.Get(request.id());
}

Service::Empty Service::DeleteJob(const v1::DeleteJobRequest& request) {
  jobs_.Delete(request.id());
  return {};
}

std::unique_ptr<EventHub::Subscription> Service::WatchJob(const v1::WatchJobRequest& request,
                                                          std::function<void()> wake) {
  return hub_.Subscribe(request.id(), request.after_sequence(), std::move(wake));
}

v1::Model Service::Resolve(const v1::ModelSource& source) {
  if (source.has_job_id()) return ModelOfJob(jobs_.Get(source.job_id()), source.front_size());
  if (source.front_size() != 0)
    throw InputError("--size picks from a job's front; a model file holds one model");
  if (source.has_model_file()) return ReadModelFile(source.model_file());
  if (source.has_model()) return source.model();
  throw InputError("source must hold a job_id, a model or a model_file");
}

Service::HeldForecast Service::Predict(const v1::PredictRequest& request) {
  HeldForecast held;
  Compute(kLongestForecastSeconds, [&](const Deadline& deadline) {
    const v1::Model model = Resolve(request.source());
    held.memory = forecast_memory_.Take(ForecastBytes(model, request, config_.limits));
    if (!held.memory) {
      throw ServiceError(Code::kResourceExhausted,
                         "other large forecasts are still being made or sent; try again");
    }
    held.response = PredictWith(model, request, config_.limits, deadline);
  });
  return held;
}

v1::ScoreModelResponse Service::ScoreModel(const v1::ScoreModelRequest& request) {
  CheckSizeOfOptions(request.read_options());
  v1::ScoreModelResponse response;
  Compute(std::min(config_.max_job_seconds, kLongestScoreSeconds), [&](const Deadline& deadline) {
    const Model model = ModelToScore(Resolve(request.source()), config_.limits);
    const v1::Dataset dataset = datasets_.Get(request.dataset_id());
    const auto read = [&](bool strictly) {
      return Interpret(ReadTables(datasets_, dataset, request.read_options(), config_, deadline),
                       OptionsFor(model, ColumnOptionsFrom(request.read_options()), strictly),
                       config_.limits, deadline);
    };
    Recording recording = read(false);
    if (std::ssize(recording.coordinates) > model.size()) recording = read(true);
    response = ToApi(leastaction::ScoreModel(model, std::move(recording), deadline), model);
  });
  return response;
}

v1::ExportModelResponse Service::ExportModel(const v1::ExportModelRequest& request) {
  v1::ExportModelResponse response;
  Compute(0, [&](const Deadline&) {
    response.set_text(ExportAs(Resolve(request.source()), request.format(), config_.limits));
  });
  return response;
}

}  // namespace leastaction::server
