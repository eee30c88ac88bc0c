#include "server/unpack/scratch_file.h"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <stdexcept>

namespace leastaction::unpack {

void OpenAsFile(std::string_view bytes, const std::function<void(const char*)>& open) {
  const char* preferred = std::getenv("TMPDIR");
  for (const std::string folder : {preferred != nullptr ? preferred : "/tmp", "/tmp", "/dev/shm"}) {
    std::string path = folder + "/leastaction-XXXXXX";
    FILE* file = fdopen(mkstemp(path.data()), "wb");
    if (file == nullptr) continue;
    const bool whole = std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
    const bool written = std::fclose(file) == 0 && whole;
    if (written) open(path.c_str());
    unlink(path.c_str());
    if (written) return;
  }
  throw std::runtime_error("there is no room for a temporary file; see TMPDIR");
}

NoNewFiles::NoNewFiles() {
  getrlimit(RLIMIT_NOFILE, &before_);
  const rlimit none{0, before_.rlim_max};
  setrlimit(RLIMIT_NOFILE, &none);
}

NoNewFiles::~NoNewFiles() { setrlimit(RLIMIT_NOFILE, &before_); }

}  // namespace leastaction::unpack
