#include "server/http/query.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"
#include "server/base/text.h"
#include "server/convert/json.h"

namespace leastaction::server {
namespace {

using google::protobuf::FieldDescriptor;

std::string Decoded(std::string_view text) {
  std::string bytes;
  for (size_t i = 0; i < text.size(); ++i) {
    unsigned byte = 0;
    const char* digits = text.data() + i + 1;
    if (text[i] == '%' && i + 2 < text.size() &&
        std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
      bytes += static_cast<char>(byte);
      i += 2;
    } else {
      bytes += text[i] == '+' ? ' ' : text[i];
    }
  }
  if (!IsUtf8(bytes)) throw InputError("the query is not UTF-8 at " + Quote(text));
  return bytes;
}

std::vector<std::string_view> Split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const size_t end = std::min(text.find(separator), text.size());
    if (end > 0) parts.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parts;
}

// The value as protobuf's JSON parser takes it, which then does the checking.
std::string AsJson(const FieldDescriptor& field, std::string_view value) {
  if (field.type() == FieldDescriptor::TYPE_BOOL) {
    if (value.empty() || value == "1") return "true";
    if (value == "0") return "false";
  }
  for (int i = 0; field.enum_type() != nullptr && i < field.enum_type()->value_count(); ++i) {
    const std::string& name = field.enum_type()->value(i)->name();
    if (EnumWord(name) == Lower(value)) return JsonString(name);
  }
  return JsonString(value);
}

std::pair<std::string, std::string> SplitAssignment(const std::string& name,
                                                    const std::string& value, const char* form) {
  const size_t mark = value.rfind('=');
  if (mark == std::string::npos)
    throw InputError(
        fmt::format("the parameter {} is {}, but must be {}", name, Quote(value), form));
  return {value.substr(0, mark), value.substr(mark + 1)};
}

}  // namespace

Query ParseQuery(std::string_view text) {
  Query query;
  for (const std::string_view part : Split(text, '&')) {
    const size_t mark = std::min(part.find('='), part.size());
    query.emplace_back(Decoded(part.substr(0, mark)),
                       Decoded(part.substr(std::min(mark + 1, part.size()))));
  }
  return query;
}

bool SetField(google::protobuf::Message& message, std::string name, const std::string& value) {
  std::ranges::replace(name, '-', '_');
  const FieldDescriptor* field = message.GetDescriptor()->FindFieldByName(name);
  if (field == nullptr) field = message.GetDescriptor()->FindFieldByCamelcaseName(name);
  if (field == nullptr || field->message_type() != nullptr) return false;
  std::string json = AsJson(*field, value);
  if (field->is_repeated()) {
    std::vector<std::string> items;
    for (const std::string_view item : Split(value, ',')) items.push_back(AsJson(*field, item));
    json = fmt::format("[{}]", fmt::join(items, ","));
  }
  const std::unique_ptr<google::protobuf::Message> part(message.New());
  try {
    FromJson(fmt::format(R"({{"{}":{}}})", field->name(), json), "", *part);
  } catch (const InputError&) {
    const std::string type =
        field->enum_type() != nullptr ? field->enum_type()->name() : field->type_name();
    throw InputError(
        fmt::format("the parameter {} is {}, which is no {}", name, Quote(value), type));
  }
  message.MergeFrom(*part);
  return true;
}

bool SetOption(v1::CreateJobRequest& request, const std::string& name, const std::string& value) {
  v1::FitOptions& fit = *request.mutable_fit_options();
  if (name == "force") {
    v1::ForceColumn& force = *request.mutable_read_options()->add_forces();
    std::tie(*force.mutable_coordinate(), *force.mutable_column()) =
        SplitAssignment(name, value, "COORDINATE=COL");
    return true;
  }
  if (name == "sensor") {
    const auto [column, kind] = SplitAssignment(name, value, "COL=KIND");
    v1::SensorColumn& sensor = *request.mutable_read_options()->add_sensors();
    sensor.set_column(column);
    return SetField(sensor, "measure", kind);
  }
  if (name == "window") {
    const size_t mark = value.find(':');
    if (mark == std::string::npos)
      throw InputError("the parameter window is " + Quote(value) + ", but must be FROM:TO");
    v1::Window& window = *request.mutable_read_options()->mutable_window();
    return (mark == 0 || SetField(window, "from_seconds", value.substr(0, mark))) &&
           (mark + 1 == value.size() || SetField(window, "to_seconds", value.substr(mark + 1)));
  }
  if (name == "input") return SetField(*request.mutable_read_options(), "inputs", value);
  if (name == "fix") {
    const auto [term, coefficient] = SplitAssignment(name, value, "TERM=NUMBER");
    fit.add_fixed_terms()->set_term(term);
    return SetField(*fit.mutable_fixed_terms()->rbegin(), "coefficient", coefficient);
  }
  if (name == "term" || name == "require")
    return SetField(fit, name == "term" ? "extra_terms" : "required_terms", value);
  if (IsOneOf(name, "time_limit time-limit timeLimit"))
    return SetField(fit, "time_limit_seconds", value);
  return SetField(*request.mutable_read_options(), name, value) || SetField(fit, name, value);
}

void ThrowUnknownParameter(const std::string& name) {
  throw InputError("the query parameter " + Quote(name) +
                   " is not known here; /v1/openapi.json lists those that are");
}

}  // namespace leastaction::server
