// Health and reflection. gRPC's own would read messages of any size from anyone; see RawCall.
#pragma once

#include "server/grpc/raw_call.h"

namespace leastaction::server {

class Application;

void CheckHealth(const Application& application, RawCall& call);
void WatchHealth(const Application& application, RawCall& call);
void Reflect(RawCall& call);

}  // namespace leastaction::server
