#include "server/convert/model_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/error.h"
#include "server/convert/json.h"

namespace leastaction::server {
namespace {

constexpr const char* kFormat = "leastaction-model";
// Raise this only for a change that an older server would misread; new fields are ignored.
constexpr int kVersion = 3;

// Version 1 knows only each coordinate's measured force as it is, and version 2 no definitions. A
// file gets the lowest version that holds its model, so that older servers open all that they can.
int VersionFor(const v1::Model& model) {
  if (!model.definitions().empty()) return 3;
  for (int i = 0; i < std::min(model.forces_size(), model.coordinates_size()); ++i) {
    const v1::Coordinate& coordinate = model.coordinates(i);
    if (model.forces(i) != (coordinate.force().empty() ? "0" : "u_" + coordinate.name())) return 2;
  }
  return 1;
}

}  // namespace

std::string WriteModelFile(const v1::Model& model) {
  v1::ModelFile file;
  file.set_format(kFormat);
  file.set_version(VersionFor(model));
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
