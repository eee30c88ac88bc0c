// What a --store value means.
#include <algorithm>
#include <filesystem>

#include "core/base/text.h"
#include "server/store/connection.h"

namespace leastaction::server {

std::unique_ptr<Backend> OpenBackend(const std::string& location, double timeout_seconds) {
  const auto refuse = [](const std::string& cause) {
    throw std::runtime_error("--store: " + cause +
                             "; give a file, a postgresql:// URL, libpq's keywords or :temporary:");
  };
  if (Trim(location).empty()) refuse("it is empty");
  if (location.starts_with("postgresql://") || location.starts_with("postgres://"))
    return OpenPostgres(location, timeout_seconds);
  std::error_code ignored;
  const bool exists = std::filesystem::exists(location, ignored);
  if (IsPostgresKeywords(location)) {
    if (!exists) return OpenPostgres(location, timeout_seconds);
    throw std::runtime_error(
        "--store: these are PostgreSQL's keywords, but a local store has them as its name; rename "
        "that file, and give its new name to go on using it");
  }
  const bool url =
      location.find("://") != std::string::npos ||
      (location.find(':') < location.rfind('@') && location.find('@') != std::string::npos);
  if (!exists && url) refuse("the scheme of this URL is not known");
  const size_t equals = location.find('=');
  if (!exists && equals != std::string::npos &&
      (IsPostgresKeywords(location.substr(0, equals) + "=x") ||
       Lower(location).find("password") < location.rfind('=')))
    refuse("it looks like libpq's keywords, but libpq cannot read it");
  return OpenSqlite(location);
}

}  // namespace leastaction::server
