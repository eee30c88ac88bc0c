#include <fmt/format.h>

#include "server/store/database.h"

namespace leastaction::server {
namespace {

// Entry i takes a store from version i to i + 1. A released entry never changes: add another.
// Times are milliseconds by the database's clock, and bodies are messages of the public API.
std::vector<std::vector<const char*>> Migrations() {
  return {{
      // A dataset has no body until its upload is complete.
      R"(CREATE TABLE datasets (
           position {serial}, id TEXT NOT NULL UNIQUE, request_id TEXT UNIQUE,
           created BIGINT NOT NULL, body {blob}))",
      // Numeric samples are little-endian doubles, row by row.
      R"(CREATE TABLE chunks (
           dataset_id TEXT NOT NULL REFERENCES datasets (id) ON DELETE CASCADE,
           file BIGINT NOT NULL, part BIGINT NOT NULL, bytes {blob} NOT NULL,
           PRIMARY KEY (dataset_id, file, part)))",
      // `state` is a leastaction.v1.State. `epoch` counts claims, and fences a worker's writes.
      R"(CREATE TABLE jobs (
           position {serial}, id TEXT NOT NULL UNIQUE, request_id TEXT UNIQUE,
           dataset_id TEXT NOT NULL, state BIGINT NOT NULL, lengthy BIGINT NOT NULL,
           turn BIGINT NOT NULL, epoch BIGINT NOT NULL DEFAULT 0, crashes BIGINT NOT NULL DEFAULT 0,
           lease_end BIGINT NOT NULL DEFAULT 0, cancel BIGINT NOT NULL DEFAULT 0,
           last_sequence BIGINT NOT NULL DEFAULT 0, created BIGINT NOT NULL, started BIGINT,
           ended BIGINT, request {blob} NOT NULL, brief {blob}))",
      "CREATE INDEX jobs_by_turn ON jobs (state, turn, position)",
      "CREATE INDEX jobs_by_dataset ON jobs (dataset_id)",
      "CREATE INDEX jobs_by_end ON jobs (ended)",
      R"(CREATE TABLE events (
           job_id TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE, sequence BIGINT NOT NULL,
           created BIGINT NOT NULL, body {blob} NOT NULL, PRIMARY KEY (job_id, sequence)))",
      R"(CREATE TABLE results (
           job_id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE, body {blob} NOT NULL))",
  }};
}

}  // namespace

void Migrate(Database& database) {
  const auto migrations = Migrations();
  database.Transact([&](Connection& connection) {
    connection.Serialise();
    connection.Run("CREATE TABLE IF NOT EXISTS schema_version (version BIGINT PRIMARY KEY)");
    int64_t version = connection.Run("SELECT MAX(version) FROM schema_version")[0][0].number;
    if (version > std::ssize(migrations)) {
      throw std::runtime_error(
          fmt::format("--store: its schema has version {}, but this server knows only up to {}; "
                      "upgrade the server",
                      version, migrations.size()));
    }
    for (; version < std::ssize(migrations); ++version) {
      for (const char* statement : migrations[version]) connection.Run(statement);
      connection.Run("INSERT INTO schema_version VALUES ($1)", {version + 1});
    }
  });
}

}  // namespace leastaction::server
