#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "client/arguments.h"
#include "leastaction/v1/service.pb.h"

namespace leastaction::client {

// The calls of the API, on a given server or a private one. Each throws Failure. Thread-safe.
class Connection {
 public:
  explicit Connection(const ServerOptions& options);
  ~Connection();

  // The path "-" is standard input.
  v1::Dataset Upload(const std::vector<std::string>& paths, const std::string& request_id);

  // Follows a job to its final event, across restarts of the server, and returns the job.
  v1::Job Watch(const std::string& id, int64_t after_sequence,
                const std::function<void(const v1::JobEvent&)>& on_event);

  v1::ListDatasetsResponse Call(const v1::ListDatasetsRequest& request);
  google::protobuf::Empty Call(const v1::DeleteDatasetRequest& request);
  v1::InspectDatasetResponse Call(const v1::InspectDatasetRequest& request);
  v1::Job Call(const v1::CreateJobRequest& request);
  v1::Job Call(const v1::GetJobRequest& request);
  v1::ListJobsResponse Call(const v1::ListJobsRequest& request);
  v1::Job Call(const v1::CancelJobRequest& request);
  google::protobuf::Empty Call(const v1::DeleteJobRequest& request);
  v1::PredictResponse Call(const v1::PredictRequest& request);
  v1::ScoreModelResponse Call(const v1::ScoreModelRequest& request);
  v1::ExportModelResponse Call(const v1::ExportModelRequest& request);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

template <typename Request>
Request WithId(const std::string& id) {
  Request request;
  request.set_id(id);
  return request;
}

}  // namespace leastaction::client
