#include "server/convert/json.h"

#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>

#include "core/base/error.h"
#include "core/base/text.h"
#include "server/convert/screen.h"

namespace leastaction::server {

std::string ToJson(const google::protobuf::Message& message, bool indented) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  options.add_whitespace = indented;
  std::string json;
  const auto status = google::protobuf::util::MessageToJsonString(message, &json, options);
  if (!status.ok()) throw std::runtime_error(status.ToString());
  return json;
}

void FromJson(std::string_view json, const char* what, google::protobuf::Message& message,
              bool ignore_unknown) {
  if (Trim(json).empty()) return;
  google::protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = ignore_unknown;
  const auto status =
      google::protobuf::util::JsonStringToMessage(ScreenJson(json, what), &message, options);
  if (status.ok()) return;
  throw InputError(fmt::format("{} is not a {} in JSON: {}", what, message.GetDescriptor()->name(),
                               Quote(status.message().ToString())));
}

}  // namespace leastaction::server
