#pragma once

#include <memory>
#include <string>

namespace leastaction::server {

class Application;

// The service over gRPC, with health and reflection.
class GrpcFront {
 public:
  // Listens at once. Throws std::runtime_error.
  explicit GrpcFront(Application& application);
  ~GrpcFront();  // Gives calls that are under way two seconds to end.

  // With the port that was really bound.
  const std::string& address() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace leastaction::server
