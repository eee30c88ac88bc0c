#include "client/connection.h"

#include <grpc/support/log.h>
#include <grpcpp/grpcpp.h>

#include <csignal>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <thread>

#include "client/channel.h"
#include "client/failure.h"
#include "client/private_server.h"
#include "client/text.h"
#include "leastaction/v1/service.grpc.pb.h"

namespace leastaction::client {
namespace {

using Clock = std::chrono::system_clock;
using Stub = v1::LeastActionService::Stub;
using std::chrono::seconds;

constexpr seconds kCallTime(300);
constexpr seconds kResumeTime(60);
constexpr size_t kChunkBytes = 512 << 10;

// Holds back the signals that would end the process while the private server's socket has a name.
class SignalsHeld {
 public:
  SignalsHeld() {
    sigset_t held;
    sigemptyset(&held);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&held, signal);
    pthread_sigmask(SIG_BLOCK, &held, &before_);
  }
  ~SignalsHeld() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

void Check(const grpc::Status& status) {
  if (status.ok()) return;
  const char* hint = status.error_code() == grpc::StatusCode::UNAUTHENTICATED
                         ? "; see --token-file and LEASTACTION_TOKEN"
                         : "";
  const int exit_code = ExitCodeFor(status.error_code());
  throw Failure(
      exit_code, status.error_message() + hint,
      exit_code == kExitBadInput || status.error_code() == grpc::StatusCode::RESOURCE_EXHAUSTED);
}

// A proxy that resets a stream or times it out shows as any of these. The server's own internal
// errors say so.
bool BrokeOff(const grpc::Status& status) {
  using grpc::StatusCode;
  const StatusCode code = status.error_code();
  return code == StatusCode::UNAVAILABLE || code == StatusCode::CANCELLED ||
         code == StatusCode::UNKNOWN || code == StatusCode::DEADLINE_EXCEEDED ||
         (code == StatusCode::INTERNAL && !status.error_message().starts_with("internal error"));
}

// Returns false where the server has ended the call.
bool SendFile(const std::string& path, v1::UploadDatasetRequest message,
              grpc::ClientWriter<v1::UploadDatasetRequest>& writer) {
  std::ifstream file;
  if (path != "-") file.open(path, std::ios::binary);
  std::istream& input = path == "-" ? std::cin : file;
  message.mutable_file()->set_name(
      path == "-" ? "standard input" : Printable(std::filesystem::path(path).filename().string()));
  if (input && !writer.Write(message)) return false;
  message.Clear();
  while (input) {
    std::string& chunk = *message.mutable_chunk();
    chunk.resize(kChunkBytes);
    chunk.resize(input.read(chunk.data(), std::ssize(chunk)).gcount());
    if (!chunk.empty() && !writer.Write(message)) return false;
  }
  if (!input.eof() || input.bad())
    throw Failure(kExitBadInput, "cannot read " + path + ": " + std::strerror(errno));
  return true;
}

}  // namespace

struct Connection::Parts {
  std::unique_ptr<grpc::ClientContext> Context() const {
    auto context = std::make_unique<grpc::ClientContext>();
    if (!token.empty()) context->AddMetadata("authorization", "Bearer " + token);
    return context;
  }

  template <typename Request, typename Response>
  Response Unary(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                 const Request& request) const {
    const auto context = Context();
    context->set_deadline(Clock::now() + kCallTime);
    Response response;
    Check((stub.get()->*method)(context.get(), request, &response));
    return response;
  }

  std::optional<PrivateServer> private_server;
  std::string token;
  std::unique_ptr<Stub> stub;
};

Connection::Connection(const ServerOptions& options) : parts_(std::make_unique<Parts>()) {
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
  if (!options.address.empty()) {
    parts_->token = Token(options);
    parts_->stub = v1::LeastActionService::NewStub(Connect(options.address, Credentials(options)));
    return;
  }
  const SignalsHeld held;
  PrivateServer& server = parts_->private_server.emplace();
  const auto credentials = grpc::InsecureChannelCredentials();
  parts_->stub = v1::LeastActionService::NewStub(Connect(server.AwaitAddress(), credentials));
  server.RemoveSocket();
}

Connection::~Connection() = default;

v1::Dataset Connection::Upload(const std::vector<std::string>& paths,
                               const std::string& request_id) {
  const auto context = parts_->Context();
  v1::Dataset dataset;
  const auto writer = parts_->stub->UploadDataset(context.get(), &dataset);
  v1::UploadDatasetRequest first;
  first.set_request_id(request_id);
  try {
    if (std::ranges::all_of(
            paths, [&](const std::string& path) { return SendFile(path, first, *writer); }))
      writer->WritesDone();
  } catch (const Failure&) {
    context->TryCancel();
    writer->Finish();
    throw;
  }
  Check(writer->Finish());
  return dataset;
}

v1::Job Connection::Watch(const std::string& id, int64_t after_sequence,
                          const std::function<void(const v1::JobEvent&)>& on_event) {
  auto request = WithId<v1::WatchJobRequest>(id);
  request.set_after_sequence(after_sequence);
  std::optional<v1::Job> job;
  for (auto give_up = Clock::now() + kResumeTime;;
       std::this_thread::sleep_for(std::chrono::milliseconds(200))) {
    const auto context = parts_->Context();
    const auto opened = Clock::now();
    const auto reader = parts_->stub->WatchJob(context.get(), request);
    for (v1::JobEvent event; reader->Read(&event);) {
      request.set_after_sequence(event.sequence());
      on_event(event);
      if (event.has_job()) job = std::move(*event.mutable_job());
      give_up = Clock::now() + kResumeTime;
    }
    const grpc::Status status = reader->Finish();
    if (job) return *job;
    if (status.ok()) return Call(WithId<v1::GetJobRequest>(id));
    if (parts_->private_server)
      throw Failure(kExitFailure,
                    "the private server ended unexpectedly; it may have run out of memory");
    if (Clock::now() - opened > 2 * kConnectTime) give_up = Clock::now() + kResumeTime;
    if (!BrokeOff(status)) Check(status);
    if (Clock::now() > give_up)
      throw Failure(kExitFailure,
                    "the server is gone (UNAVAILABLE); the job is kept, and 'leastaction watch " +
                        id + "' resumes");
  }
}

v1::ListDatasetsResponse Connection::Call(const v1::ListDatasetsRequest& request) {
  return parts_->Unary(&Stub::ListDatasets, request);
}
google::protobuf::Empty Connection::Call(const v1::DeleteDatasetRequest& request) {
  return parts_->Unary(&Stub::DeleteDataset, request);
}
v1::InspectDatasetResponse Connection::Call(const v1::InspectDatasetRequest& request) {
  return parts_->Unary(&Stub::InspectDataset, request);
}
v1::Job Connection::Call(const v1::CreateJobRequest& request) {
  return parts_->Unary(&Stub::CreateJob, request);
}
v1::Job Connection::Call(const v1::GetJobRequest& request) {
  return parts_->Unary(&Stub::GetJob, request);
}
v1::ListJobsResponse Connection::Call(const v1::ListJobsRequest& request) {
  return parts_->Unary(&Stub::ListJobs, request);
}
v1::Job Connection::Call(const v1::CancelJobRequest& request) {
  return parts_->Unary(&Stub::CancelJob, request);
}
google::protobuf::Empty Connection::Call(const v1::DeleteJobRequest& request) {
  return parts_->Unary(&Stub::DeleteJob, request);
}
v1::PredictResponse Connection::Call(const v1::PredictRequest& request) {
  return parts_->Unary(&Stub::Predict, request);
}
v1::ScoreModelResponse Connection::Call(const v1::ScoreModelRequest& request) {
  return parts_->Unary(&Stub::ScoreModel, request);
}
v1::ExportModelResponse Connection::Call(const v1::ExportModelRequest& request) {
  return parts_->Unary(&Stub::ExportModel, request);
}

}  // namespace leastaction::client
