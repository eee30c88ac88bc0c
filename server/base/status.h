#pragma once

#include <stdexcept>
#include <string>

namespace leastaction::server {

// gRPC's canonical codes, with their numbers.
enum class Code {
  kOk = 0,
  kCancelled = 1,
  kInvalidArgument = 3,
  kDeadlineExceeded = 4,
  kNotFound = 5,
  kPermissionDenied = 7,
  kResourceExhausted = 8,
  kFailedPrecondition = 9,
  kAborted = 10,
  kOutOfRange = 11,
  kUnimplemented = 12,
  kInternal = 13,
  kUnavailable = 14,
  kUnauthenticated = 16,
};

const char* CodeName(Code code);

struct Status {
  bool ok() const { return code == Code::kOk; }

  Code code = Code::kOk;
  std::string message;
};

class ServiceError : public std::runtime_error {
 public:
  ServiceError(Code code, const std::string& message) : std::runtime_error(message), code_(code) {}
  Code code() const { return code_; }

 private:
  Code code_;
};

// The status for the exception that is being handled. The one place where errors are converted.
Status CurrentStatus();

}  // namespace leastaction::server
