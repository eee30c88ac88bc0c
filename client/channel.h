#pragma once

#include <grpcpp/grpcpp.h>

#include <chrono>
#include <memory>
#include <string>

#include "client/arguments.h"

// From the flags that name a server to an open channel. Each throws Failure.
namespace leastaction::client {

inline constexpr std::chrono::seconds kConnectTime(5);

std::string Token(const ServerOptions& options);
std::shared_ptr<grpc::ChannelCredentials> Credentials(const ServerOptions& options);
std::shared_ptr<grpc::Channel> Connect(
    const std::string& address, const std::shared_ptr<grpc::ChannelCredentials>& credentials);

}  // namespace leastaction::client
