#pragma once

#include <functional>
#include <thread>

namespace leastaction::client {

// While it lives, the first Ctrl-C calls `action` on another thread. A second one ends the process.
class OnInterrupt {
 public:
  explicit OnInterrupt(std::function<void()> action);
  ~OnInterrupt();

 private:
  std::thread thread_;
};

}  // namespace leastaction::client
