#include "server/http/multipart.h"

#include <optional>

#include "core/base/error.h"
#include "core/base/text.h"

namespace leastaction::server {
namespace {

constexpr size_t kLongestHeaders = 8192;

// The value of key=value or key="value" in a header.
std::optional<std::string> Attribute(const std::string& header, const std::string& key) {
  size_t start = Lower(header).find(key + "=");
  if (start == std::string::npos) return std::nullopt;
  start += key.size() + 1;
  const bool quoted = header.compare(start, 1, "\"") == 0;
  start += quoted;
  return header.substr(start, header.find_first_of(quoted ? "\"\r" : "; \r", start) - start);
}

}  // namespace

MultipartReader::MultipartReader(const std::string& content_type, Sink sink)
    : sink_(std::move(sink)) {
  const std::string boundary = Attribute(content_type, "boundary").value_or("");
  if (boundary.empty() || boundary.size() > 200)
    throw InputError("the multipart Content-Type has no usable boundary");
  delimiter_ = "\r\n--" + boundary;
}

void MultipartReader::Take(std::string_view bytes) {
  if (place_ != Place::kEnd) buffer_ += bytes;
  for (bool more = true; more && place_ != Place::kEnd;)
    more = place_ == Place::kHeaders ? ReadHeaders() : ReadContent();
}

bool MultipartReader::ReadContent() {
  const size_t found = buffer_.find(delimiter_);
  // The last bytes may be the start of a delimiter.
  const size_t safe = found != std::string::npos
                          ? found
                          : buffer_.size() - std::min(buffer_.size(), delimiter_.size());
  if (place_ == Place::kContent) sink_.add_bytes(std::string_view{buffer_}.substr(0, safe));
  buffer_.erase(0, safe);
  if (found == std::string::npos) return false;
  buffer_.erase(0, delimiter_.size());
  place_ = Place::kHeaders;
  return true;
}

bool MultipartReader::ReadHeaders() {
  if (buffer_.starts_with("--")) {
    place_ = Place::kEnd;
    return false;
  }
  const size_t end = buffer_.find("\r\n\r\n");
  if (std::min(end, buffer_.size()) > kLongestHeaders)
    throw InputError("the headers of a multipart part are too long");
  if (end == std::string::npos) return false;
  const std::string headers = buffer_.substr(0, end);
  const std::optional<std::string> name = Attribute(headers, "filename");
  if (!name)
    throw InputError("the form field " + Quote(Attribute(headers, " name").value_or("")) +
                     " is no file; options go in the query");
  sink_.start_file(*name);
  buffer_.erase(0, end + 4);
  place_ = Place::kContent;
  return true;
}

void MultipartReader::Finish() const {
  if (place_ != Place::kEnd)
    throw InputError("the multipart body ends before its closing boundary");
}

}  // namespace leastaction::server
