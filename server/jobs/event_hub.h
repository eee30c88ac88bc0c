#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "server/base/ticker.h"
#include "server/ops/metrics.h"
#include "server/store/job_store.h"

namespace leastaction::server {

// An event that all watchers of its job share. Thread-safe.
class SharedEvent {
 public:
  explicit SharedEvent(v1::JobEvent event) : event_(std::move(event)) {}

  const v1::JobEvent& message() const { return event_; }
  const std::string& json() const;

 private:
  v1::JobEvent event_;
  mutable std::once_flag once_;
  mutable std::string json_;
};
using EventPtr = std::shared_ptr<const SharedEvent>;

// Brings stored events to watchers. The store is the only source: a wake-up merely hastens the next
// poll, and a watcher holds a place in the sequence and no queue, so a slow one costs nothing.
// Thread-safe.
class EventHub {
 private:
  struct Topic;

 public:
  // One watcher's place. Use it from one thread at a time.
  class Subscription {
   public:
    Subscription(EventHub& hub, std::shared_ptr<Topic> topic, int64_t cursor,
                 std::function<void()> wake);
    ~Subscription();

    // The next event, or null if there is none yet or the store is away. Never waits for one.
    // Throws ServiceError if the job has been deleted or the server is stopping.
    EventPtr Next();
    bool finished() const;

   private:
    EventHub& hub_;
    std::shared_ptr<Topic> topic_;
    int64_t cursor_;
    bool saw_end_ = false;
  };

  EventHub(JobStore& store, Metrics& metrics);

  // `wake` is called, from another thread, when Next may have something. It must not block.
  std::unique_ptr<Subscription> Subscribe(const std::string& job_id, int64_t after_sequence,
                                          std::function<void()> wake);

  void Changed(const std::string& job_id);
  // Ends all subscriptions.
  void Close();

 private:
  void Poll();

  JobStore& store_;
  Metrics& metrics_;
  std::atomic<bool> closed_ = false;
  std::mutex mutex_;
  std::map<std::string, std::weak_ptr<Topic>> topics_;
  std::set<std::string> changed_;
  std::chrono::steady_clock::time_point next_full_poll_;
  Ticker poller_;
};

}  // namespace leastaction::server
