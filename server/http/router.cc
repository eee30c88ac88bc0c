#include "server/http/router.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "server/application.h"
#include "server/base/inflater.h"
#include "server/base/text.h"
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
      : gate_(application.gate()),
        ticket_{"http", route.operation},
        lane_(route.lane),
        headers_(std::move(headers)) {
    Attempt([&] {
      gate_.Admit(ticket_, request.Header("authorization"));
      CheckLength(route, request, id);
      SetEncoding(Lower(Trim(request.Header("content-encoding"))));
      call_ = route.begin(application.service(), request, id);
    });
  }

  bool refused() const override { return !status_.ok(); }
  Lane lane() const override { return call_ ? lane_ : Lane::kAtOnce; }
  void TakeBody(std::string_view bytes) override {
    Attempt([&] { inflater_ ? inflater_->Take(bytes) : call_->TakeBody(bytes); });
  }

  HttpResponse Finish() override {
    HttpResponse response;
    if (status_.code == Code::kOutOfRange) http_status_ = 413;
    if (inflater_) Attempt([&] { inflater_->Finish(); });
    Attempt([&] { response = call_->Finish(); });
    gate_.Count(ticket_, status_);
    if (!status_.ok()) response = ErrorResponse(status_, http_status_);
    response.headers.merge(headers_);
    return response;
  }

 private:
  // Calls such as a cancel need no body, and others may have their fields in the query.
  void CheckLength(const Route& route, const HttpRequest& request, const std::string& id) {
    if (request.framed || route.input == Route::Input::kQuery ||
        (route.input == Route::Input::kJson && !(id.empty() && request.query.empty())))
      return;
    http_status_ = 411;
    throw InputError("the request needs a Content-Length, or Transfer-Encoding: chunked");
  }

  void SetEncoding(const std::string& encoding) {
    if (encoding.empty() || encoding == "identity") return;
    if (IsOneOf(encoding, "gzip x-gzip deflate")) {
      inflater_.emplace([this](std::string_view bytes) { call_->TakeBody(bytes); });
      return;
    }
    http_status_ = 415;
    headers_["Accept-Encoding"] = "gzip, deflate";
    throw InputError("the Content-Encoding " + Quote(encoding) + " is not known; use gzip");
  }

  void Attempt(const std::function<void()>& step) {
    try {
      if (status_.ok()) step();
    } catch (const std::exception&) {
      status_ = CurrentStatus();
    }
  }

  const Gate& gate_;
  Gate::Call ticket_;
  Lane lane_;
  Headers headers_;
  std::optional<Inflater> inflater_;
  int http_status_ = 0;
  std::unique_ptr<RouteCall> call_;
  Status status_;
};

std::optional<HttpResponse> Probe(const Application& application, const HttpRequest& request) {
  if (request.path != "/healthz" && request.path != "/readyz") return std::nullopt;
  if (request.path == "/healthz" || application.ready())
    return HttpResponse{.content_type = "text/plain", .body = "ok\n"};
  return ErrorResponse(
      {Code::kUnavailable, "the server is stopping, or its store is full or does not answer"});
}

HttpResponse NotFound(const HttpRequest& request) {
  return ErrorResponse({Code::kNotFound, "there is nothing at " + Quote(request.path)});
}

// The page links its files from "./". Under a proxy's prefix, only a relative path finds the root.
std::string PageAt(std::string_view page, const std::string& path) {
  constexpr std::ptrdiff_t kDeepest = 8;
  std::string root = "\"./";
  for (auto depth = std::min(std::ranges::count(path, '/'), kDeepest); depth > 1; --depth)
    root += "../";
  return Substitute(std::string(page), {{"\"./", root}});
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
            .body = name == "/index.html" ? PageAt(*asset, request.path) : std::string(*asset),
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
