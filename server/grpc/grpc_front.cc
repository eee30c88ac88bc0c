#include "server/grpc/grpc_front.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>

#include "leastaction/v1/service.grpc.pb.h"
#include "server/application.h"
#include "server/grpc/stream_guard.h"

namespace leastaction::server {
namespace {

using Context = grpc::ServerContext;

// Lets a watcher's thread sleep until the hub wakes it.
class Bell {
 public:
  void Ring() {
    const std::lock_guard lock(mutex_);
    rung_ = true;
    changed_.notify_one();
  }
  void Wait(std::chrono::milliseconds most) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, most, [&] { return rung_; });
    rung_ = false;
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  bool rung_ = false;
};

class Handler final : public v1::LeastActionService::Service {
 public:
  explicit Handler(Application& application)
      : gate_(application.gate()),
        service_(application.service()),
        streams_(application.config()) {}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names.
#define LEASTACTION_UNARY(Method, Response)                                                     \
  grpc::Status Method(Context* context, const v1::Method##Request* request, Response* response) \
      override {                                                                                \
    return Run(*context, #Method, [&] { *response = service_.Method(*request); });              \
  }
  // NOLINTEND(bugprone-macro-parentheses)
  LEASTACTION_UNARY(GetDataset, v1::Dataset)
  LEASTACTION_UNARY(ListDatasets, v1::ListDatasetsResponse)
  LEASTACTION_UNARY(DeleteDataset, google::protobuf::Empty)
  LEASTACTION_UNARY(InspectDataset, v1::InspectDatasetResponse)
  LEASTACTION_UNARY(CreateJob, v1::Job)
  LEASTACTION_UNARY(GetJob, v1::Job)
  LEASTACTION_UNARY(ListJobs, v1::ListJobsResponse)
  LEASTACTION_UNARY(CancelJob, v1::Job)
  LEASTACTION_UNARY(DeleteJob, google::protobuf::Empty)
  LEASTACTION_UNARY(Predict, v1::PredictResponse)
  LEASTACTION_UNARY(ScoreModel, v1::ScoreModelResponse)
  LEASTACTION_UNARY(ExportModel, v1::ExportModelResponse)
#undef LEASTACTION_UNARY

  grpc::Status UploadDataset(Context* context, grpc::ServerReader<v1::UploadDatasetRequest>* reader,
                             v1::Dataset* response) override {
    return Run(*context, "UploadDataset", [&] {
      StreamGuard::Stream stream(streams_, [&] { context->TryCancel(); });
      const std::unique_ptr<Upload> upload = service_.StartUpload();
      for (v1::UploadDatasetRequest message; stream.Await([&] { return reader->Read(&message); });)
        upload->Take(message);
      // A stream that broke off ends as quietly as a whole one. Only on a whole one can headers
      // still be sent.
      reader->SendInitialMetadata();
      if (context->IsCancelled()) throw ServiceError(Code::kCancelled, "the upload broke off");
      *response = upload->Finish();
    });
  }

  grpc::Status WatchJob(Context* context, const v1::WatchJobRequest* request,
                        grpc::ServerWriter<v1::JobEvent>* writer) override {
    return Run(*context, "WatchJob", [&] {
      StreamGuard::Stream stream(streams_, [&] { context->TryCancel(); });
      Bell bell;
      const auto subscription = service_.WatchJob(*request, [&] { bell.Ring(); });
      while (!subscription->finished()) {
        const EventPtr event = subscription->Next();
        if (!event) bell.Wait(std::chrono::seconds(1));
        if (event ? !stream.Await([&] { return writer->Write(event->message()); })
                  : context->IsCancelled()) {
          throw ServiceError(Code::kCancelled, "the watcher left");
        }
      }
    });
  }

 private:
  grpc::Status Run(const Context& context, const char* method,
                   const std::function<void()>& body) const {
    const auto header = context.client_metadata().find("authorization");
    const std::string_view authorization =
        header == context.client_metadata().end()
            ? std::string_view()
            : std::string_view(header->second.data(), header->second.size());
    const Status status = gate_.Run({"grpc", method}, authorization, body);
    return {static_cast<grpc::StatusCode>(status.code), status.message};
  }

  const Gate& gate_;
  server::Service& service_;
  StreamGuard streams_;
};

std::shared_ptr<grpc::ServerCredentials> Credentials(const Config& config) {
  if (config.tls_key.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options;
  options.pem_key_cert_pairs.push_back({ReadSettingFile(config.tls_key, "--tls-key"),
                                        ReadSettingFile(config.tls_certificate, "--tls-cert")});
  if (!config.tls_client_ca.empty()) {
    options.pem_root_certs = ReadSettingFile(config.tls_client_ca, "--tls-client-ca");
    options.client_certificate_request = GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
  }
  return grpc::SslServerCredentials(options);
}

}  // namespace

struct GrpcFront::Parts {
  explicit Parts(Application& application) : handler(application) {}

  Handler handler;
  std::unique_ptr<grpc::Server> server;
  std::string address;
  std::optional<Ticker> health;
};

GrpcFront::GrpcFront(Application& application) : parts_(std::make_unique<Parts>(application)) {
  const Config& config = application.config();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddListeningPort(config.listen, Credentials(config), &port);
  builder.RegisterService(&parts_->handler);
  // Otherwise a second server on the same port would silently take half the calls.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_IDLE_MS, 300'000);
  // Each stream has a thread; those beyond the streams' limit keep the other calls served.
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(config.max_connections + 256));
  parts_->server = builder.BuildAndStart();
  if (!parts_->server)
    throw std::runtime_error("--listen: cannot serve on " + config.listen +
                             "; is it in use, or are the TLS files wrong?");
  parts_->address =
      config.listen.starts_with("unix:")
          ? config.listen
          : config.listen.substr(0, config.listen.rfind(':')) + ":" + std::to_string(port);
  grpc::HealthCheckServiceInterface* health = parts_->server->GetHealthCheckService();
  health->SetServingStatus(v1::LeastActionService::service_full_name(), true);
  parts_->health.emplace(
      std::chrono::milliseconds(100), [health, &application, was = true]() mutable {
        if (const bool ready = application.ready(); std::exchange(was, ready) != ready)
          health->SetServingStatus(ready);
      });
}

GrpcFront::~GrpcFront() {
  parts_->health.reset();
  parts_->server->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(2));
}

const std::string& GrpcFront::address() const { return parts_->address; }

}  // namespace leastaction::server
