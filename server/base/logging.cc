#include "server/base/logging.h"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <array>
#include <atomic>

#include "server/base/text.h"

namespace leastaction::server {
namespace {

std::atomic<bool> json_logs = false;

}  // namespace

void SetUpLogging(const std::string& level, const std::string& format) {
  json_logs = format == "json";
  spdlog::set_default_logger(spdlog::stderr_logger_mt("server"));
  spdlog::set_level(spdlog::level::from_str(level));
  spdlog::set_pattern(json_logs ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})"
                                : "%Y-%m-%dT%H:%M:%S.%eZ %l %v",
                      spdlog::pattern_time_type::utc);
}

void Log(Level level, std::string_view message, std::string_view job_id) {
  constexpr std::array kLevels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                               spdlog::level::err};
  const spdlog::level::level_enum severity = kLevels[static_cast<int>(level)];
  if (!spdlog::should_log(severity)) return;
  const std::string quoted = JsonString(message);
  if (json_logs) {
    spdlog::log(severity, "{}\"message\":{}",
                job_id.empty() ? "" : "\"job\":" + JsonString(job_id) + ",", quoted);
  } else {
    spdlog::log(severity, "{}{}", job_id.empty() ? "" : fmt::format("job={} ", job_id),
                quoted.substr(1, quoted.size() - 2));
  }
}

}  // namespace leastaction::server
