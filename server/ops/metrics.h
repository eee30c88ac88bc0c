#pragma once

#include <cstdint>
#include <memory>
#include <string>

namespace leastaction::server {

// The server's Prometheus metrics. Every label takes its values from a fixed set, never from a
// request. Thread-safe.
class Metrics {
 public:
  Metrics();
  ~Metrics();

  void CountCall(const std::string& front, const std::string& method, const std::string& code,
                 double seconds);
  void CountStart(double waited_seconds);
  void CountEnd(const std::string& search, const std::string& outcome, double seconds);
  void CountVerdict(const std::string& verdict);
  void CountRequeue(const std::string& reason);
  void CountStoreError();
  void SetQueueDepth(int64_t jobs);
  void SetReady(bool ready);
  void AddRunning(int jobs);
  void AddWatchers(int watchers);

  // In the text exposition format.
  std::string Text() const;

 private:
  struct Families;
  std::unique_ptr<Families> families_;
};

}  // namespace leastaction::server
