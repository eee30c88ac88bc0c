#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace leastaction::server {

// Takes a multipart/form-data body in pieces of any size, and passes its files on as they come.
// Throws InputError.
class MultipartReader {
 public:
  struct Sink {
    std::function<void(const std::string& name)> start_file;
    std::function<void(std::string_view bytes)> add_bytes;
  };

  MultipartReader(const std::string& content_type, Sink sink);

  void Take(std::string_view bytes);
  void Finish() const;

 private:
  enum class Place { kPreamble, kHeaders, kContent, kEnd };

  bool ReadContent();
  bool ReadHeaders();

  Sink sink_;
  std::string delimiter_;
  std::string buffer_ = "\r\n";  // So that the first delimiter looks like the others.
  Place place_ = Place::kPreamble;
};

}  // namespace leastaction::server
