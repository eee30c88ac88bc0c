#include "server/jobs/unpacker.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>
#include <system_error>
#include <thread>

#include "core/base/error.h"
#include "core/base/text.h"

namespace leastaction::server {
namespace {

// Workbooks inflate some 10 times, and logs with idle channels some 50.
constexpr size_t kMostGrowth = 100;
constexpr size_t kAlwaysAllowed = 64 << 20;
constexpr size_t kSlowestBytesPerSecond = 4 << 20;

[[noreturn]] void ThrowErrno(int error, const std::string& what) {
  throw std::system_error(error, std::generic_category(), what);
}

class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes = {}) : file_(memfd_create("unpack", MFD_CLOEXEC)) {
    for (ssize_t count = 0; file_ >= 0 && count >= 0;
         bytes.remove_prefix(std::max<ssize_t>(count, 0))) {
      if (bytes.empty()) return;
      count = write(file_, bytes.data(), bytes.size());
    }
    const int error = errno;
    close(file_);
    ThrowErrno(error, "cannot hold the file for leastaction-unpack");
  }
  ~MemoryFile() { close(file_); }
  MemoryFile(const MemoryFile&) = delete;

  int descriptor() const { return file_; }

  // Leaves the file empty.
  std::string Take() {
    std::string bytes(lseek(file_, 0, SEEK_END), '\0');
    for (size_t at = 0; at < bytes.size();) {
      const ssize_t count = pread(file_, &bytes[at], bytes.size() - at, static_cast<off_t>(at));
      if (count <= 0) ThrowErrno(errno, "cannot read from leastaction-unpack");
      at += count;
    }
    std::ignore = ftruncate(file_, 0);
    return bytes;
  }

 private:
  int file_;
};

// The child gets none of the server's descriptors, and of its settings, which may hold a password,
// only the temporary folder.
pid_t Spawn(size_t most_bytes, const MemoryFile& input, const MemoryFile& output) {
  std::string program =
      std::filesystem::read_symlink("/proc/self/exe").replace_filename("leastaction-unpack");
  std::string bytes = std::to_string(most_bytes);
  std::string seconds = std::to_string(most_bytes / kSlowestBytesPerSecond + 10);
  const char* folder = std::getenv("TMPDIR");
  std::string setting = fmt::format("TMPDIR={}", folder != nullptr ? folder : "/tmp");
  const std::array<char*, 4> arguments{program.data(), bytes.data(), seconds.data(), nullptr};
  const std::array<char*, 2> environment{setting.data(), nullptr};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.descriptor(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  pid_t child = 0;
  const int error =
      posix_spawn(&child, program.c_str(), &actions, nullptr, arguments.data(), environment.data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) ThrowErrno(error, "cannot start leastaction-unpack, beside the server");
  return child;
}

int Await(pid_t child, const Deadline& deadline) {
  int status = 0;
  for (pid_t ended = 0; (ended = waitpid(child, &status, WNOHANG)) != child;) {
    if (ended < 0) ThrowErrno(errno, "cannot wait for leastaction-unpack");
    if (deadline.passed()) {
      kill(child, SIGKILL);
      waitpid(child, nullptr, 0);
      throw Interrupted();
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return status;
}

}  // namespace

std::vector<unpack::Part> RunUnpacker(std::string bytes, size_t most_bytes,
                                      const Deadline& deadline) {
  most_bytes = std::min(most_bytes, std::max(kAlwaysAllowed, kMostGrowth * bytes.size()));
  MemoryFile output;
  int status = 0;
  {
    const MemoryFile input(bytes);
    std::string().swap(bytes);
    status = Await(Spawn(most_bytes, input, output), deadline);
  }
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
    throw LimitError("reading it takes too long; it may be damaged");
  if (WIFSIGNALED(status))
    throw InputError(
        fmt::format("its reader crashed (signal {}); it may be damaged", WTERMSIG(status)));
  const std::string answer = output.Take();
  if (status == 0) return unpack::DecodeParts(answer);
  const std::string message = answer.size() < 500 && IsUtf8(answer) ? answer : Quote(answer);
  if (WEXITSTATUS(status) == unpack::kExitOverLimit) throw LimitError(message);
  if (WEXITSTATUS(status) == unpack::kExitBadInput) throw InputError(message);
  throw std::runtime_error(
      fmt::format("leastaction-unpack ended with {}: {}", WEXITSTATUS(status), message));
}

}  // namespace leastaction::server
