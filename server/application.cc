#include "server/application.h"

#include <ctime>

#include "server/base/logging.h"
#include "server/jobs/fit.h"

namespace leastaction::server {
namespace {

constexpr std::chrono::milliseconds kHousekeeping(500);
constexpr int kStartAttempts = 60;  // A shared database may be starting beside the server.

}  // namespace

Application::Application(Config config)
    : config_(std::move(config)),
      gate_(config_.token_file, metrics_),
      database_(config_.store, [this](const StoreError& error) { OnStoreError(error); }),
      datasets_(Migrated()),
      jobs_(database_, [this](const std::string& id) { OnChange(id); }),
      queue_(database_, config_.lease_seconds, [this](const std::string& id) { OnChange(id); }),
      hub_(jobs_, metrics_),
      service_(config_, datasets_, jobs_, hub_) {
  if (!database_.backend().shared()) Recover(true);
  metrics_.SetReady(true);
  started_workers_ = &workers_.emplace(
      config_, queue_, metrics_,
      [this](const v1::Job& job, int threads, const auto& report, const std::stop_token& stop) {
        return RunFit(datasets_, config_, job, threads, report, stop);
      });
  housekeeper_.emplace(kHousekeeping, [this] { KeepHouse(); });
  listener_ = std::jthread([this](const std::stop_token& stop) {
    database_.backend().Listen(stop, [this](const std::string& id) { OnChange(id); });
  });
}

Database& Application::Migrated() {
  for (int attempt = 1;; ++attempt) {
    try {
      Migrate(database_);
      return database_;
    } catch (const StoreError&) {
      if (attempt == kStartAttempts || !database_.backend().shared()) throw;
      std::this_thread::sleep_for(kHousekeeping);
    }
  }
}

void Application::StopWork() {
  stopping_ = true;
  metrics_.SetReady(false);
  if (workers_) workers_->Stop();
}

void Application::OnStoreError(const StoreError& error) {
  metrics_.CountStoreError();
  // An outage fails every poll; one line a second tells of it.
  if (const int64_t now = std::time(nullptr); last_error_logged_.exchange(now) != now)
    Log(Level::kError, error.what());
}

void Application::OnChange(const std::string& job_id) {
  hub_.Changed(job_id);
  if (Workers* workers = started_workers_) workers->Wake();
}

void Application::Recover(bool all_running) {
  for (const std::string& id : queue_.Recover(all_running)) {
    metrics_.CountRequeue("worker_lost");
    Log(Level::kWarning, "its worker was lost", id);
  }
}

void Application::KeepHouse() {
  try {
    metrics_.SetQueueDepth(queue_.Depth());
  } catch (const StoreError&) {
    store_answers_ = false;
    metrics_.SetReady(false);
    throw;
  }
  // After an outage every lease looks lapsed. Their holders get one round to renew them.
  const bool just_back = !store_answers_.exchange(true);
  metrics_.SetReady(ready());
  if (just_back) return Log(Level::kInfo, "the store answers again");
  // A store that is not shared has no other worker that could have died.
  if (database_.backend().shared()) Recover(false);
  const auto retention_ms = static_cast<int64_t>(1000 * config_.retention_seconds);
  if (++rounds_ % (retention_ms > 0 ? 4 : 1200) != 0) return;
  if (retention_ms > 0) jobs_.Expire(retention_ms);
  datasets_.Expire(retention_ms);
}

}  // namespace leastaction::server
