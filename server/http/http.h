// What the HTTP listener and its handlers say to each other, free of any library's types.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "server/base/status.h"

namespace leastaction::server {

struct HttpRequest {
  // Empty for a header that is absent. `name` is in lower case.
  std::string Header(const std::string& name) const;
  // Sets the path and the query, and the host if the target is a whole URL, as proxies send it.
  void SetTarget(std::string_view target);

  std::string method;
  std::string path;
  std::string query;
  std::map<std::string, std::string> headers;
  int64_t content_length = 0;  // Zero where it is not announced.
  bool framed = false;         // Whether it has a length, or comes in chunks.
  // Tells the listener, from any thread, that the response's stream has more.
  std::function<void()> wake;
};

// A response body that goes on.
class BodyStream {
 public:
  virtual ~BodyStream() = default;
  // What there is to send now, which may be nothing.
  virtual std::string Poll() = 0;
  virtual bool finished() const = 0;
};

struct HttpResponse {
  int status = 200;
  std::string content_type = "application/json";
  std::string body;
  std::map<std::string, std::string> headers;
  std::shared_ptr<BodyStream> stream;  // If set, it takes the place of the body.
};

// The status line and the headers, up to and with the empty line.
std::string HeadOf(const HttpResponse& response, std::string_view reason, bool keep_alive,
                   bool chunked);

// Each kind of work has its own threads, so that none waits behind another.
enum class Lane {
  kAtOnce,  // Never blocks.
  kQuick,
  kUpload,
  kCompute,
};

// One request being served. Its methods may block, are called one at a time, and never throw.
class Exchange {
 public:
  virtual ~Exchange() = default;
  // Whether the response is settled, so that the rest of the body need not be read.
  virtual bool refused() const = 0;
  virtual Lane lane() const = 0;
  virtual void TakeBody(std::string_view bytes) = 0;
  virtual HttpResponse Finish() = 0;
};

// Called for each request, from several threads. It must neither block nor throw.
using HttpHandler = std::function<std::unique_ptr<Exchange>(const HttpRequest&)>;

// An exchange whose answer is known from the start.
std::unique_ptr<Exchange> Answer(HttpResponse response);

// {"error": {"code": 404, "status": "NOT_FOUND", "message": "…"}}, as Google's APIs have it. An
// `http_status` of zero takes the one that matches the code.
HttpResponse ErrorResponse(const Status& status, int http_status = 0);

}  // namespace leastaction::server
