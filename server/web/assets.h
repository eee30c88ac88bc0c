// Files that are built into the binary; assets.cmake says which.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace leastaction::server {

// Those that are served have their URL path as their name.
std::optional<std::string_view> FindAsset(std::string_view name);

std::string MediaType(std::string_view name);

}  // namespace leastaction::server
