#pragma once

#include <stdexcept>
#include <string>

namespace leastaction::client {

inline constexpr int kExitFailure = 1;
inline constexpr int kExitBadInput = 2;

// Ends the program with a message and an exit code.
class Failure : public std::runtime_error {
 public:
  Failure(int exit_code, const std::string& message, bool refused = false)
      : std::runtime_error(message), exit_code_(exit_code), refused_(refused) {}
  // Whether the server answered that it did nothing.
  bool refused() const { return refused_; }
  int exit_code() const { return exit_code_; }

 private:
  int exit_code_;
  bool refused_;
};

// For a canonical status code: INVALID_ARGUMENT, NOT_FOUND and OUT_OF_RANGE are the caller's fault.
inline int ExitCodeFor(int status) {
  return status == 3 || status == 5 || status == 11 ? kExitBadInput : kExitFailure;
}

}  // namespace leastaction::client
