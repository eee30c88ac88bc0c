#include <libpq-fe.h>
#include <poll.h>

#include <array>
#include <atomic>
#include <thread>

#include "core/base/text.h"
#include "server/base/text.h"
#include "server/store/connection.h"

namespace leastaction::server {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr Oid kBytea = 17;
constexpr Oid kInt8 = 20;
constexpr Oid kInt4 = 23;
constexpr Oid kText = 25;

std::string FirstLine(std::string_view message) {
  return std::string(Trim(message.substr(0, message.find('\n'))));
}

class PostgresConnection : public Connection {
 public:
  PostgresConnection(const std::string& url, milliseconds timeout, std::stop_token stop = {})
      : connection_(Open(url), PQfinish), timeout_(timeout), stop_(std::move(stop)) {
    if (PQstatus(connection_.get()) != CONNECTION_OK) {
      throw StoreError(Code::kUnavailable, "the store cannot be reached: " +
                                               FirstLine(PQerrorMessage(connection_.get())));
    }
    PQsetNoticeProcessor(
        connection_.get(), [](void*, const char*) {}, nullptr);
    PQsetnonblocking(connection_.get(), 1);
    // A replica that is paused in mid-transaction must not keep its locks.
    const std::string settings =
        "SET idle_in_transaction_session_timeout = '5s'; SET statement_timeout = " +
        std::to_string(timeout.count());
    Await(PQsendQuery(connection_.get(), settings.c_str()));
  }

  void Begin() override { Run("BEGIN"); }
  void Serialise() override { Run("SELECT pg_advisory_xact_lock(hashtext('leastaction'))"); }
  void Announce(std::string_view job_id) override {
    Run("SELECT pg_notify('leastaction', $1)", {job_id});
  }

  Rows Execute(const std::string& sql, std::span<const Parameter> parameters) override {
    const size_t count = parameters.size();
    std::vector<std::string> numbers(count);
    std::vector<const char*> values(count);
    std::vector<Oid> types(count);
    std::vector<int> lengths(count), formats(count);
    for (size_t i = 0; i < count; ++i) {
      if (const auto* number = std::get_if<int64_t>(&parameters[i])) {
        numbers[i] = std::to_string(*number);
        values[i] = numbers[i].c_str();
        types[i] = kInt8;
      } else if (parameters[i].index() != 0) {
        const auto* blob = std::get_if<Blob>(&parameters[i]);
        const std::string_view bytes =
            blob != nullptr ? blob->bytes : std::get<std::string_view>(parameters[i]);
        values[i] = bytes.empty() ? "" : bytes.data();
        lengths[i] = static_cast<int>(bytes.size());
        formats[i] = 1;
        types[i] = blob != nullptr ? kBytea : kText;
      }
    }
    const std::string text =
        Substitute(sql, {{"{now}", "(extract(epoch FROM clock_timestamp()) * 1000)::bigint"},
                         {"{blob}", "BYTEA"},
                         {"{serial}", "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY"},
                         {"{for_update}", "FOR UPDATE"},
                         {"{skip_locked}", "FOR UPDATE SKIP LOCKED"}});
    return Await(PQsendQueryParams(connection_.get(), text.c_str(), static_cast<int>(count),
                                   types.data(), values.data(), lengths.data(), formats.data(), 1));
  }

  void Listen(const ChangeListener& listener) {
    Run("LISTEN leastaction");
    while (!stop_.stop_requested()) {
      pollfd socket{PQsocket(connection_.get()), POLLIN, 0};
      if (poll(&socket, 1, 100) > 0 && PQconsumeInput(connection_.get()) == 0) return;
      while (PGnotify* notice = PQnotifies(connection_.get())) {
        listener(notice->extra);
        PQfreemem(notice);
      }
    }
  }

 private:
  // The URL comes last, so that its own settings win.
  static PGconn* Open(const std::string& url) {
    const std::array<const char*, 7> keys{"connect_timeout",
                                          "tcp_user_timeout",
                                          "keepalives_idle",
                                          "keepalives_interval",
                                          "application_name",
                                          "dbname",
                                          nullptr};
    const std::array<const char*, 7> values{"3",           "10000",     "5",    "2",
                                            "leastaction", url.c_str(), nullptr};
    return PQconnectdbParams(keys.data(), values.data(), 1);
  }

  // The database's own time limits and TCP's are no help once its processes are frozen. After a
  // timeout the connection is still busy, so every later statement on it fails at once.
  Rows Await(int sent) const {
    PGconn* const connection = connection_.get();
    const Clock::time_point end = Clock::now() + timeout_;
    std::unique_ptr<PGresult, decltype(&PQclear)> last(nullptr, PQclear);
    while (sent != 0) {
      const int unsent = PQflush(connection);
      if (unsent < 0) break;
      if (unsent == 0 && PQisBusy(connection) == 0) {
        PGresult* const next = PQgetResult(connection);
        if (next == nullptr) return RowsOf(last.get());
        last.reset(next);
        continue;
      }
      if (Clock::now() >= end || stop_.stop_requested()) {
        throw StoreError(Code::kUnavailable, "the store does not answer in time (--store-timeout)");
      }
      pollfd socket{PQsocket(connection), unsent > 0 ? int16_t{POLLIN | POLLOUT} : int16_t{POLLIN},
                    0};
      if (poll(&socket, 1, 100) > 0 && PQconsumeInput(connection) == 0) break;
    }
    return RowsOf(nullptr);
  }

  Rows RowsOf(const PGresult* handle) const {
    if (PQresultStatus(handle) != PGRES_TUPLES_OK && PQresultStatus(handle) != PGRES_COMMAND_OK) {
      const char* field = PQresultErrorField(handle, PG_DIAG_SQLSTATE);
      const std::string_view state = field != nullptr ? field : "";
      if (state == "53100") throw DiskFull();
      const bool transient = PQstatus(connection_.get()) != CONNECTION_OK ||
                             state.starts_with("57P") || state == "40P01";
      throw StoreError(Code::kUnavailable,
                       "the store failed: " + FirstLine(PQerrorMessage(connection_.get())),
                       transient);
    }
    Rows rows(PQntuples(handle), Row(PQnfields(handle)));
    for (int r = 0; r < PQntuples(handle); ++r) {
      for (int c = 0; c < PQnfields(handle); ++c) {
        const std::string_view bytes(PQgetvalue(handle, r, c), PQgetlength(handle, r, c));
        if (PQftype(handle, c) != kInt8 && PQftype(handle, c) != kInt4) {
          rows[r][c].bytes = bytes;
          continue;
        }
        uint64_t number = 0;
        for (const unsigned char byte : bytes) number = number << 8 | byte;
        rows[r][c].number = static_cast<int64_t>(number);
      }
    }
    return rows;
  }

  std::unique_ptr<PGconn, decltype(&PQfinish)> connection_;
  milliseconds timeout_;
  std::stop_token stop_;
};

class PostgresBackend : public Backend {
 public:
  PostgresBackend(std::string url, milliseconds timeout) : url_(std::move(url)), timeout_(timeout) {
    // libpq would quote a malformed URL, password and all, in its message.
    PQconninfoOption* options = PQconninfoParse(url_.c_str(), nullptr);
    if (options == nullptr) throw std::runtime_error("--store: the PostgreSQL URL is malformed");
    PQconninfoFree(options);
  }

  std::unique_ptr<Connection> Connect() override {
    return std::make_unique<PostgresConnection>(url_, timeout_);
  }
  size_t most_connections() const override { return 8; }
  bool shared() const override { return true; }

  // Its disk cannot be seen from here, so it counts as full for a while after it has said so.
  bool HasRoom(Connection& /*connection*/) override { return Clock::now() >= full_until_.load(); }
  bool MakeRoom() override {
    full_until_ = Clock::now() + std::chrono::seconds(5);
    return false;
  }

  void Listen(const std::stop_token& stop, const ChangeListener& listener) override {
    while (!stop.stop_requested()) {
      try {
        PostgresConnection(url_, timeout_, stop).Listen(listener);
      } catch (const StoreError&) {
        // Polling covers the gap, and reports the fault.
        std::this_thread::sleep_for(std::chrono::milliseconds(200));
      }
    }
  }

 private:
  std::string url_;
  milliseconds timeout_;
  std::atomic<Clock::time_point> full_until_{};
};

}  // namespace

std::unique_ptr<Backend> OpenPostgres(const std::string& settings, double timeout_seconds) {
  return std::make_unique<PostgresBackend>(
      settings, milliseconds(static_cast<int64_t>(1000 * timeout_seconds)));
}

bool IsPostgresKeywords(const std::string& location) {
  PQconninfoOption* options = PQconninfoParse(location.c_str(), nullptr);
  const bool parsed = options != nullptr;
  PQconninfoFree(options);
  return parsed;
}

}  // namespace leastaction::server
