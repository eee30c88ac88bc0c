#include "server/application.h"

#include <ctime>

#include "core/base/error.h"
#include "server/base/logging.h"
#include "server/jobs/fit.h"

namespace leastaction::server {
namespace {

constexpr std::chrono::milliseconds kHousekeeping(500);
constexpr double kLeasesOfAnUpload = 4;
constexpr int kStartAttempts = 60;  // A shared database may be starting beside the server.

}  // namespace

Application::Application(Config config, const std::stop_token& stop)
    : config_(std::move(config)),
      gate_(config_.token_file, metrics_),
      database_(config_.store, config_.store_timeout_seconds,
                [this](const StoreError& error) { OnStoreError(error); }),
      datasets_(Migrated(stop)),
      jobs_(database_, [this](const std::string& id) { OnChange(id); }),
      queue_(database_, config_.lease_seconds, [this](const std::string& id) { OnChange(id); }),
      hub_(jobs_, metrics_),
      service_(config_, datasets_, jobs_, hub_) {
  if (!database_.backend().shared()) Recover(true);
  store_has_room_ = database_.HasRoom();
  metrics_.SetReady(ready());
  started_workers_ = &workers_.emplace(
      config_, queue_, metrics_,
      [this](const v1::Job& job, int threads, const auto& report, const std::stop_token& token) {
        return RunFit(datasets_, config_, job, threads, report, token);
      });
  housekeeper_.emplace(kHousekeeping, [this] { KeepHouse(); });
  listener_ = std::jthread([this](const std::stop_token& token) {
    database_.backend().Listen(token, [this](const std::string& id) { OnChange(id); });
  });
}

Database& Application::Migrated(const std::stop_token& stop) {
  for (int attempt = 1;; ++attempt) {
    try {
      Migrate(database_);
      return database_;
    } catch (const StoreError&) {
      if (stop.stop_requested()) throw Interrupted();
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

void Application::StopCalls() {
  service_.Stop();
  hub_.Close();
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
    const bool room = database_.HasRoom();
    if (store_has_room_.exchange(room) && !room) Log(Level::kError, DiskFull().what());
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
  if (++rounds_ % 4 != 0) return;
  const double silence =
      database_.backend().shared() ? kLeasesOfAnUpload * config_.lease_seconds : 0;
  datasets_.SweepUploads(static_cast<int64_t>(1000 * silence));
  const auto retention_ms = static_cast<int64_t>(1000 * config_.retention_seconds);
  if (retention_ms == 0) return;
  jobs_.Expire(retention_ms);
  datasets_.Expire(retention_ms);
}

}  // namespace leastaction::server
