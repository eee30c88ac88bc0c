#include "server/http/router.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/text.h"
#include "server/application.h"
#include "server/http/origin.h"
#include "server/http/routes.h"
#include "server/web/assets.h"

namespace leastaction::server {
namespace {

// What stands for {id}, if the path is the route's.
std::optional<std::string> Match(const std::string& pattern, const std::string& path) {
  const size_t hole = pattern.find("{id}");
  if (hole == std::string::npos)
    return pattern == path ? std::optional<std::string>("") : std::nullopt;
  if (!path.starts_with(pattern.substr(0, hole))) return std::nullopt;
  const size_t end = std::min(path.find('/', hole), path.size());
  if (end == hole || path.substr(end) != pattern.substr(hole + 4)) return std::nullopt;
  return path.substr(hole, end - hole);
}

// Runs a route behind the gate, and turns what it throws into a response.
class ApiExchange : public Exchange {
 public:
  ApiExchange(Application& application, const Route& route, const HttpRequest& request,
              const std::string& id, Headers headers)
      : gate_(application.gate()), ticket_{"http", route.operation}, headers_(std::move(headers)) {
    Attempt([&] {
      gate_.Admit(ticket_, request.Header("authorization"));
      call_ = route.begin(application.service(), request, id);
    });
  }

  bool refused() const override { return !status_.ok(); }
  void TakeBody(std::string_view bytes) override {
    Attempt([&] { call_->TakeBody(bytes); });
  }

  HttpResponse Finish() override {
    HttpResponse response;
    const bool body_too_large = status_.code == Code::kOutOfRange;
    Attempt([&] { response = call_->Finish(); });
    gate_.Count(ticket_, status_);
    if (!status_.ok()) response = ErrorResponse(status_, body_too_large ? 413 : 0);
    response.headers.merge(headers_);
    return response;
  }

 private:
  void Attempt(const std::function<void()>& step) {
    try {
      if (status_.ok()) step();
    } catch (const std::exception&) {
      status_ = CurrentStatus();
    }
  }

  const Gate& gate_;
  Gate::Call ticket_;
  Headers headers_;
  std::unique_ptr<RouteCall> call_;
  Status status_;
};

std::optional<HttpResponse> Probe(const Application& application, const HttpRequest& request) {
  if (request.path != "/healthz" && request.path != "/readyz") return std::nullopt;
  if (request.path == "/healthz" || application.ready())
    return HttpResponse{.content_type = "text/plain", .body = "ok\n"};
  return ErrorResponse(
      {Code::kUnavailable, "the server is stopping, or its store does not answer"});
}

HttpResponse NotFound(const HttpRequest& request) {
  return ErrorResponse({Code::kNotFound, "there is nothing at " + Quote(request.path)});
}

class Router {
 public:
  explicit Router(Application& application)
      : application_(application), routes_(ApiRoutes()), description_(DescribeAsOpenApi(routes_)) {}

  std::unique_ptr<Exchange> operator()(const HttpRequest& request) const {
    if (std::optional<HttpResponse> probe = Probe(application_, request))
      return Answer(std::move(*probe));
    Headers headers;
    const Status access = CheckOrigin(application_.config(), request, headers);
    std::vector<std::string> methods;
    for (const Route& route : routes_) {
      const std::optional<std::string> id = Match(route.path, request.path);
      if (!id || !access.ok()) continue;
      if (route.method == request.method)
        return std::make_unique<ApiExchange>(application_, route, request, *id, std::move(headers));
      methods.push_back(route.method);
    }
    HttpResponse response = access.ok() ? Otherwise(request, methods) : ErrorResponse(access);
    response.headers.merge(headers);
    return Answer(std::move(response));
  }

 private:
  // `methods` are those that the path does take.
  HttpResponse Otherwise(const HttpRequest& request,
                         const std::vector<std::string>& methods) const {
    if (request.method == "OPTIONS") return {.status = 204};
    if (!methods.empty()) {
      const std::string allowed = fmt::to_string(fmt::join(methods, ", "));
      HttpResponse response =
          ErrorResponse({Code::kUnimplemented, "this path takes only " + allowed}, 405);
      response.headers["Allow"] = allowed;
      return response;
    }
    if (request.method != "GET") return NotFound(request);
    if (request.path == "/v1/openapi.json") return {.body = description_};
    const std::string name =
        request.path == "/" || request.path.starts_with("/jobs") ? "/index.html" : request.path;
    const std::optional<std::string_view> asset =
        name.starts_with('/') ? FindAsset(name) : std::nullopt;
    if (!asset) return NotFound(request);
    return {.content_type = MediaType(name),
            .body = std::string(*asset),
            .headers = {{"Cache-Control", "no-cache"}}};
  }

  Application& application_;
  std::vector<Route> routes_;
  std::string description_;
};

}  // namespace

HttpHandler MakeFrontHandler(Application& application) { return Router(application); }

HttpHandler MakeMetricsHandler(Application& application) {
  return [&application](const HttpRequest& request) {
    if (request.path == "/metrics")
      return Answer(
          {.content_type = "text/plain; version=0.0.4", .body = application.metrics().Text()});
    return Answer(Probe(application, request).value_or(NotFound(request)));
  };
}

}  // namespace leastaction::server
