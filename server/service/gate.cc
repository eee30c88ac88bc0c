#include "server/service/gate.h"

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <sstream>
#include <utility>

#include "core/base/text.h"
#include "server/base/logging.h"
#include "server/config.h"

namespace leastaction::server {
namespace {

constexpr size_t kShortestToken = 16;

// Any method that is not listed needs a read-write token.
bool OnlyReads(const std::string& method) {
  return IsOneOf(method,
                 "GetDataset ListDatasets InspectDataset GetJob ListJobs WatchJob Predict "
                 "ScoreModel ExportModel");
}

}  // namespace

Gate::Gate(const std::string& token_file, Metrics& metrics) : metrics_(metrics) {
  if (token_file.empty()) return;
  std::istringstream lines(ReadSettingFile(token_file, "--token-file"));
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    std::string access, token, rest;
    std::istringstream(line) >> access >> token >> rest;
    if (access.empty() || access[0] == '#') continue;
    if (token.empty()) token = std::exchange(access, "read-write");
    // The message never shows the line, which may hold a token.
    if (!IsOneOf(access, "read-only read-write") || token.size() < kShortestToken ||
        (!rest.empty() && rest[0] != '#')) {
      throw std::runtime_error(
          fmt::format("--token-file: line {} must be 'read-write TOKEN' or 'read-only TOKEN', with "
                      "a token of {} characters or more",
                      number, kShortestToken));
    }
    tokens_.push_back({Hash(token), access == "read-write"});
  }
  if (tokens_.empty()) throw std::runtime_error("--token-file: " + token_file + " holds no token");
}

Gate::Digest Gate::Hash(std::string_view token) {
  Digest digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return digest;
}

void Gate::Admit(const Call& call, std::string_view authorization) const {
  if (tokens_.empty()) return;
  if (Lower(authorization.substr(0, 7)) != "bearer ") {
    throw ServiceError(Code::kUnauthenticated,
                       "this server needs a token, as 'Authorization: Bearer TOKEN'");
  }
  // Digests are of one length and all are compared, so the time says nothing about any token.
  const Digest offered = Hash(Trim(authorization.substr(7)));
  bool known = false;
  bool writes = false;
  for (const Token& token : tokens_) {
    const bool same = CRYPTO_memcmp(offered.data(), token.digest.data(), offered.size()) == 0;
    known |= same;
    writes |= same & token.writes;
  }
  if (!known) throw ServiceError(Code::kUnauthenticated, "the token is not known to this server");
  if (!writes && !OnlyReads(call.method))
    throw ServiceError(Code::kPermissionDenied, call.method + " needs a read-write token");
}

void Gate::Count(const Call& call, const Status& status) const {
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - call.start;
  metrics_.CountCall(call.front, call.method, CodeName(status.code), time.count());
  Log(status.code == Code::kInternal ? Level::kError : Level::kDebug,
      fmt::format("{} {}: {} {}", call.front, call.method, CodeName(status.code), status.message));
}

Status Gate::Run(const Call& call, std::string_view authorization,
                 const std::function<void()>& body) const {
  Status status;
  try {
    Admit(call, authorization);
    body();
  } catch (const std::exception&) {
    status = CurrentStatus();
  }
  Count(call, status);
  return status;
}

}  // namespace leastaction::server
