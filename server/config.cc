#include "server/config.h"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <sched.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>

namespace leastaction::server {
namespace {

// The processors that this process may run on, or fewer under a container's CPU limit.
int AvailableThreads() {
  cpu_set_t set;
  const int processors = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : 1;
  double quota = 0;
  double period = 0;
  if (std::ifstream limit("/sys/fs/cgroup/cpu.max"); limit) {
    limit >> quota >> period;
  } else {
    std::ifstream("/sys/fs/cgroup/cpu/cpu.cfs_quota_us") >> quota;
    std::ifstream("/sys/fs/cgroup/cpu/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? std::min(processors, static_cast<int>(std::ceil(quota / period)))
                                 : processors;
}

std::string VariableFor(std::string flag) {
  for (char& c : flag) c = c == '-' ? '_' : static_cast<char>(std::toupper(c));
  return "LEASTACTION_" + flag.substr(2);
}

void AddFlags(CLI::App& app, Config& c) {
  std::string group;
  const auto add = [&](const std::string& flag, auto& value, const char* help) {
    return app.add_option(flag, value, help)
        ->envname(VariableFor(flag))
        ->capture_default_str()
        ->group(group);
  };
  const auto at_least = [](double least) {
    const auto fault = [least](const std::string& text) {
      const double value = std::strtod(text.c_str(), nullptr);
      return value >= least && value <= 1e15
                 ? ""
                 : fmt::format("{} is not in the range {} to 1e15", text, least);
    };
    return CLI::Validator(fault, "");
  };
  group = "Service";
  add("--listen", c.listen, "gRPC address: HOST:PORT or unix:PATH");
  add("--http", c.http, "HTTP and dashboard address, or 'off'");
  add("--metrics", c.metrics, "Address for /metrics and the probes, or 'off'");
  add("--store", c.store, "SQLite file, postgresql://… URL, libpq's keywords, or :temporary:")
      ->default_str("leastaction.db");
  add("--store-timeout", c.store_timeout_seconds, "Seconds to wait for one answer of the store")
      ->check(at_least(0.1))
      ->check(CLI::Range(0.1, 86400.0));
  add("--workers", c.workers, "Jobs at a time; 0 for one a thread")->check(CLI::Range(0, 1024));
  add("--threads", c.threads, "Threads for all jobs together; 0 for the CPU limit")
      ->check(CLI::Range(0, 1024));
  add("--retention", c.retention_seconds,
      "Seconds after which ended jobs and unused datasets are deleted; 0 keeps them")
      ->check(at_least(0));
  add("--lease", c.lease_seconds, "Seconds after which a silent replica loses its jobs")
      ->check(at_least(0.5));
  add("--drain", c.drain_seconds, "Seconds to go on serving after SIGTERM, with readiness off")
      ->check(at_least(0));
  add("--log-level", c.log_level, "")
      ->check(CLI::IsMember({"debug", "info", "warn", "error", "off"}));
  add("--log-format", c.log_format, "")->check(CLI::IsMember({"text", "json"}));
  add("--ready-fd", c.ready_fd, "Descriptor that gets the bound addresses, as JSON, once serving");
  group = "Access";
  add("--token-file", c.token_file,
      "Bearer tokens, one a line: 'read-write TOKEN' or 'read-only TOKEN'");
  add("--tls-cert", c.tls_certificate, "PEM certificate chain for gRPC and HTTP");
  add("--tls-key", c.tls_key, "PEM private key");
  add("--tls-client-ca", c.tls_client_ca,
      "Require client certificates signed by this PEM authority");
  app.add_flag("--allow-anonymous", c.allow_anonymous, "Listen beyond loopback without tokens")
      ->envname(VariableFor("--allow-anonymous"))
      ->group(group);
  add("--allow-origin", c.allowed_origins, "Web origins that may call the HTTP API")
      ->delimiter(',')
      ->default_str("");
  add("--allow-host", c.allowed_hosts, "Further names of a loopback server, such as a proxy's")
      ->delimiter(',')
      ->default_str("");
  group = "Limits";
  add("--max-upload-bytes", c.max_upload_bytes, "Of one dataset")->check(at_least(1));
  add("--max-rows", c.limits.rows, "Of one dataset")->check(at_least(1));
  add("--max-columns", c.limits.columns, "Of one file")->check(at_least(1));
  add("--max-coordinates", c.limits.coordinates, "Of one model")
      ->check(CLI::Range(1, kMaxCoordinates));
  add("--max-expression-size", c.limits.expression_nodes, "Parts of one expression")
      ->check(CLI::Range(1, 30000));
  add("--max-expression-depth", c.limits.expression_depth, "Nesting of one expression")
      ->check(CLI::Range(1, 200));
  add("--max-dictionary", c.limits.dictionary_terms, "Terms that the sparse search chooses from")
      ->check(at_least(1));
  add("--max-forecast-rows", c.limits.forecast_rows, "Of one forecast")->check(at_least(2));
  add("--max-queue", c.max_queue, "Waiting jobs")->check(at_least(1));
  add("--max-job-seconds", c.max_job_seconds, "Of one job")->check(at_least(0.001));
  add("--max-connections", c.max_connections, "HTTP connections, and likewise gRPC streams")
      ->check(CLI::Range(1, 1000000));
  add("--stall-seconds", c.stall_seconds,
      "After which a client that neither sends nor reads is dropped")
      ->check(at_least(0.1));
}

void CheckAccess(const Config& config) {
  if (config.tls_certificate.empty() != config.tls_key.empty() ||
      (!config.tls_client_ca.empty() && config.tls_key.empty())) {
    throw CLI::ValidationError("TLS needs both --tls-cert and --tls-key");
  }
  for (const std::string& address : {config.listen, config.http}) {
    if (address == "off" || IsLoopback(address) || !config.token_file.empty() ||
        config.allow_anonymous)
      continue;
    throw CLI::ValidationError(address +
                               " is reachable from other machines: give --token-file, or "
                               "--allow-anonymous to serve anyone");
  }
}

}  // namespace

std::optional<int> ParseConfig(int argc, char** argv, Config& config) {
  CLI::App app("Finds the law behind a recorded motion, as a gRPC and HTTP service.",
               "leastaction-server");
  app.set_version_flag("--version", LEASTACTION_VERSION);
  AddFlags(app, config);
  try {
    app.parse(argc, argv);
    // CLI11 passes over an empty variable, which is how a missing secret arrives.
    if (const char* store = std::getenv("LEASTACTION_STORE"); store && app.count("--store") == 0)
      config.store = store;
    CheckAccess(config);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  if (config.threads == 0) config.threads = AvailableThreads();
  if (config.workers == 0) config.workers = config.threads;
  return std::nullopt;
}

std::pair<std::string, std::string> SplitAddress(const std::string& address) {
  size_t colon = address.rfind(':');
  if (colon == std::string::npos || address.ends_with(']')) colon = address.size();
  std::string host = address.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  return {host, address.substr(std::min(colon + 1, address.size()))};
}

bool IsLoopback(const std::string& address) {
  const std::string host = SplitAddress(address).first;
  in_addr ip{};
  return address.starts_with("unix:/") || host == "unix" || host == "localhost" || host == "::1" ||
         (inet_pton(AF_INET, host.c_str(), &ip) == 1 && ntohl(ip.s_addr) >> 24 == 127);
}

std::string ReadSettingFile(const std::string& path, const char* flag) {
  std::ostringstream text;
  if (!(text << std::ifstream(path).rdbuf()))
    throw std::runtime_error(std::string(flag) + ": " + path + " is empty or cannot be read");
  return text.str();
}

}  // namespace leastaction::server
