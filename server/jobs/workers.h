#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <stop_token>
#include <thread>
#include <vector>

#include "server/base/ticker.h"
#include "server/config.h"
#include "server/ops/metrics.h"
#include "server/store/job_queue.h"

namespace leastaction::server {

// The pool that takes jobs from the queue and runs them. Beside `config.workers` it keeps one
// spare, which takes short jobs while all the others are held by long ones. Thread-safe.
class Workers {
 public:
  // Runs one job on at most `threads` threads, and returns its outcome; see RunFit.
  using Runner = std::function<v1::Job(const v1::Job& job, int threads,
                                       const std::function<void(v1::Progress)>& report,
                                       const std::stop_token& stop)>;

  Workers(const Config& config, JobQueue& queue, Metrics& metrics, Runner runner);
  ~Workers();

  // Says that the queue may have changed.
  void Wake();

  // Hands the running jobs back to the queue, and ends the threads.
  void Stop();

 private:
  struct Running;

  void Work();
  std::shared_ptr<Running> Take();
  std::optional<JobQueue::Wants> Room();
  void Run(Running& running);
  void Settle(Running& running, const std::optional<v1::Job>& outcome);
  // Writes progress, renews leases and notices cancels, so that no fit ever waits for the store.
  void Tend();

  const Config& config_;
  JobQueue& queue_;
  Metrics& metrics_;
  Runner runner_;
  std::atomic<bool> stopping_ = false;
  std::mutex taking_;  // Held by the one idle thread that watches the queue.
  std::mutex mutex_;
  std::condition_variable changed_;
  bool woken_ = true;
  std::vector<std::shared_ptr<Running>> running_;
  std::vector<std::thread> threads_;
  Ticker tender_;
};

}  // namespace leastaction::server
