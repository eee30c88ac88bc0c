#include "server/grpc/stream_guard.h"

#include <fmt/format.h>

namespace leastaction::server {

using Clock = std::chrono::steady_clock;

StreamGuard::Stream::Stream(StreamGuard& guard, std::function<void()> cancel, bool limited)
    : guard_(guard), cancel_(std::move(cancel)), limited_(limited) {
  const std::lock_guard lock(guard_.mutex_);
  if (limited && guard_.limited_ >= guard_.config_.max_connections) {
    throw ServiceError(
        Code::kResourceExhausted,
        fmt::format("{} streams are open already (--max-connections); try again later",
                    guard_.limited_));
  }
  guard_.limited_ += limited;
  guard_.streams_.insert(this);
}

StreamGuard::Stream::~Stream() {
  const std::lock_guard lock(guard_.mutex_);
  guard_.limited_ -= limited_;
  guard_.streams_.erase(this);
}

bool StreamGuard::Stream::Await(const std::function<bool()>& transfer) {
  waiting_since_ = Clock::now();
  const bool done = transfer();
  waiting_since_ = Clock::time_point::max();
  return done;
}

StreamGuard::StreamGuard(const Config& config)
    : config_(config), ticker_(std::chrono::milliseconds(500), [this] { CancelStalled(); }) {}

void StreamGuard::CancelStalled() {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  for (Stream* stream : streams_) {
    const Clock::time_point since = stream->waiting_since_;
    if (since < now && std::chrono::duration<double>(now - since).count() > config_.stall_seconds)
      stream->cancel_();
  }
}

}  // namespace leastaction::server
