#include "server/base/status.h"

#include "core/base/error.h"

namespace leastaction::server {

const char* CodeName(Code code) {
  switch (code) {
    case Code::kOk:
      return "OK";
    case Code::kCancelled:
      return "CANCELLED";
    case Code::kInvalidArgument:
      return "INVALID_ARGUMENT";
    case Code::kDeadlineExceeded:
      return "DEADLINE_EXCEEDED";
    case Code::kNotFound:
      return "NOT_FOUND";
    case Code::kPermissionDenied:
      return "PERMISSION_DENIED";
    case Code::kResourceExhausted:
      return "RESOURCE_EXHAUSTED";
    case Code::kFailedPrecondition:
      return "FAILED_PRECONDITION";
    case Code::kAborted:
      return "ABORTED";
    case Code::kOutOfRange:
      return "OUT_OF_RANGE";
    case Code::kUnimplemented:
      return "UNIMPLEMENTED";
    case Code::kUnavailable:
      return "UNAVAILABLE";
    case Code::kUnauthenticated:
      return "UNAUTHENTICATED";
    case Code::kInternal:
      break;
  }
  return "INTERNAL";
}

Status CurrentStatus() {
  try {
    throw;
  } catch (const ServiceError& error) {
    return {error.code(), error.what()};
  } catch (const LimitError& error) {
    // Not RESOURCE_EXHAUSTED: the same input would be refused again, so it must not be retried.
    return {Code::kOutOfRange, error.what()};
  } catch (const InputError& error) {
    return {Code::kInvalidArgument, error.what()};
  } catch (const Interrupted& error) {
    return {Code::kDeadlineExceeded, error.what()};
  } catch (const std::bad_alloc&) {
    return {Code::kResourceExhausted, "the server is out of memory"};
  } catch (const std::exception& error) {
    return {Code::kInternal, std::string("internal error: ") + error.what()};
  }
}

}  // namespace leastaction::server
