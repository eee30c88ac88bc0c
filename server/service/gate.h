#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "server/base/status.h"
#include "server/ops/metrics.h"

namespace leastaction::server {

// What every call passes through on either front: access, error conversion, and counting.
// Thread-safe.
class Gate {
 public:
  // `token_file` may be empty, which lets anyone do anything. Throws std::runtime_error.
  Gate(const std::string& token_file, Metrics& metrics);

  struct Call {
    const char* front;
    std::string method;  // The RPC's name.
    std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  };

  // Throws ServiceError unless the Authorization header's value allows the call.
  void Admit(const Call& call, std::string_view authorization) const;
  void Count(const Call& call, const Status& status) const;

  // Admits, runs and counts.
  Status Run(const Call& call, std::string_view authorization,
             const std::function<void()>& body) const;

 private:
  using Digest = std::array<unsigned char, 32>;
  struct Token {
    Digest digest;
    bool writes;
  };
  static Digest Hash(std::string_view token);

  std::vector<Token> tokens_;
  Metrics& metrics_;
};

}  // namespace leastaction::server
