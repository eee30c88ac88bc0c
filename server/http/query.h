#pragma once

#include <google/protobuf/message.h>

#include <string>
#include <string_view>
#include <vector>

#include "leastaction/v1/service.pb.h"

namespace leastaction::server {

using Query = std::vector<std::pair<std::string, std::string>>;

// Throws InputError unless the names and values decode to UTF-8.
Query ParseQuery(std::string_view text);

// Sets the field that `name` spells in snake_case, kebab-case or camelCase. An enum's value may
// leave out its prefix. Returns false if there is no such plain field; throws InputError for a
// value of the wrong type.
bool SetField(google::protobuf::Message& message, std::string name, const std::string& value);

// Sets one of the read or fit options, by its field's name or by the client's flag.
bool SetOption(v1::CreateJobRequest& request, const std::string& name, const std::string& value);

[[noreturn]] void ThrowUnknownParameter(const std::string& name);

}  // namespace leastaction::server
