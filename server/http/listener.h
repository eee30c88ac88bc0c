#pragma once

#include <memory>
#include <string>

#include "server/config.h"
#include "server/http/http.h"

namespace leastaction::server {

// An asynchronous HTTP/1.1 server. One thread moves all bytes, and small pools run the handlers, so
// a slow client holds a socket and a buffer but no thread.
class HttpListener {
 public:
  // Listens at once, with the config's TLS files if `secure`. Throws std::runtime_error.
  HttpListener(const std::string& address, const Config& config, bool secure, HttpHandler handler);
  ~HttpListener();  // Gives requests that are under way a second to end.

  // With the port that was really bound.
  const std::string& address() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace leastaction::server
