#pragma once

#include <functional>
#include <memory>
#include <string_view>

struct z_stream_s;

namespace leastaction::server {

// Inflates gzip or zlib data in small pieces, so that the sink can refuse more at any point.
// Not thread-safe.
class Inflater {
 public:
  using Sink = std::function<void(std::string_view)>;

  explicit Inflater(Sink sink);
  ~Inflater();

  // Both throw InputError, for data that is corrupt or cut short.
  void Take(std::string_view bytes);
  void Finish() const;

 private:
  Sink sink_;
  std::unique_ptr<z_stream_s> stream_;
  bool whole_ = false;
};

}  // namespace leastaction::server
