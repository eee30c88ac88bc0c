#pragma once

#include <string>
#include <string_view>

namespace leastaction::server {

// `format` is "text" or "json". Logs go to standard error, one line each whatever they hold.
void SetUpLogging(const std::string& level, const std::string& format);

enum class Level { kDebug, kInfo, kWarning, kError };

// `job_id` may be empty. Thread-safe.
void Log(Level level, std::string_view message, std::string_view job_id = {});

}  // namespace leastaction::server
