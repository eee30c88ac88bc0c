#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/base/limits.h"

namespace leastaction::server {

// The server's settings. config.cc describes each as a flag.
struct Config {
  std::string listen = "127.0.0.1:50051";
  std::string http = "127.0.0.1:8080";
  std::string metrics = "127.0.0.1:9464";
  std::string store = "leastaction.db";
  double store_timeout_seconds = 10;
  int workers = 0;
  int threads = 0;

  std::string token_file;
  std::string tls_certificate, tls_key, tls_client_ca;
  bool allow_anonymous = false;
  std::vector<std::string> allowed_origins, allowed_hosts;

  Limits limits;
  int64_t max_upload_bytes = int64_t{512} << 20;
  int64_t max_queue = 1000;
  int max_connections = 4096;
  double max_job_seconds = 600;
  double stall_seconds = 30;
  double lease_seconds = 15;
  double retention_seconds = 0;
  double drain_seconds = 0;

  std::string log_level = "info";
  std::string log_format = "text";
  int ready_fd = -1;
};

// Fills `config` from the flags and the LEASTACTION_* variables. Returns an exit code if the
// program is to end now.
std::optional<int> ParseConfig(int argc, char** argv, Config& config);

// Whether "host:port", "[host]:port", a bare host or "unix:PATH" stays on this machine.
bool IsLoopback(const std::string& address);

// Splits at the last colon outside brackets; the port may be empty.
std::pair<std::string, std::string> SplitAddress(const std::string& address);

// Throws std::runtime_error, which names `flag`.
std::string ReadSettingFile(const std::string& path, const char* flag);

}  // namespace leastaction::server
