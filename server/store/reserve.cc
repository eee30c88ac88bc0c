#include "server/store/reserve.h"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>

namespace leastaction::server {

namespace fs = std::filesystem;

int64_t Reserve::Replenish() {
  const std::lock_guard lock(mutex_);
  std::error_code unknown, absent;
  const fs::space_info space = fs::space(fs::absolute(path_).parent_path(), unknown);
  // Some file systems report no size at all.
  if (unknown || space.capacity == 0) return INT64_MAX / 2;
  const auto available = static_cast<int64_t>(std::min<uintmax_t>(space.available, INT64_MAX / 2));
  const uintmax_t held = fs::file_size(path_, absent);
  if (!absent && held == kBytes) return available + kBytes;
  if (available < 2 * kBytes) return available;
  const int file = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
  if (file < 0) return available;
  if (posix_fallocate(file, 0, kBytes) != 0) unlink(path_.c_str());
  close(file);
  return available;
}

bool Reserve::Release() {
  const std::lock_guard lock(mutex_);
  return unlink(path_.c_str()) == 0;
}

}  // namespace leastaction::server
