#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "server/unpack/archive.h"

namespace leastaction::unpack {

// An element that has just opened. Names come without their prefixes.
struct Element {
  // Empty for one that is absent.
  std::string_view Attribute(std::string_view key) const;

  std::string_view name;
  const char** attributes;
};

struct XmlVisitor {
  std::function<void(const Element&)> open;
  // With the text since the last tag.
  std::function<void(std::string_view name, const std::string& text)> close;
};

// Does nothing where the archive has no such member. Throws InputError.
void ParseXml(const Archive& archive, const std::string& member, const XmlVisitor& visitor);

}  // namespace leastaction::unpack
