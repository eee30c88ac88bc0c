#pragma once

#include <memory>

#include "core/base/deadline.h"
#include "server/base/budget.h"
#include "server/config.h"
#include "server/jobs/event_hub.h"
#include "server/service/upload.h"
#include "server/store/dataset_store.h"
#include "server/store/job_store.h"

namespace leastaction::server {

// The API, whichever front it is called from. Failures are exceptions; see CurrentStatus.
// Thread-safe.
class Service {
 public:
  using Empty = google::protobuf::Empty;

  Service(const Config& config, DatasetStore& datasets, JobStore& jobs, EventHub& hub);

  std::unique_ptr<Upload> StartUpload();
  v1::Dataset GetDataset(const v1::GetDatasetRequest& request);
  v1::ListDatasetsResponse ListDatasets(const v1::ListDatasetsRequest& request);
  Empty DeleteDataset(const v1::DeleteDatasetRequest& request);
  v1::InspectDatasetResponse InspectDataset(const v1::InspectDatasetRequest& request);

  v1::Job CreateJob(const v1::CreateJobRequest& request);
  v1::Job GetJob(const v1::GetJobRequest& request);
  v1::ListJobsResponse ListJobs(const v1::ListJobsRequest& request);
  v1::Job CancelJob(const v1::CancelJobRequest& request);
  Empty DeleteJob(const v1::DeleteJobRequest& request);
  std::unique_ptr<EventHub::Subscription> WatchJob(const v1::WatchJobRequest& request,
                                                   std::function<void()> wake);

  // Its memory counts against other forecasts until it is dropped.
  struct HeldForecast {
    std::shared_ptr<void> memory;
    v1::PredictResponse response;
  };
  HeldForecast Predict(const v1::PredictRequest& request);
  v1::ScoreModelResponse ScoreModel(const v1::ScoreModelRequest& request);
  v1::ExportModelResponse ExportModel(const v1::ExportModelRequest& request);

  // Ends the work that calls are doing, and will ask for, with UNAVAILABLE.
  void Stop() { stop_.request_stop(); }

 private:
  v1::Model Resolve(const v1::ModelSource& source);
  // Work that is done within a call takes turns, so that a crowd of calls cannot starve the jobs.
  void Compute(double seconds, const std::function<void(const Deadline&)>& work);
  void CheckRunning() const;

  const Config& config_;
  DatasetStore& datasets_;
  JobStore& jobs_;
  EventHub& hub_;
  Turnstile turns_, early_reads_;
  Budget forecast_memory_;
  std::stop_source stop_;
};

}  // namespace leastaction::server
