#pragma once

#include <map>
#include <string>

#include "server/config.h"
#include "server/http/http.h"

namespace leastaction::server {

using Headers = std::map<std::string, std::string>;

// Keeps foreign web pages from reading or posting, unless their origin is allowed. Fills `headers`
// with those that the response must carry for browsers, whatever the outcome.
Status CheckOrigin(const Config& config, const HttpRequest& request, Headers& headers);

}  // namespace leastaction::server
