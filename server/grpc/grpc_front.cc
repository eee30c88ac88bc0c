#include "server/grpc/grpc_front.h"

#include <grpcpp/grpcpp.h>

#include <list>

#include "leastaction/v1/service.grpc.pb.h"
#include "server/application.h"
#include "server/grpc/raw_call.h"
#include "server/grpc/standard_services.h"

namespace leastaction::server {
namespace {

using Context = grpc::ServerContext;

// For messages on their way in, whose size gRPC learns only when it has them whole.
constexpr size_t kTransportBytes = size_t{512} << 20;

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

// On the wire every kind of call is a stream each way, and each is served as one; see RawCall.
class Handler final : public grpc::Service {
 public:
  explicit Handler(Application& application)
      : gate_(application.gate()),
        service_(application.service()),
        streams_(application.config()),
        open_streams_(application.config()) {
    using Api = server::Service;
    AddUnary("GetDataset", &Api::GetDataset);
    AddUnary("ListDatasets", &Api::ListDatasets);
    AddUnary("DeleteDataset", &Api::DeleteDataset);
    AddUnary("InspectDataset", &Api::InspectDataset);
    AddUnary("CreateJob", &Api::CreateJob);
    AddUnary("GetJob", &Api::GetJob);
    AddUnary("ListJobs", &Api::ListJobs);
    AddUnary("CancelJob", &Api::CancelJob);
    AddUnary("DeleteJob", &Api::DeleteJob);
    AddUnary("ScoreModel", &Api::ScoreModel);
    AddUnary("ExportModel", &Api::ExportModel);
    Add("Predict", false, [this](RawCall& call) {
      call.Write(service_.Predict(call.Receive<v1::PredictRequest>()).response);
    });
    Add("UploadDataset", true, [this](RawCall& call) { UploadDataset(call); });
    Add("WatchJob", true, [this](RawCall& call) { WatchJob(call); });
    AddOpen("/grpc.health.v1.Health/Check", false,
            [&application](RawCall& call) { CheckHealth(application, call); });
    AddOpen("/grpc.health.v1.Health/Watch", true,
            [&application](RawCall& call) { WatchHealth(application, call); });
    AddOpen("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", true, Reflect);
  }

 private:
  using Body = std::function<void(RawCall&)>;

  void Register(std::string path,
                const std::function<grpc::Status(Handler*, Context*, RawCall::Wire*)>& serve) {
    AddMethod(new grpc::internal::RpcServiceMethod(
        paths_.emplace_back(std::move(path)).c_str(), grpc::internal::RpcMethod::BIDI_STREAMING,
        new grpc::internal::BidiStreamingHandler<Handler, grpc::ByteBuffer, grpc::ByteBuffer>(
            serve, this)));
  }

  void Add(const char* method, bool lasts, const Body& body) {
    Register(std::string("/") + v1::LeastActionService::service_full_name() + "/" + method,
             [=, this](Handler*, Context* context, RawCall::Wire* wire) {
               return Run(*context, method, [&] {
                 RawCall call(*context, *wire, streams_, lasts);
                 body(call);
               });
             });
  }

  // One that needs no token, and is not counted.
  void AddOpen(const char* path, bool lasts, const Body& body) {
    Register(path, [=, this](Handler*, Context* context, RawCall::Wire* wire) {
      Status status;
      try {
        RawCall call(*context, *wire, open_streams_, lasts);
        body(call);
      } catch (const std::exception&) {
        status = CurrentStatus();
      }
      return grpc::Status(static_cast<grpc::StatusCode>(status.code), status.message);
    });
  }

  template <typename Request, typename Response>
  void AddUnary(const char* name, Response (server::Service::*method)(const Request&)) {
    Add(name, false,
        [this, method](RawCall& call) { call.Write((service_.*method)(call.Receive<Request>())); });
  }

  void UploadDataset(RawCall& call) {
    const std::unique_ptr<Upload> upload = service_.StartUpload();
    for (v1::UploadDatasetRequest message; call.Read(message);) upload->Take(message);
    call.Write(upload->Finish());
  }

  void WatchJob(RawCall& call) {
    Bell bell;
    const auto subscription =
        service_.WatchJob(call.Receive<v1::WatchJobRequest>(), [&] { bell.Ring(); });
    while (!subscription->finished()) {
      if (const EventPtr event = subscription->Next()) {
        call.Write(event->message());
      } else {
        bell.Wait(std::chrono::seconds(1));
        call.CheckClient();
      }
    }
  }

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
  StreamGuard open_streams_;  // Apart, so that callers without a token cannot keep the others out.
  std::list<std::string> paths_;  // gRPC keeps only pointers to them.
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
};

GrpcFront::GrpcFront(Application& application) : parts_(std::make_unique<Parts>(application)) {
  const Config& config = application.config();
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
  builder.SetResourceQuota(grpc::ResourceQuota()
                               .SetMaxThreads(2 * config.max_connections + 256)
                               .Resize(kTransportBytes));
  // RawCall does both, and can tell their faults from the end of a stream.
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
  builder.SetMaxReceiveMessageSize(INT_MAX);
  parts_->server = builder.BuildAndStart();
  if (!parts_->server)
    throw std::runtime_error("--listen: cannot serve on " + config.listen +
                             "; is it in use, or are the TLS files wrong?");
  parts_->address =
      config.listen.starts_with("unix:")
          ? config.listen
          : config.listen.substr(0, config.listen.rfind(':')) + ":" + std::to_string(port);
}

GrpcFront::~GrpcFront() {
  parts_->server->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(2));
}

const std::string& GrpcFront::address() const { return parts_->address; }

}  // namespace leastaction::server
