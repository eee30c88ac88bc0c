// What the stores of datasets and of jobs have in common.
#pragma once

#include <google/protobuf/message_lite.h>
#include <google/protobuf/timestamp.pb.h>

#include <cstdint>
#include <string>

#include "server/store/connection.h"

namespace leastaction::server {

// 64 random bits in hexadecimal.
std::string NewId();

[[noreturn]] void ThrowNotFound(const char* kind, const std::string& id);
// Throws NOT_FOUND for text that cannot be an id, so that it never reaches the database.
void CheckId(const char* kind, const std::string& id);
void CheckRequestId(const std::string& request_id);

void MergeStored(const Field& field, google::protobuf::MessageLite& message);
google::protobuf::Timestamp StoredTime(const Field& field);

// A page of a list that runs from new to old.
struct Page {
  // Throws INVALID_ARGUMENT.
  Page(int requested_size, const std::string& token);

  // Cuts the rows, fetched with a limit of size + 1 and with `position` last, to the page, and
  // returns the next page's token.
  std::string Cut(Rows& rows) const;

  int64_t size;
  int64_t before = INT64_MAX;
};

}  // namespace leastaction::server
