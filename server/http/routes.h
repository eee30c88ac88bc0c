#pragma once

#include <google/protobuf/message.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "server/http/http.h"

namespace leastaction::server {

class Service;

inline constexpr size_t kLargestJsonBody = 4 << 20;

// One call that has been admitted. Unlike an Exchange, it reports failure by throwing.
class RouteCall {
 public:
  virtual ~RouteCall() = default;
  // By default the body is collected, as JSON must be.
  virtual void TakeBody(std::string_view bytes);
  virtual HttpResponse Finish() = 0;

 protected:
  // Fills a message from the body, and then from the query.
  void ReadRequest(const std::string& query, google::protobuf::Message& request) const;

 private:
  std::string body_;
};

struct Route {
  enum class Input {
    kQuery,           // The request's fields are query parameters.
    kJson,            // The request is the body.
    kFile,            // The body is a file.
    kFileAndOptions,  // … and the query holds a job's options.
  };
  // `id` is what stood in the path for {id}. It must not block.
  using Begin = std::function<std::unique_ptr<RouteCall>(Service&, const HttpRequest&,
                                                         const std::string& id)>;

  std::string method;
  std::string path;
  std::string operation;  // The RPC's name, or "Fit".
  Input input;
  const google::protobuf::Descriptor* request;
  const google::protobuf::Descriptor* response;
  Begin begin;
  Lane lane = Lane::kQuick;
};

// The API under /v1. Both the router and the OpenAPI description are made from this list.
std::vector<Route> ApiRoutes();

std::string DescribeAsOpenApi(const std::vector<Route>& routes);

// For routes.cc.
std::unique_ptr<RouteCall> BeginUpload(Service& service, const HttpRequest& request, bool then_fit);
std::unique_ptr<RouteCall> BeginForecast(Service& service, const HttpRequest& request,
                                         const std::string& id);
std::unique_ptr<RouteCall> BeginWatch(Service& service, const HttpRequest& request,
                                      const std::string& id);

}  // namespace leastaction::server
