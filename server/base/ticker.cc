#include "server/base/ticker.h"

#include "server/base/logging.h"
#include "server/store/connection.h"

namespace leastaction::server {

Ticker::Ticker(std::chrono::milliseconds interval, std::function<void()> task)
    : interval_(interval), task_(std::move(task)), thread_([this] { Loop(); }) {}

Ticker::~Ticker() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

void Ticker::Wake() {
  {
    const std::lock_guard lock(mutex_);
    woken_ = true;
  }
  changed_.notify_one();
}

void Ticker::Loop() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait_for(lock, interval_, [&] { return woken_ || stopping_; });
    if (stopping_) return;
    woken_ = false;
    lock.unlock();
    try {
      task_();
    } catch (const StoreError&) {
      // The database has already counted and logged it.
    } catch (const std::exception& error) {
      Log(Level::kError, error.what());
    }
    lock.lock();
  }
}

}  // namespace leastaction::server
