#include "client/channel.h"

#include <algorithm>
#include <sstream>

#include "client/failure.h"
#include "client/text.h"

namespace leastaction::client {

std::string Token(const ServerOptions& options) {
  std::string token = options.token;
  std::istringstream lines(options.token_file.empty() ? "" : ReadSmallFile(options.token_file));
  for (std::string line; std::getline(lines, line);) {
    std::string first, second;
    std::istringstream(line) >> first >> second;
    if (first.empty() || first[0] == '#') continue;
    token = first.starts_with("read-") && !second.empty() ? second : first;
    break;
  }
  if (!std::ranges::all_of(token, [](char c) { return c > ' ' && c <= '~'; }))
    throw Failure(kExitBadInput, "the token must be printable ASCII, without spaces");
  return token;
}

std::shared_ptr<grpc::ChannelCredentials> Credentials(const ServerOptions& options) {
  if (options.tls_certificate.empty() != options.tls_key.empty())
    throw Failure(kExitBadInput, "give both --tls-cert and --tls-key");
  if (!options.tls && options.tls_ca.empty() && options.tls_key.empty())
    return grpc::InsecureChannelCredentials();
  const auto read = [](const std::string& path) { return path.empty() ? "" : ReadSmallFile(path); };
  return grpc::SslCredentials(
      {read(options.tls_ca), read(options.tls_key), read(options.tls_certificate)});
}

std::shared_ptr<grpc::Channel> Connect(
    const std::string& address, const std::shared_ptr<grpc::ChannelCredentials>& credentials) {
  grpc::ChannelArguments settings;
  settings.SetMaxReceiveMessageSize(-1);
  settings.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  // Pings notice a server that has gone silent while a watch is waiting.
  settings.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 20'000);
  settings.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  if (address.starts_with("127.") || address.starts_with("localhost") ||
      address.starts_with("[::1]"))
    settings.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  auto channel = grpc::CreateCustomChannel(address, credentials, settings);
  const auto deadline = std::chrono::system_clock::now() + kConnectTime;
  for (auto state = channel->GetState(true); state != GRPC_CHANNEL_READY;
       state = channel->GetState(true)) {
    if (state >= GRPC_CHANNEL_TRANSIENT_FAILURE || !channel->WaitForStateChange(state, deadline)) {
      throw Failure(kExitFailure,
                    "cannot connect to a server at " + address +
                        " (UNAVAILABLE); check --server, that it is running, and the --tls flags");
    }
  }
  return channel;
}

}  // namespace leastaction::client
