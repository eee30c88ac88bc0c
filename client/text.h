#pragma once

#include <google/protobuf/message.h>

#include <optional>
#include <string>
#include <string_view>

namespace leastaction::client {

std::string Upper(std::string text);

// STATE_QUEUED as "queued", and VERDICT_LAW_FOUND as "law found".
std::string EnumWords(const std::string& name);

bool IsUtf8(std::string_view text);

// Valid UTF-8 without control characters, so that a name can neither steer a terminal nor break
// XML.
std::string Printable(std::string_view text);

// The whole text as a finite number.
std::optional<double> ParseNumber(std::string_view text);

std::string Json(const google::protobuf::Message& message, bool indented = true);

// Both throw Failure. An empty path writes to standard output.
std::string ReadSmallFile(const std::string& path);
void WriteOutput(const std::string& path, const std::string& text);

}  // namespace leastaction::client
