// What a request passes before protobuf parses it. That parser's memory goes by the number of parts
// and their depth, not by bytes, and it drops a null from a list.
#pragma once

#include <google/protobuf/descriptor.h>

#include <string>
#include <string_view>

namespace leastaction::server {

// Returns the text with each null among "values" as "NaN". Throws InputError, which starts with
// `what`.
std::string ScreenJson(std::string_view json, const char* what);

// For a message in binary form. Throws LimitError; what is malformed is left to the parser.
void ScreenMessage(std::string_view bytes, const google::protobuf::Descriptor& type);

}  // namespace leastaction::server
