#include <fmt/format.h>
#include <google/protobuf/descriptor.pb.h>

#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "leastaction/v1/service.pb.h"
#include "server/base/text.h"
#include "server/http/routes.h"
#include "server/web/assets.h"

namespace leastaction::server {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;

constexpr const char* kErrorSchema =
    R"({"type":"object","properties":{"error":{"type":"object","properties":{"code":{"type":"integer"},)"
    R"("status":{"type":"string"},"message":{"type":"string"}}}}})";

std::string Object(const std::map<std::string, std::string>& members) {
  std::string text;
  for (const auto& [name, value] : members)
    text += fmt::format("{}{}:{}", text.empty() ? "" : ",", JsonString(name), value);
  return "{" + text + "}";
}

class Describer {
 public:
  // The compiled descriptors lack the comments, so the embedded ones are read beside them.
  Describer() {
    const std::string_view bytes = FindAsset("api.binpb").value_or("");
    google::protobuf::FileDescriptorSet set;
    set.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
    for (const auto& file : set.file()) {
      for (const auto& location : file.source_code_info().location()) {
        if (!location.has_leading_comments()) continue;
        std::string text(Trim(location.leading_comments()));
        std::erase(text, '\n');
        texts_[{file.name(), {location.path().begin(), location.path().end()}}] = text;
      }
    }
  }

  std::string Document(const std::vector<Route>& routes) {
    std::map<std::string, std::map<std::string, std::string>> operations;
    for (const Route& route : routes)
      operations[route.path][Lower(route.method)] = Operation(route);
    std::map<std::string, std::string> paths;
    for (const auto& [path, methods] : operations) paths[path] = Object(methods);
    schemas_["HttpError"] = kErrorSchema;
    return Object(
        {{"openapi", R"("3.1.0")"},
         {"info",
          Object({{"title", R"("leastaction")"}, {"version", JsonString(LEASTACTION_VERSION)}})},
         {"security", R"([{},{"token":[]}])"},
         {"paths", Object(paths)},
         {"components",
          Object({{"schemas", Object(schemas_)},
                  {"securitySchemes", R"({"token":{"type":"http","scheme":"bearer"}})"}})}});
  }

 private:
  // Paths are those of descriptor.proto: 4 is a file's messages, 6 its services, 2 their members.
  std::string Comment(const std::string& file, const std::vector<int>& path) {
    return JsonString(texts_[{file, path}]);
  }
  std::string Comment(const FieldDescriptor& field) {
    return Comment(field.file()->name(), {4, field.containing_type()->index(), 2, field.index()});
  }

  std::string Reference(const Descriptor& message) {
    if (message.name() == "Timestamp") return R"({"type":"string","format":"date-time"})";
    if (schemas_.try_emplace(message.name()).second) {
      std::map<std::string, std::string> properties;
      for (int i = 0; i < message.field_count(); ++i) {
        const FieldDescriptor& field = *message.field(i);
        properties[field.json_name()] =
            "{\"description\":" + Comment(field) + "," + Schema(field).substr(1);
      }
      schemas_[message.name()] =
          Object({{"type", R"("object")"},
                  {"description", Comment(message.file()->name(), {4, message.index()})},
                  {"properties", Object(properties)}});
    }
    return Object({{"$ref", JsonString("#/components/schemas/" + message.name())}});
  }

  std::string Scalar(const FieldDescriptor& field) {
    switch (field.type()) {
      case FieldDescriptor::TYPE_MESSAGE:
        return Reference(*field.message_type());
      case FieldDescriptor::TYPE_DOUBLE:
        return R"({"anyOf":[{"type":"number"},{"enum":["NaN","Infinity","-Infinity"]}]})";
      case FieldDescriptor::TYPE_INT32:
        return R"({"type":"integer"})";
      case FieldDescriptor::TYPE_INT64:
      case FieldDescriptor::TYPE_UINT64:
        return R"({"type":"string","format":"int64"})";
      case FieldDescriptor::TYPE_BOOL:
        return R"({"type":"boolean"})";
      case FieldDescriptor::TYPE_BYTES:
        return R"({"type":"string","contentEncoding":"base64"})";
      case FieldDescriptor::TYPE_ENUM:
        break;
      default:
        return R"({"type":"string"})";
    }
    std::vector<std::string> names(field.enum_type()->value_count());
    for (int i = 0; i < std::ssize(names); ++i)
      names[i] = JsonString(field.enum_type()->value(i)->name());
    return fmt::format(R"({{"type":"string","enum":[{}]}})", fmt::join(names, ","));
  }

  std::string Schema(const FieldDescriptor& field) {
    return field.is_repeated() ? Object({{"type", R"("array")"}, {"items", Scalar(field)}})
                               : Scalar(field);
  }

  static std::string Parameter(const std::string& name, const std::string& place,
                               const std::string& description,
                               const std::string& schema = R"({"type":"string"})") {
    return Object({{"name", JsonString(name)},
                   {"in", JsonString(place)},
                   {"required", place == "path" ? "true" : "false"},
                   {"description", description},
                   {"schema", schema}});
  }

  std::vector<std::string> Parameters(const Route& route) {
    std::vector<std::string> parameters;
    const auto add_fields = [&](const Descriptor& message) {
      for (int i = 0; i < message.field_count(); ++i) {
        const FieldDescriptor& field = *message.field(i);
        if (field.name() != "id" && field.message_type() == nullptr)
          parameters.push_back(Parameter(field.name(), "query", Comment(field), Schema(field)));
      }
    };
    const auto add = [&](const char* name, const char* place, const char* text) {
      parameters.push_back(Parameter(name, place, JsonString(text)));
    };
    if (route.path.find("{id}") != std::string::npos)
      add("id", "path", "The id of the dataset or job.");
    if (route.operation == "WatchJob")
      add("Last-Event-ID", "header", "The last sequence number already seen.");
    if (route.input == Route::Input::kQuery) add_fields(*route.request);
    if (route.input >= Route::Input::kFile) {
      add("name", "query", "The name of the file that is the body.");
      add("request_id", "query",
          "A repeat returns what the first request made, and makes nothing.");
    }
    if (route.input == Route::Input::kFileAndOptions) {
      add_fields(*v1::ReadOptions::descriptor());
      add_fields(*v1::FitOptions::descriptor());
      add("force", "query", "A measured force, as COORDINATE=COL. May be repeated.");
      add("sensor", "query", "What a column measures, as COL=KIND. May be repeated.");
      add("window", "query", "The stretch to use, as FROM:TO in seconds.");
      add("fix", "query", "A known coefficient, as TERM=NUMBER. May be repeated.");
    }
    return parameters;
  }

  std::string Operation(const Route& route) {
    const auto schema = [](const std::string& text) { return Object({{"schema", text}}); };
    const auto* file = v1::WatchJobRequest::descriptor()->file();
    const auto* rpc = file->service(0)->FindMethodByName(route.operation);
    const std::string type =
        route.operation == "WatchJob" ? "text/event-stream" : "application/json";
    std::map<std::string, std::string> responses{
        {"200", Object({{"description", JsonString(route.response->name())},
                        {"content", Object({{type, schema(Reference(*route.response))}})}})},
        {"default",
         R"({"description":"An error","content":{"application/json":{"schema":{"$ref":"#/components/schemas/HttpError"}}}})"}};
    if (route.operation == "WatchJob")
      responses["204"] = R"({"description":"The final event has been seen already."})";
    std::map<std::string, std::string> operation{
        {"operationId", JsonString(route.operation)},
        {"description", rpc != nullptr ? Comment(file->name(), {6, 0, 2, rpc->index()})
                                       : R"("Uploads the body and queues a fit of it.")"},
        {"parameters", fmt::format("[{}]", fmt::join(Parameters(route), ","))},
        {"responses", Object(responses)}};
    if (route.input == Route::Input::kQuery) return Object(operation);
    std::map<std::string, std::string> bodies{
        {"application/json", schema(Reference(*route.request))}};
    if (route.input != Route::Input::kJson) {
      bodies["application/octet-stream"] = "{}";
      bodies["multipart/form-data"] = schema(
          R"({"type":"object","properties":{"file":{"type":"array","items":{"type":"string","format":"binary"}}}})");
    }
    operation["requestBody"] = Object({{"content", Object(bodies)}});
    return Object(operation);
  }

  std::map<std::pair<std::string, std::vector<int>>, std::string> texts_;
  std::map<std::string, std::string> schemas_;
};

}  // namespace

std::string DescribeAsOpenApi(const std::vector<Route>& routes) {
  return Describer().Document(routes) + "\n";
}

}  // namespace leastaction::server
