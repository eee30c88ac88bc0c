#include "server/convert/model_file.h"

#include <fmt/format.h>

#include "core/base/error.h"
#include "server/convert/json.h"

namespace leastaction::server {
namespace {

constexpr const char* kFormat = "leastaction-model";
// Raise this only for a change that an older server would misread; new fields are ignored.
constexpr int kVersion = 1;

}  // namespace

std::string WriteModelFile(const v1::Model& model) {
  v1::ModelFile file;
  file.set_format(kFormat);
  file.set_version(kVersion);
  *file.mutable_model() = model;
  return ToJson(file, true);
}

v1::Model ReadModelFile(const std::string& text) {
  v1::ModelFile file;
  FromJson(text, "the model file", file, true);
  if (file.format() != kFormat || file.version() < 1) {
    throw InputError(
        "this is not a model file; 'leastaction export --format model' and 'fit --save' write one");
  }
  if (file.version() > kVersion) {
    throw InputError(fmt::format(
        "the model file has version {}, but this server knows only up to {}; upgrade it",
        file.version(), kVersion));
  }
  return file.model();
}

}  // namespace leastaction::server
