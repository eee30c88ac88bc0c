#include "server/store/database.h"

#include <chrono>

namespace leastaction::server {
namespace {

[[noreturn]] void ThrowBusy() {
  throw StoreError(Code::kUnavailable, "the store is too busy; try again");
}

}  // namespace

Database::Database(const std::string& location, double timeout_seconds,
                   std::function<void(const StoreError&)> on_error)
    : backend_(OpenBackend(location, timeout_seconds)),
      on_error_(std::move(on_error)),
      patience_(static_cast<int64_t>(1000 * timeout_seconds)),
      writers_(backend_->shared() ? backend_->most_connections() / 2 : 1) {}

std::unique_ptr<Connection> Database::Borrow() {
  std::unique_lock lock(mutex_);
  if (!changed_.wait_for(lock, patience_, [&] { return borrowed_ < backend_->most_connections(); }))
    ThrowBusy();
  ++borrowed_;
  if (!idle_.empty()) {
    std::unique_ptr<Connection> connection = std::move(idle_.back());
    idle_.pop_back();
    return connection;
  }
  lock.unlock();
  try {
    return backend_->Connect();
  } catch (...) {
    Return(nullptr);
    throw;
  }
}

void Database::Return(std::unique_ptr<Connection> connection) {
  const std::lock_guard lock(mutex_);
  --borrowed_;
  if (connection) idle_.push_back(std::move(connection));
  changed_.notify_one();
}

void Database::WithConnection(const std::function<void(Connection&, bool&)>& body) {
  for (int attempt = 0;; ++attempt) {
    bool committing = false;
    std::unique_ptr<Connection> connection;
    try {
      connection = Borrow();
      body(*connection, committing);
      return Return(std::move(connection));
    } catch (const StoreError& error) {
      if (connection && backend_->shared()) {
        // What has ended one connection has most likely ended the idle ones too.
        connection.reset();
        Return(nullptr);
        const std::lock_guard lock(mutex_);
        idle_.clear();
      } else if (connection) {
        Return(std::move(connection));
      }
      if (error.transient() && !committing && attempt == 0) continue;
      // A write that found no room has been rolled back, even at its commit.
      if (error.code() == Code::kResourceExhausted && backend_->MakeRoom() && attempt == 0)
        continue;
      if (on_error_) on_error_(error);
      throw;
    } catch (...) {
      if (connection) Return(std::move(connection));
      throw;
    }
  }
}

Rows Database::Query(const std::string& sql, std::initializer_list<Parameter> parameters) {
  return Query(sql, std::vector(parameters));
}

Rows Database::Query(const std::string& sql, const std::vector<Parameter>& parameters) {
  Rows rows;
  WithConnection(
      [&](Connection& connection, bool&) { rows = connection.Execute(sql, parameters); });
  return rows;
}

bool Database::HasRoom() {
  bool room = false;
  WithConnection([&](Connection& connection, bool&) { room = backend_->HasRoom(connection); });
  return room;
}

void Database::Add(const std::function<void(Connection&)>& body) {
  bool room = false;
  Transact([&](Connection& connection) {
    room = backend_->HasRoom(connection);
    if (room) body(connection);
  });
  if (room) return;
  if (on_error_) on_error_(DiskFull());
  throw DiskFull();
}

void Database::Transact(const std::function<void(Connection&)>& body) {
  // Writers queue here rather than on a connection, so that some are always free for readers.
  const std::shared_ptr<void> turn = writers_.Enter(patience_);
  if (!turn) ThrowBusy();
  WithConnection([&](Connection& connection, bool& committing) {
    connection.Begin();
    try {
      body(connection);
      committing = true;
      connection.Run("COMMIT");
    } catch (...) {
      try {
        connection.Run("ROLLBACK");
      } catch (const StoreError&) {
        // The database has rolled back by itself, or is gone; the first error says which.
      }
      throw;
    }
  });
}

}  // namespace leastaction::server
