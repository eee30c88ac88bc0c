#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <set>

#include "server/base/status.h"
#include "server/base/ticker.h"
#include "server/config.h"

namespace leastaction::server {

// Bounds the number of streams, and cancels those whose client has stalled: gRPC's blocking reads
// and writes have no time limit of their own. Thread-safe.
class StreamGuard {
 public:
  class Stream {
   public:
    // If `limited`, throws RESOURCE_EXHAUSTED at the limit.
    Stream(StreamGuard& guard, std::function<void()> cancel, bool limited);
    ~Stream();

    // Runs a read or a write, which has the stall time to complete.
    bool Await(const std::function<bool()>& transfer);

   private:
    friend class StreamGuard;
    StreamGuard& guard_;
    std::function<void()> cancel_;
    bool limited_;
    std::atomic<std::chrono::steady_clock::time_point> waiting_since_{
        std::chrono::steady_clock::time_point::max()};
  };

  explicit StreamGuard(const Config& config);

 private:
  void CancelStalled();

  const Config& config_;
  std::mutex mutex_;
  std::set<Stream*> streams_;
  int limited_ = 0;
  Ticker ticker_;
};

}  // namespace leastaction::server
