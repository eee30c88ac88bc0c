#include <fcntl.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <unordered_map>

#include "server/base/text.h"
#include "server/store/connection.h"
#include "server/store/reserve.h"

namespace leastaction::server {
namespace {

class SqliteConnection : public Connection {
 public:
  explicit SqliteConnection(const std::string& path) {
    sqlite3* handle = nullptr;
    const int status =
        sqlite3_open_v2(path.c_str(), &handle,
                        SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
    database_.reset(handle);
    Check(status);
    sqlite3_busy_timeout(handle, 5000);
    Check(sqlite3_exec(
        handle,
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
        // A wholly secure delete writes zeros to the log for all that it frees.
        "PRAGMA journal_size_limit = 8388608; PRAGMA secure_delete = FAST",
        nullptr, nullptr, nullptr));
  }

  void Begin() override { Run("BEGIN IMMEDIATE"); }

  Rows Execute(const std::string& sql, std::span<const Parameter> parameters) override {
    // Resetting ends the statement's hold on the database, also after an error.
    const std::unique_ptr<sqlite3_stmt, Deleter<sqlite3_reset>> statement(Prepared(sql));
    for (int i = 0; i < std::ssize(parameters); ++i)
      Check(Bind(statement.get(), i + 1, parameters[i]));
    Rows rows;
    int status = 0;
    while ((status = sqlite3_step(statement.get())) == SQLITE_ROW) {
      Row& row = rows.emplace_back(sqlite3_column_count(statement.get()));
      for (int c = 0; c < std::ssize(row); ++c) {
        if (sqlite3_column_type(statement.get(), c) == SQLITE_INTEGER) {
          row[c].number = sqlite3_column_int64(statement.get(), c);
        } else if (const void* bytes = sqlite3_column_blob(statement.get(), c)) {
          row[c].bytes.assign(static_cast<const char*>(bytes),
                              sqlite3_column_bytes(statement.get(), c));
        }
      }
    }
    Check(status);
    return rows;
  }

 private:
  template <auto kRelease>
  struct Deleter {
    void operator()(auto* handle) const { kRelease(handle); }
  };

  void Check(int status) const {
    if (status == SQLITE_OK || status == SQLITE_DONE) return;
    if (status == SQLITE_FULL || sqlite3_extended_errcode(database_.get()) == SQLITE_IOERR_SHMSIZE)
      throw DiskFull();
    throw StoreError(Code::kUnavailable,
                     std::string("the store failed: ") + sqlite3_errmsg(database_.get()));
  }

  static int Bind(sqlite3_stmt* statement, int index, const Parameter& parameter) {
    const auto start = [](std::string_view bytes) { return bytes.empty() ? "" : bytes.data(); };
    if (const auto* number = std::get_if<int64_t>(&parameter))
      return sqlite3_bind_int64(statement, index, *number);
    if (const auto* text = std::get_if<std::string_view>(&parameter)) {
      return sqlite3_bind_text64(statement, index, start(*text), text->size(), SQLITE_STATIC,
                                 SQLITE_UTF8);
    }
    if (const auto* blob = std::get_if<Blob>(&parameter)) {
      return sqlite3_bind_blob64(statement, index, start(blob->bytes), blob->bytes.size(),
                                 SQLITE_STATIC);
    }
    return sqlite3_bind_null(statement, index);
  }

  sqlite3_stmt* Prepared(const std::string& sql) {
    auto& statement = statements_[sql];
    if (statement) return statement.get();
    const std::string text =
        Substitute(sql, {{"{now}", "CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER)"},
                         {"{blob}", "BLOB"},
                         {"{serial}", "INTEGER PRIMARY KEY AUTOINCREMENT"},
                         {"{for_update}", ""},
                         {"{skip_locked}", ""},
                         {"$", "?"}});
    sqlite3_stmt* handle = nullptr;
    Check(sqlite3_prepare_v2(database_.get(), text.c_str(), -1, &handle, nullptr));
    statement.reset(handle);
    return handle;
  }

  std::unique_ptr<sqlite3, Deleter<sqlite3_close_v2>> database_;
  std::unordered_map<std::string, std::unique_ptr<sqlite3_stmt, Deleter<sqlite3_finalize>>>
      statements_;
};

class SqliteBackend : public Backend {
 public:
  explicit SqliteBackend(std::string path) : path_(std::move(path)), reserve_(path_ + "-reserve") {
    if (path_.empty()) return;
    // With the file to itself, a server knows at its start that no job is really running.
    lock_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (lock_ < 0)
      throw std::system_error(errno, std::generic_category(), "--store: cannot open " + path_);
    if (flock(lock_, LOCK_EX | LOCK_NB) == 0) return;
    close(lock_);
    throw std::runtime_error("--store: another server is using " + path_ +
                             "; replicas need PostgreSQL");
  }
  ~SqliteBackend() override {
    if (lock_ >= 0) close(lock_);
  }

  std::unique_ptr<Connection> Connect() override {
    return std::make_unique<SqliteConnection>(path_);
  }
  // A temporary database lives and dies with its one connection.
  size_t most_connections() const override { return path_.empty() ? 1 : 8; }
  bool shared() const override { return false; }

  // Free pages are used before the file grows, but the log needs room on the disk itself.
  bool HasRoom(Connection& connection) override {
    if (path_.empty()) return true;
    const int64_t disk = reserve_.Replenish();
    if (disk >= 2 * Reserve::kBytes) return true;
    const int64_t free_pages = connection.Run("PRAGMA freelist_count")[0][0].number *
                               connection.Run("PRAGMA page_size")[0][0].number;
    return disk >= Reserve::kBytes / 4 && disk + free_pages >= 2 * Reserve::kBytes;
  }

  bool MakeRoom() override {
    if (path_.empty()) return false;
    const bool released = reserve_.Release();
    try {
      // Once the log is copied out, it is written over from its start and need not grow.
      return Connect()->Run("PRAGMA wal_checkpoint(RESTART)")[0][0].number == 0 || released;
    } catch (const StoreError&) {
      return released;
    }
  }

 private:
  std::string path_;
  Reserve reserve_;
  int lock_ = -1;
};

}  // namespace

std::unique_ptr<Backend> OpenSqlite(const std::string& path) {
  return std::make_unique<SqliteBackend>(path == ":temporary:" || path == ":memory:" ? "" : path);
}

}  // namespace leastaction::server
