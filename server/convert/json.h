#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <string_view>

namespace leastaction::server {

// Protobuf's own JSON mapping, with fields at their defaults written out.
std::string ToJson(const google::protobuf::Message& message, bool indented = false);

// Throws InputError, which starts with `what`. Empty text is an empty message.
void FromJson(std::string_view json, const char* what, google::protobuf::Message& message,
              bool ignore_unknown = false);

}  // namespace leastaction::server
