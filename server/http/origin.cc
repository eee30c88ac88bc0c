#include "server/http/origin.h"

#include <algorithm>

#include "core/base/text.h"

namespace leastaction::server {
namespace {

bool Lists(const std::vector<std::string>& list, const std::string& item) {
  return std::ranges::any_of(list, [&](const std::string& entry) {
    return entry == "*" || Lower(entry) == item || Lower(entry) == item + "/";
  });
}

}  // namespace

Status CheckOrigin(const Config& config, const HttpRequest& request, Headers& headers) {
  headers = {{"Cache-Control", "no-store"},
             {"Content-Security-Policy",
              "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
              "object-src 'none'; "
              "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"},
             {"Cross-Origin-Resource-Policy", "same-origin"},
             {"Referrer-Policy", "same-origin"},
             {"Vary", "Origin"},
             {"X-Content-Type-Options", "nosniff"}};
  // A page can point its own name at 127.0.0.1, and would then count as the same origin.
  const std::string host = Lower(request.Header("host"));
  const std::string name = SplitAddress(host).first;
  if (IsLoopback(config.http) && config.token_file.empty() && !host.empty() &&
      (name == "unix" || !IsLoopback(name)) && name != "::1" &&
      !Lists(config.allowed_hosts, name)) {
    return {Code::kPermissionDenied, "this server is local, and does not answer to the name " +
                                         Quote(name) + "; see --allow-host"};
  }
  const std::string origin = Lower(request.Header("origin"));
  if (origin.empty() || origin == "http://" + host || origin == "https://" + host) return {};
  // Behind a proxy that rewrites the host, only the browser knows. Pages cannot set this header.
  if (request.Header("sec-fetch-site") == "same-origin") return {};
  if (!Lists(config.allowed_origins, origin)) {
    return {Code::kPermissionDenied,
            "pages from " + Quote(origin) + " may not call this server; see --allow-origin"};
  }
  headers["Access-Control-Allow-Origin"] = origin;
  if (request.method == "OPTIONS") {
    headers.insert({{"Access-Control-Allow-Methods", "GET, POST, DELETE"},
                    {"Access-Control-Allow-Headers",
                     "Authorization, Content-Encoding, Content-Type, Last-Event-ID"},
                    {"Access-Control-Allow-Private-Network", "true"},
                    {"Access-Control-Max-Age", "600"}});
  }
  return {};
}

}  // namespace leastaction::server
