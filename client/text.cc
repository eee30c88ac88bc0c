#include "client/text.h"

#include <google/protobuf/stubs/common.h>
#include <google/protobuf/util/json_util.h>

#include <charconv>
#include <cmath>
#include <cstring>
#include <fstream>
#include <iostream>

#include "client/failure.h"

namespace leastaction::client {

std::string Upper(std::string text) {
  for (char& c : text) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  return text;
}

std::string EnumWords(const std::string& name) {
  std::string words = name.substr(name.find('_') + 1);
  for (char& c : words) c = c == '_' ? ' ' : static_cast<char>(std::tolower(c));
  return words;
}

bool IsUtf8(std::string_view text) {
  return google::protobuf::internal::IsStructurallyValidUTF8(text.data(),
                                                             static_cast<int>(text.size()));
}

std::string Printable(std::string_view text) {
  const bool valid = IsUtf8(text);
  std::string clean;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool wide_control =
        valid && byte == 0xC2 && static_cast<unsigned char>(text[i + 1]) < 0xA0;
    clean += byte < ' ' || byte == 0x7F || wide_control || (byte > 0x7F && !valid) ? '?' : text[i];
    i += wide_control;
  }
  return clean;
}

std::optional<double> ParseNumber(std::string_view text) {
  while (text.starts_with(' ') || text.starts_with('+')) text.remove_prefix(1);
  while (text.ends_with(' ') || text.ends_with('\r')) text.remove_suffix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() && std::isfinite(value)
             ? std::optional(value)
             : std::nullopt;
}

std::string Json(const google::protobuf::Message& message, bool indented) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  options.add_whitespace = indented;
  std::string json;
  if (const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
      !status.ok()) {
    throw Failure(kExitFailure, status.ToString());
  }
  return indented ? json : json + "\n";
}

std::string ReadSmallFile(const std::string& path) {
  constexpr size_t kLargest = 64 << 20;
  std::ifstream file(path, std::ios::binary);
  std::string text;
  for (std::string part(1 << 16, '\0'); file && text.size() <= kLargest;) {
    text.append(part.data(), file.read(part.data(), std::ssize(part)).gcount());
  }
  if (!file.eof())
    throw Failure(kExitBadInput, "cannot read " + path + ": " +
                                     (text.empty() ? std::strerror(errno) : "it is too large"));
  // Excel and Notepad start a UTF-8 file with a byte-order mark.
  return text.starts_with("\xEF\xBB\xBF") ? text.substr(3) : text;
}

void WriteOutput(const std::string& path, const std::string& text) {
  std::ofstream file;
  if (!path.empty()) file.open(path, std::ios::binary);
  if (!((path.empty() ? std::cout : file) << text << std::flush)) {
    throw Failure(kExitFailure, "cannot write " + (path.empty() ? "the output" : path) + ": " +
                                    std::strerror(errno));
  }
}

}  // namespace leastaction::client
