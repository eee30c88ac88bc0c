#pragma once

#include <sys/resource.h>

#include <functional>
#include <string>
#include <string_view>

namespace leastaction::unpack {

// For libraries that open only by name. The name is gone once `open` has returned.
void OpenAsFile(std::string_view bytes, const std::function<void(const char* path)>& open);

// While one exists, the process can open no file. An HDF5 file can point at others on this machine.
class NoNewFiles {
 public:
  NoNewFiles();
  ~NoNewFiles();
  NoNewFiles(const NoNewFiles&) = delete;

 private:
  rlimit before_{};
};

}  // namespace leastaction::unpack
