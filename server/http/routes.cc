#include "server/http/routes.h"

#include <fmt/format.h>

#include "core/base/error.h"
#include "server/convert/json.h"
#include "server/http/query.h"
#include "server/service/service.h"

namespace leastaction::server {
namespace {

template <typename Request, typename Response>
class UnaryCall : public RouteCall {
 public:
  using Method = Response (Service::*)(const Request&);

  UnaryCall(Service& service, Method method, std::string query, std::string id)
      : service_(service), method_(method), query_(std::move(query)), id_(std::move(id)) {}

  HttpResponse Finish() override {
    Request request;
    ReadRequest(query_, request);
    if constexpr (requires { request.set_id(id_); }) request.set_id(id_);
    return {.body = ToJson((service_.*method_)(request)) + "\n"};
  }

 private:
  Service& service_;
  Method method_;
  std::string query_, id_;
};

template <typename Request, typename Response>
Route Unary(const std::string& verb, const char* path, const char* operation,
            Response (Service::*method)(const Request&), Lane lane = Lane::kQuick) {
  return {verb,
          path,
          operation,
          verb == "POST" ? Route::Input::kJson : Route::Input::kQuery,
          Request::descriptor(),
          Response::descriptor(),
          [method](Service& service, const HttpRequest& request, const std::string& id) {
            return std::make_unique<UnaryCall<Request, Response>>(service, method, request.query,
                                                                  id);
          },
          lane};
}

Route::Begin Uploading(bool then_fit) {
  return [then_fit](Service& service, const HttpRequest& request, const std::string&) {
    return BeginUpload(service, request, then_fit);
  };
}

}  // namespace

void RouteCall::TakeBody(std::string_view bytes) {
  if (body_.size() + bytes.size() > kLargestJsonBody)
    throw LimitError(fmt::format("a JSON body may have at most {} bytes", kLargestJsonBody));
  body_ += bytes;
}

void RouteCall::ReadRequest(const std::string& query, google::protobuf::Message& request) const {
  FromJson(body_, "the body", request);
  for (const auto& [name, value] : ParseQuery(query)) {
    if (!SetField(request, name, value)) ThrowUnknownParameter(name);
  }
}

std::vector<Route> ApiRoutes() {
  using Input = Route::Input;
  return {
      {"POST", "/v1/fit", "Fit", Input::kFileAndOptions, v1::UploadDatasetBatch::descriptor(),
       v1::Job::descriptor(), Uploading(true), Lane::kUpload},
      {"POST", "/v1/datasets", "UploadDataset", Input::kFile, v1::UploadDatasetBatch::descriptor(),
       v1::Dataset::descriptor(), Uploading(false), Lane::kUpload},
      Unary("GET", "/v1/datasets", "ListDatasets", &Service::ListDatasets),
      Unary("GET", "/v1/datasets/{id}", "GetDataset", &Service::GetDataset),
      Unary("DELETE", "/v1/datasets/{id}", "DeleteDataset", &Service::DeleteDataset),
      Unary("POST", "/v1/datasets/{id}/inspect", "InspectDataset", &Service::InspectDataset,
            Lane::kCompute),
      Unary("POST", "/v1/jobs", "CreateJob", &Service::CreateJob, Lane::kUpload),
      Unary("GET", "/v1/jobs", "ListJobs", &Service::ListJobs),
      Unary("GET", "/v1/jobs/{id}", "GetJob", &Service::GetJob),
      Unary("DELETE", "/v1/jobs/{id}", "DeleteJob", &Service::DeleteJob),
      Unary("POST", "/v1/jobs/{id}/cancel", "CancelJob", &Service::CancelJob),
      {"GET", "/v1/jobs/{id}/events", "WatchJob", Input::kQuery, v1::WatchJobRequest::descriptor(),
       v1::JobEvent::descriptor(), BeginWatch},
      {"POST", "/v1/predict", "Predict", Input::kJson, v1::PredictRequest::descriptor(),
       v1::PredictResponse::descriptor(), BeginForecast, Lane::kCompute},
      Unary("POST", "/v1/score", "ScoreModel", &Service::ScoreModel, Lane::kCompute),
      Unary("POST", "/v1/export", "ExportModel", &Service::ExportModel, Lane::kCompute),
  };
}

}  // namespace leastaction::server
