#pragma once

#include <chrono>
#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>

namespace leastaction::server {

// Lets a fixed number of threads in at a time, in the order in which they came. Thread-safe.
class Turnstile {
 public:
  explicit Turnstile(size_t places) : free_(places) {}

  // The place is held until the result is dropped. Null if none came free in time.
  std::shared_ptr<void> Enter(std::chrono::milliseconds patience) {
    std::unique_lock lock(mutex_);
    const auto me = waiting_.emplace(waiting_.end());
    const bool admitted =
        me->wait_for(lock, patience, [&] { return free_ > 0 && me == waiting_.begin(); });
    waiting_.erase(me);
    free_ -= admitted;
    CallNext();
    if (!admitted) return nullptr;
    return {this, [](Turnstile* self) {
              const std::lock_guard leaving(self->mutex_);
              ++self->free_;
              self->CallNext();
            }};
  }

 private:
  void CallNext() {
    if (free_ > 0 && !waiting_.empty()) waiting_.front().notify_one();
  }

  std::mutex mutex_;
  size_t free_;
  std::list<std::condition_variable> waiting_;
};

}  // namespace leastaction::server
