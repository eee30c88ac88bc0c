#pragma once

#include <sys/types.h>

#include <string>

namespace leastaction::client {

// A server for this process alone, on a Unix socket and with a temporary store. It dies with this
// object, or with this process however that ends. Create it on the main thread.
class PrivateServer {
 public:
  // Returns at once, so that the client can get ready meanwhile. Throws Failure.
  PrivateServer();
  ~PrivateServer();
  PrivateServer(const PrivateServer&) = delete;
  PrivateServer& operator=(const PrivateServer&) = delete;

  // Waits until it serves, and returns its address. Throws Failure.
  std::string AwaitAddress() const;

  // Once connected, the socket's name is no longer needed, and cannot then be left behind.
  void RemoveSocket();

 private:
  std::string socket_path() const { return folder_ + "/socket"; }

  std::string folder_;
  pid_t process_ = -1;
  int ready_ = -1;
};

}  // namespace leastaction::client
