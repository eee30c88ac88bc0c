#include "server/http/http.h"

#include <fmt/format.h>

#include "core/base/text.h"
#include "server/base/text.h"

namespace leastaction::server {
namespace {

int HttpStatus(Code code) {
  switch (code) {
    case Code::kInvalidArgument:
    case Code::kOutOfRange:
    case Code::kFailedPrecondition:
      return 400;
    case Code::kUnauthenticated:
      return 401;
    case Code::kPermissionDenied:
      return 403;
    case Code::kNotFound:
      return 404;
    case Code::kAborted:
      return 409;
    case Code::kResourceExhausted:
      return 429;
    case Code::kUnimplemented:
      return 501;
    case Code::kUnavailable:
      return 503;
    case Code::kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

class Answered : public Exchange {
 public:
  explicit Answered(HttpResponse response) : response_(std::move(response)) {}
  bool refused() const override { return true; }
  Lane lane() const override { return Lane::kAtOnce; }
  void TakeBody(std::string_view /*bytes*/) override {}
  HttpResponse Finish() override { return std::move(response_); }

 private:
  HttpResponse response_;
};

}  // namespace

std::string HttpRequest::Header(const std::string& name) const {
  const auto found = headers.find(name);
  return found == headers.end() ? "" : found->second;
}

void HttpRequest::SetTarget(std::string_view target) {
  const size_t scheme = target.find("://");
  if (scheme != std::string_view::npos && IsOneOf(Lower(target.substr(0, scheme)), "http https")) {
    target.remove_prefix(scheme + 3);
    const std::string_view authority = target.substr(0, target.find_first_of("/?"));
    headers["host"] = authority;
    target.remove_prefix(authority.size());
  }
  const size_t mark = std::min(target.find('?'), target.size());
  path = mark == 0 ? "/" : target.substr(0, mark);
  query = target.substr(std::min(mark + 1, target.size()));
}

std::unique_ptr<Exchange> Answer(HttpResponse response) {
  return std::make_unique<Answered>(std::move(response));
}

std::string HeadOf(const HttpResponse& response, std::string_view reason, bool keep_alive,
                   bool chunked) {
  std::string text = fmt::format("HTTP/1.1 {} {}\r\nConnection: {}\r\n", response.status, reason,
                                 keep_alive ? "keep-alive" : "close");
  for (const auto& [name, value] : response.headers) text += fmt::format("{}: {}\r\n", name, value);
  if (response.status != 204) text += fmt::format("Content-Type: {}\r\n", response.content_type);
  if (response.status != 204 && !response.stream)
    text += fmt::format("Content-Length: {}\r\n", response.body.size());
  return text + (chunked ? "Transfer-Encoding: chunked\r\n\r\n" : "\r\n");
}

HttpResponse ErrorResponse(const Status& status, int http_status) {
  HttpResponse response{.status = http_status != 0 ? http_status : HttpStatus(status.code)};
  response.body = fmt::format(R"({{"error":{{"code":{},"status":"{}","message":{}}}}})"
                              "\n",
                              response.status, CodeName(status.code), JsonString(status.message));
  if (response.status == 401) response.headers["WWW-Authenticate"] = "Bearer";
  if (response.status == 429 || response.status == 503) response.headers["Retry-After"] = "1";
  return response;
}

}  // namespace leastaction::server
