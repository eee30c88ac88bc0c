#include "core/base/text.h"
#include "server/convert/json.h"
#include "server/http/multipart.h"
#include "server/http/query.h"
#include "server/http/routes.h"
#include "server/service/service.h"

namespace leastaction::server {
namespace {

// The body is one file as it is, several as a form, or an UploadDatasetBatch in JSON.
class UploadCall : public RouteCall {
 public:
  UploadCall(Service& service, const HttpRequest& request, bool then_fit)
      : service_(service), upload_(service.StartUpload()), then_fit_(then_fit) {
    std::string name = "upload";
    for (const auto& [key, value] : ParseQuery(request.query)) {
      if (key == "name") {
        name = value;
      } else if (IsOneOf(key, "request_id request-id requestId")) {
        upload_->SetRequestId(value);
        job_.set_request_id(value);
      } else if (!then_fit || !SetOption(job_, key, value)) {
        ThrowUnknownParameter(key);
      }
    }
    const std::string type = request.Header("content-type");
    json_ = Lower(type).starts_with("application/json");
    if (Lower(type).starts_with("multipart/form-data")) {
      form_.emplace(
          type, MultipartReader::Sink{[this](const std::string& file) { StartFile(file); },
                                      [this](std::string_view bytes) { upload_->AddText(bytes); }});
    } else if (!json_) {
      upload_->CheckSize(request.content_length);
      StartFile(name);
    }
  }

  void TakeBody(std::string_view bytes) override {
    if (json_) return RouteCall::TakeBody(bytes);
    form_ ? form_->Take(bytes) : upload_->AddText(bytes);
  }

  HttpResponse Finish() override {
    if (form_) form_->Finish();
    v1::UploadDatasetBatch batch;
    ReadRequest("", batch);
    for (const v1::UploadDatasetRequest& message : batch.messages()) {
      upload_->Take(message);
      if (!message.request_id().empty()) job_.set_request_id(message.request_id());
    }
    const v1::Dataset dataset = upload_->Finish();
    return {.body = (then_fit_ ? ToJson(Fit(dataset)) : ToJson(dataset)) + "\n"};
  }

 private:
  void StartFile(const std::string& name) {
    v1::FileStart start;
    start.set_name(name);
    upload_->StartFile(start);
  }

  v1::Job Fit(const v1::Dataset& dataset) {
    job_.set_dataset_id(dataset.id());
    v1::Job job;
    try {
      job = service_.CreateJob(job_);
    } catch (const StoreError&) {
      throw;  // The job may exist after all.
    } catch (const std::exception&) {
      DropIfNew(dataset);
      throw;
    }
    if (job.dataset_id() != dataset.id()) DropIfNew(dataset);
    return job;
  }

  // The caller never learns the id of a dataset that no job names, so nobody else could delete it.
  void DropIfNew(const v1::Dataset& dataset) {
    v1::DeleteDatasetRequest removal;
    removal.set_id(dataset.id());
    if (dataset.id() == upload_->id()) service_.DeleteDataset(removal);
  }

  Service& service_;
  std::unique_ptr<Upload> upload_;
  bool then_fit_;
  bool json_ = false;
  std::optional<MultipartReader> form_;
  v1::CreateJobRequest job_;
};

}  // namespace

std::unique_ptr<RouteCall> BeginUpload(Service& service, const HttpRequest& request,
                                       bool then_fit) {
  return std::make_unique<UploadCall>(service, request, then_fit);
}

}  // namespace leastaction::server
