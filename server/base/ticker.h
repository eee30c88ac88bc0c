#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace leastaction::server {

// A thread that calls a task at an interval, and at once when woken. A task that throws is logged,
// and called again next time. Thread-safe.
class Ticker {
 public:
  Ticker(std::chrono::milliseconds interval, std::function<void()> task);
  ~Ticker();  // Waits for a call that is under way.

  void Wake();

 private:
  void Loop();

  std::chrono::milliseconds interval_;
  std::function<void()> task_;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool woken_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace leastaction::server
