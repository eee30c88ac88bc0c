#include "server/grpc/standard_services.h"

#include <google/protobuf/descriptor.pb.h>

#include <thread>

#include "grpc/health/v1/health.pb.h"
#include "grpc/reflection/v1alpha/reflection.pb.h"
#include "server/application.h"

namespace leastaction::server {
namespace {

namespace health = grpc::health::v1;
namespace reflection = grpc::reflection::v1alpha;
using google::protobuf::DescriptorPool;
using google::protobuf::FileDescriptor;

constexpr const char* kService = "leastaction.v1.LeastActionService";

health::HealthCheckResponse HealthOf(const Application& application, const std::string& service) {
  health::HealthCheckResponse response;
  response.set_status(!service.empty() && service != kService ? response.SERVICE_UNKNOWN
                      : application.ready()                   ? response.SERVING
                                                              : response.NOT_SERVING);
  return response;
}

void AddWithImports(const FileDescriptor& file, std::set<const FileDescriptor*>& added,
                    reflection::FileDescriptorResponse& response) {
  if (!added.insert(&file).second) return;
  google::protobuf::FileDescriptorProto proto;
  file.CopyTo(&proto);
  response.add_file_descriptor_proto(proto.SerializeAsString());
  for (int k = 0; k < file.dependency_count(); ++k)
    AddWithImports(*file.dependency(k), added, response);
}

reflection::ServerReflectionResponse Describe(const reflection::ServerReflectionRequest& request) {
  const DescriptorPool& pool = *DescriptorPool::generated_pool();
  reflection::ServerReflectionResponse response;
  response.set_valid_host(request.host());
  *response.mutable_original_request() = request;
  const FileDescriptor* file =
      request.has_file_by_filename()
          ? pool.FindFileByName(request.file_by_filename())
          : pool.FindFileContainingSymbol(request.file_containing_symbol());
  if (request.has_list_services()) {
    for (const char* name :
         {kService, "grpc.health.v1.Health", "grpc.reflection.v1alpha.ServerReflection"})
      response.mutable_list_services_response()->add_service()->set_name(name);
  } else if (file != nullptr) {
    std::set<const FileDescriptor*> added;
    AddWithImports(*file, added, *response.mutable_file_descriptor_response());
  } else if (const std::string& type = request.all_extension_numbers_of_type();
             pool.FindMessageTypeByName(type) != nullptr) {
    response.mutable_all_extension_numbers_response()->set_base_type_name(type);
  } else {
    response.mutable_error_response()->set_error_code(static_cast<int>(Code::kNotFound));
    response.mutable_error_response()->set_error_message("there is no such file or symbol");
  }
  return response;
}

}  // namespace

void CheckHealth(const Application& application, RawCall& call) {
  const auto response = HealthOf(application, call.Receive<health::HealthCheckRequest>().service());
  if (response.status() == response.SERVICE_UNKNOWN)
    throw ServiceError(Code::kNotFound, "there is no such service");
  call.Write(response);
}

void WatchHealth(const Application& application, RawCall& call) {
  const std::string service = call.Receive<health::HealthCheckRequest>().service();
  for (int told = -1;; std::this_thread::sleep_for(std::chrono::milliseconds(100))) {
    const auto response = HealthOf(application, service);
    if (std::exchange(told, response.status()) != response.status()) call.Write(response);
    call.CheckClient();
  }
}

void Reflect(RawCall& call) {
  for (reflection::ServerReflectionRequest request; call.Read(request);)
    call.Write(Describe(request));
}

}  // namespace leastaction::server
