// One body of SQL runs on SQLite and on PostgreSQL. Parameters are $1, $2, …, and the few words in
// which the two differ are written in braces:
//
//   {now}  the database's clock in milliseconds     {blob}  {serial}  column types
//   {for_update}  {skip_locked}                     row locks, which SQLite's one writer does
//   without
#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "server/base/status.h"

namespace leastaction::server {

struct Blob {
  std::string_view bytes;
};
using Parameter = std::variant<std::monostate, int64_t, std::string_view, Blob>;

// NULL for empty text, as a unique column wants it.
inline Parameter TextOrNull(std::string_view text) {
  return text.empty() ? Parameter() : Parameter(text);
}

// NULL reads as zero and as empty.
struct Field {
  int64_t number = 0;
  std::string bytes;
};
using Row = std::vector<Field>;
using Rows = std::vector<Row>;

class StoreError : public ServiceError {
 public:
  // `transient` says that a new connection may succeed at once.
  StoreError(Code code, const std::string& message, bool transient = false)
      : ServiceError(code, message), transient_(transient) {}
  bool transient() const { return transient_; }

 private:
  bool transient_;
};

inline StoreError DiskFull() {
  return {Code::kResourceExhausted, "the store's disk is full; delete datasets or jobs"};
}

// Not thread-safe. Every failure is a StoreError.
class Connection {
 public:
  virtual ~Connection() = default;

  virtual Rows Execute(const std::string& sql, std::span<const Parameter> parameters) = 0;
  Rows Run(const std::string& sql, std::initializer_list<Parameter> parameters = {}) {
    return Execute(sql, {parameters.begin(), parameters.size()});
  }

  virtual void Begin() = 0;
  // Within a transaction: keeps out every other transaction that calls this.
  virtual void Serialise() {}
  // Within a transaction: tells other replicas, on commit, that the job has changed.
  virtual void Announce(std::string_view /*job_id*/) {}
};

using ChangeListener = std::function<void(const std::string& job_id)>;

// A kind of database. Thread-safe.
class Backend {
 public:
  virtual ~Backend() = default;

  virtual std::unique_ptr<Connection> Connect() = 0;
  virtual size_t most_connections() const = 0;
  // Whether other servers may be using it. If not, it has one writer at a time.
  virtual bool shared() const = 0;
  // Whether more may be stored, with enough left over to delete it again.
  virtual bool HasRoom(Connection& connection) = 0;
  // Hears that a write has found the disk full. Returns whether a second try may succeed.
  virtual bool MakeRoom() = 0;
  // Passes on other replicas' announcements until stopped. Some may be missed.
  virtual void Listen(const std::stop_token& /*stop*/, const ChangeListener& /*listener*/) {}
};

// Each throws std::runtime_error, which never quotes what may hold a password.
std::unique_ptr<Backend> OpenBackend(const std::string& location, double timeout_seconds);
std::unique_ptr<Backend> OpenSqlite(const std::string& path);
std::unique_ptr<Backend> OpenPostgres(const std::string& settings, double timeout_seconds);
// Whether libpq reads it as "host=… user=…".
bool IsPostgresKeywords(const std::string& location);

}  // namespace leastaction::server
