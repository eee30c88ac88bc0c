#pragma once

#include <cstddef>
#include <memory>
#include <mutex>

namespace leastaction::server {

// Shares out bytes of memory. Thread-safe.
class Budget {
 public:
  explicit Budget(size_t bytes) : most_(bytes) {}

  // The share is held until the result is dropped. Null if there is too little left; one holder
  // alone gets any size.
  std::shared_ptr<void> Take(size_t bytes) {
    const std::lock_guard lock(mutex_);
    if (taken_ > 0 && taken_ + bytes > most_) return nullptr;
    taken_ += bytes;
    return {this, [bytes](Budget* self) {
              const std::lock_guard leaving(self->mutex_);
              self->taken_ -= bytes;
            }};
  }

 private:
  std::mutex mutex_;
  size_t most_;
  size_t taken_ = 0;
};

}  // namespace leastaction::server
