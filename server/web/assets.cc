#include "server/web/assets.h"

#include <array>

namespace leastaction::server {

struct Asset {
  const char* name;  // Null in the last entry.
  const char* begin;
  const char* end;
};

// Defined in the assembly file that assets.cmake writes.
extern "C" const Asset kLeastactionAssets[];

std::optional<std::string_view> FindAsset(std::string_view name) {
  for (const Asset* asset = kLeastactionAssets; asset->name != nullptr; ++asset) {
    if (name == asset->name) return std::string_view(asset->begin, asset->end);
  }
  return std::nullopt;
}

std::string MediaType(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, const char*>, 8> kTypes{
      {{".html", "text/html; charset=utf-8"},
       {".css", "text/css; charset=utf-8"},
       {".js", "text/javascript; charset=utf-8"},
       {".mjs", "text/javascript; charset=utf-8"},
       {".json", "application/json"},
       {".svg", "image/svg+xml"},
       {".woff2", "font/woff2"},
       {".csv", "text/csv; charset=utf-8"}}};
  for (const auto& [ending, type] : kTypes) {
    if (name.ends_with(ending)) return type;
  }
  return "application/octet-stream";
}

}  // namespace leastaction::server
