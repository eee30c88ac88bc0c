#pragma once

#include <cstdint>
#include <mutex>
#include <string>

namespace leastaction::server {

// A file that keeps room on the disk from other programs, and gives it up once the disk is full:
// even a delete must write to the log. Thread-safe.
class Reserve {
 public:
  // Twice the log's usual size, since a checkpoint holds its pages twice.
  static constexpr int64_t kBytes = 8 << 20;

  explicit Reserve(std::string path) : path_(std::move(path)) {}

  // The disk's free bytes, with those of the reserve. Takes the reserve again if there is room.
  int64_t Replenish();
  // Returns whether there was anything to give up.
  bool Release();

 private:
  std::mutex mutex_;
  std::string path_;
};

}  // namespace leastaction::server
