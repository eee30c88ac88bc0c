#pragma once

#include <atomic>
#include <optional>
#include <thread>

#include "server/config.h"
#include "server/jobs/workers.h"
#include "server/ops/metrics.h"
#include "server/service/gate.h"
#include "server/service/service.h"

namespace leastaction::server {

// Everything behind the fronts: the store, the workers and the service layer, wired together.
// Thread-safe.
class Application {
 public:
  // Opens and migrates the store, and starts work on its queue. Throws std::runtime_error; it is
  // Interrupted if `stop` ends the wait for the store.
  explicit Application(Config config, const std::stop_token& stop = {});

  const Config& config() const { return config_; }
  Metrics& metrics() { return metrics_; }
  const Gate& gate() const { return gate_; }
  Service& service() { return service_; }

  // Whether the store answers and has room, and the server is not stopping.
  bool ready() const { return store_answers_ && store_has_room_ && !stopping_; }

  // Turns readiness off and hands running jobs back. Calls are still served.
  void StopWork();
  // Ends the event streams and the calls that compute; their clients can go on elsewhere.
  void StopCalls();

 private:
  Database& Migrated(const std::stop_token& stop);
  void OnStoreError(const StoreError& error);
  void OnChange(const std::string& job_id);
  void Recover(bool all_running);
  void KeepHouse();

  const Config config_;
  Metrics metrics_;
  Gate gate_;
  std::atomic<bool> store_answers_ = true;
  std::atomic<bool> store_has_room_ = true;
  std::atomic<bool> stopping_ = false;
  std::atomic<Workers*> started_workers_ = nullptr;
  std::atomic<int64_t> last_error_logged_ = 0;
  int64_t rounds_ = 0;
  Database database_;
  DatasetStore datasets_;
  JobStore jobs_;
  JobQueue queue_;
  EventHub hub_;
  Service service_;
  std::optional<Workers> workers_;
  std::optional<Ticker> housekeeper_;
  std::jthread listener_;
};

}  // namespace leastaction::server
