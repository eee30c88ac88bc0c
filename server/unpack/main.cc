// leastaction-unpack BYTES SECONDS: reads a file from standard input, and writes its parts. The
// server starts it for each file, so that a crash, a hang or a bomb in a library costs only that.
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <clocale>
#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "server/unpack/readers.h"

namespace leastaction::unpack {
namespace {

void Confine(size_t most_bytes, size_t input_bytes, unsigned seconds) {
  const auto cap = [](auto resource, rlim_t value) {
    const rlimit limit{value, value};
    setrlimit(resource, &limit);
  };
#ifndef __SANITIZE_ADDRESS__
  // A string that grows is held three times for a moment.
  constexpr size_t kForLibraries = 64 << 20;
  cap(RLIMIT_DATA, kForLibraries + 3 * most_bytes);
#endif
  cap(RLIMIT_FSIZE, most_bytes + input_bytes + (1 << 20));
  cap(RLIMIT_CORE, 0);
  alarm(seconds);
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  // If the pod runs out of memory, this goes and the server stays.
  std::ofstream("/proc/self/oom_score_adj") << 1000;
}

void Print(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stdout); }

int Run(size_t most_bytes, unsigned seconds) {
  struct stat input {};
  fstat(STDIN_FILENO, &input);
  const auto size = static_cast<size_t>(input.st_size);
  Confine(most_bytes, size, seconds);
  const void* bytes = mmap(nullptr, size, PROT_READ, MAP_SHARED, STDIN_FILENO, 0);
  if (bytes == MAP_FAILED) throw std::runtime_error("standard input must be a file");
  Allowance allowance(most_bytes);
  for (const Part& part : Unpack({static_cast<const char*>(bytes), size}, allowance)) {
    Print(HeadOf(part));
    Print(part.text);
  }
  return std::fflush(stdout) == 0 ? 0 : 1;
}

}  // namespace
}  // namespace leastaction::unpack

int main(int argc, char** argv) {
  using namespace leastaction::unpack;
  if (argc != 3) {
    std::fputs("leastaction-unpack is started by leastaction-server.\n", stderr);
    return 1;
  }
  std::setlocale(LC_CTYPE, "C.UTF-8");  // For the names in archives.
  try {
    return Run(std::strtoull(argv[1], nullptr, 10), std::strtoul(argv[2], nullptr, 10));
  } catch (const leastaction::LimitError& error) {
    Print(error.what());
    return kExitOverLimit;
  } catch (const leastaction::InputError& error) {
    Print(error.what());
    return kExitBadInput;
  } catch (const std::bad_alloc&) {
    Print("it needs more memory than the limit for a file of its size; send its table as text");
    return kExitOverLimit;
  } catch (const std::exception& error) {
    Print(error.what());
    return 1;
  }
}
