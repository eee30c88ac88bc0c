#pragma once

#include "server/http/http.h"

namespace leastaction::server {

class Application;

// The API, the dashboard and the probes.
HttpHandler MakeFrontHandler(Application& application);

// /metrics and the probes.
HttpHandler MakeMetricsHandler(Application& application);

}  // namespace leastaction::server
