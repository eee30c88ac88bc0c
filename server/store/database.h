#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "server/base/turnstile.h"
#include "server/store/connection.h"

namespace leastaction::server {

// A pool of connections to one store. Thread-safe. Every failure is a StoreError.
class Database {
 public:
  // `location` is as for --store. The timeout bounds each wait for a connection, and each query of
  // another process. `on_error` hears of each failure.
  explicit Database(const std::string& location, double timeout_seconds = 10,
                    std::function<void(const StoreError&)> on_error = {});

  Backend& backend() { return *backend_; }

  // One statement that changes nothing.
  Rows Query(const std::string& sql, std::initializer_list<Parameter> parameters = {});
  Rows Query(const std::string& sql, const std::vector<Parameter>& parameters);

  // Runs `body` in a transaction, which is durable on return. It may run twice, if the first
  // connection turns out to be dead; an exception from it rolls back.
  void Transact(const std::function<void(Connection&)>& body);
  // The same for one that stores more. It is refused while the disk is nearly full, which keeps
  // room for the others: deletes, cancels, and the ends of the jobs that are running.
  void Add(const std::function<void(Connection&)>& body);
  bool HasRoom();

 private:
  // `body` sets its flag once a second run would no longer be safe.
  void WithConnection(const std::function<void(Connection&, bool& committing)>& body);
  std::unique_ptr<Connection> Borrow();
  void Return(std::unique_ptr<Connection> connection);

  std::unique_ptr<Backend> backend_;
  std::function<void(const StoreError&)> on_error_;
  std::chrono::milliseconds patience_;
  Turnstile writers_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::unique_ptr<Connection>> idle_;
  size_t borrowed_ = 0;
};

// Brings the schema up to date. Safe when replicas start together. Throws std::runtime_error
// for a store that a later release has written.
void Migrate(Database& database);

}  // namespace leastaction::server
