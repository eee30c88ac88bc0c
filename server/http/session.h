// One HTTP connection. Private to listener.cc, so that Beast is compiled once.
#pragma once

// Boost 1.74's Asio needs this first.
#include <fmt/format.h>

#include <array>
#include <atomic>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ip/v6_only.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/buffer_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <optional>
#include <utility>

#include "core/base/text.h"
#include "server/config.h"
#include "server/http/http.h"

namespace leastaction::server {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using Socket = asio::ip::tcp::socket;
using ErrorCode = boost::system::error_code;

// What the sessions of one listener share.
struct SessionContext {
  const Config& config;
  HttpHandler handler;
  std::optional<asio::ssl::context> tls;
  std::atomic<int> connections = 0;
  std::atomic<int> requests = 0;
  asio::io_context io{1};
  // One for each Lane that blocks, and one for streams. Computing takes turns in the service, so
  // most of its threads only wait.
  asio::thread_pool quick{8}, uploads{8}, computing{32}, streamers{2};
};

// All methods run on the I/O thread; Offload is the only way off it and back.
class Session : public std::enable_shared_from_this<Session> {
 public:
  Session(Socket socket, SessionContext& context)
      : context_(context), socket_(std::move(socket)), timer_(context.io) {
    if (context.tls) tls_.emplace(socket_, *context.tls);
    over_limit_ = ++context_.connections > context.config.max_connections;
  }
  ~Session() {
    --context_.connections;
    SetBusy(false);
  }

  void Start() {
    ExpireIn(over_limit_ ? 2 : context_.config.stall_seconds);
    if (!tls_) return NextRequest();
    tls_->async_handshake(asio::ssl::stream_base::server, Then(&Session::NextRequest));
  }

 private:
  using Step = void (Session::*)();
  using Done = std::function<void(ErrorCode, size_t)>;
  static constexpr size_t kReadBytes = 64 << 10;
  static constexpr int kKeepAliveSeconds = 10;

  // A completion that goes on with `step`, unless the connection has failed.
  struct Continuation {
    void operator()(ErrorCode error, size_t /*bytes*/ = 0) const {
      error || !self->socket_.is_open() ? self->Close() : (self.get()->*step)();
    }
    std::shared_ptr<Session> self;
    Step step;
  };
  Continuation Then(Step step) { return {shared_from_this(), step}; }

  void Offload(asio::thread_pool& pool, std::function<void()> work, Step step) {
    // Cancelling would not recall an expiry that is already queued; this makes it void.
    timer_.expires_at(std::chrono::steady_clock::time_point::max());
    asio::post(pool, [self = shared_from_this(), work = std::move(work), step]() mutable {
      work();
      asio::io_context& io = self->context_.io;
      asio::post(io, [self = std::move(self), step] { (self.get()->*step)(); });
    });
  }

  void SetBusy(bool busy) { context_.requests += busy - std::exchange(busy_, busy); }

  void ExpireIn(double seconds, Step step = &Session::Close) {
    timer_.expires_after(
        std::chrono::milliseconds(static_cast<int64_t>(1000 * std::min(seconds, 1e8))));
    timer_.async_wait([self = shared_from_this(), step](ErrorCode error) {
      if (!error && self->timer_.expiry() <= std::chrono::steady_clock::now())
        (self.get()->*step)();
    });
  }

  void Close() {
    ErrorCode ignored;
    socket_.close(ignored);
    timer_.cancel();
    // Dropping an unfinished upload talks to the store, which is not for this thread.
    if (exchange_)
      asio::post(context_.uploads, [exchange = std::shared_ptr(std::move(exchange_))] {});
  }

  void Read(size_t most, Step step) {
    const Done done = [next = Then(step)](ErrorCode error, size_t bytes) {
      next.self->input_.commit(bytes);
      next(error);
    };
    tls_ ? tls_->async_read_some(input_.prepare(most), done)
         : socket_.async_read_some(input_.prepare(most), done);
  }

  void Write(std::string bytes, Step step) {
    output_ = std::move(bytes);
    written_ = 0;
    after_write_ = step;
    WriteRest();
  }

  // The stall time starts again with each part, so a slow reader that keeps reading is served.
  void WriteRest() {
    if (written_ == output_.size()) {
      std::string().swap(output_);
      return (this->*after_write_)();
    }
    ExpireIn(context_.config.stall_seconds);
    const Done done = [next = Then(&Session::WriteRest)](ErrorCode error, size_t bytes) {
      next.self->written_ += bytes;
      next(error);
    };
    const auto rest = asio::buffer(output_) + written_;
    tls_ ? tls_->async_write_some(rest, done) : socket_.async_write_some(rest, done);
  }

  void NextRequest() {
    SetBusy(false);
    parser_.emplace();
    parser_->header_limit(16 << 10);
    parser_->body_limit(UINT64_MAX);
    input_.shrink_to_fit();
    if (!over_limit_) ExpireIn(context_.config.stall_seconds);
    ParseHeader();
  }

  void ParseHeader() {
    ErrorCode error = http::error::need_more;
    if (input_.size() > 0) input_.consume(parser_->put(input_.data(), error));
    if (error == http::error::need_more) return Read(4096, &Session::ParseHeader);
    if (error)
      return Refuse({Code::kInvalidArgument, "the request is not valid HTTP: " + error.message()},
                    400);
    if (over_limit_)
      return Refuse({Code::kResourceExhausted,
                     "too many connections are open (--max-connections); try again later"},
                    503);
    SetBusy(true);
    const HttpRequest request = Request();
    exchange_ = context_.handler(request);
    if (!exchange_->refused() && parser_->get().version() >= 11 &&
        Lower(request.Header("expect")) == "100-continue") {
      return Write("HTTP/1.1 100 Continue\r\n\r\n", &Session::ParseBody);
    }
    ParseBody();
  }

  HttpRequest Request() {
    const auto& message = parser_->get();
    HttpRequest request{
        message.method() == http::verb::head ? "GET" : std::string{message.method_string()}};
    for (const auto& field : message)
      request.headers[Lower(std::string{field.name_string()})] = std::string{field.value()};
    request.SetTarget({message.target().data(), message.target().size()});
    request.framed = parser_->chunked() || parser_->content_length();
    request.content_length =
        static_cast<int64_t>(std::min<uint64_t>(parser_->content_length().value_or(0), INT64_MAX));
    request.wake = [weak = weak_from_this(), &io = context_.io] {
      asio::post(io, [weak] {
        if (const auto self = weak.lock()) self->Wake();
      });
    };
    return request;
  }

  void Finish() {
    const auto finish = [this] { response_ = std::exchange(exchange_, nullptr)->Finish(); };
    const Lane lane = exchange_->lane();
    if (lane == Lane::kAtOnce) {
      finish();
      return Respond();
    }
    Offload(lane == Lane::kQuick    ? context_.quick
            : lane == Lane::kUpload ? context_.uploads
                                    : context_.computing,
            finish, &Session::Respond);
  }

  void ParseBody() {
    if (parser_->is_done() || exchange_->refused()) return Finish();
    std::string part(input_.size(), '\0');
    auto& body = parser_->get().body();
    body.data = part.data();
    body.size = part.size();
    ErrorCode error;
    while (!error && input_.size() > 0 && !parser_->is_done())
      input_.consume(parser_->put(input_.data(), error));
    if ((error && error != http::error::need_more) || input_.size() > 4 * kReadBytes) {
      return Refuse({Code::kInvalidArgument, "the body is not valid HTTP: " + error.message()},
                    400);
    }
    part.resize(part.size() - body.size);
    if (!part.empty())
      return Offload(
          exchange_->lane() == Lane::kUpload ? context_.uploads : context_.quick,
          [this, part = std::move(part)] { exchange_->TakeBody(part); }, &Session::ParseBody);
    if (parser_->is_done()) return ParseBody();
    ExpireIn(context_.config.stall_seconds);
    Read(kReadBytes, &Session::ParseBody);
  }

  void Refuse(const Status& status, int http_status) {
    response_ = ErrorResponse(status, http_status);
    Respond();
  }

  void Respond() {
    const HttpResponse response = std::exchange(response_, {});
    const bool whole = parser_->is_done();
    const bool head = whole && parser_->get().method() == http::verb::head;
    const bool stays = whole && parser_->keep_alive() && !response.stream && !over_limit_;
    chunked_ = response.stream && parser_->get().version() == 11;
    const std::string reason{http::obsolete_reason(http::int_to_status(response.status))};
    std::string text = HeadOf(response, reason, stays, chunked_);
    if (response.stream && !head) {
      stream_ = response.stream;
      return Write(std::move(text), &Session::StartStream);
    }
    Write(head ? text : text + response.body, stays ? &Session::NextRequest : &Session::Linger);
  }

  // Closing on unread input would reset the connection, and the client might lose the response.
  void Linger() {
    streaming_ = false;
    SetBusy(false);
    ErrorCode ignored;
    socket_.shutdown(Socket::shutdown_send, ignored);
    ExpireIn(2);
    if (!discarding_) Discard();
  }

  // A read that is always waiting notices at once when the client stops sending.
  void Discard() {
    discarding_ = true;
    input_.clear();
    const Done done = [self = shared_from_this()](ErrorCode error, size_t /*bytes*/) {
      if (!error && self->socket_.is_open()) return self->Discard();
      const bool ended = error == asio::error::eof || error == asio::ssl::error::stream_truncated;
      ended && self->streaming_ ? self->ProbeReader() : self->Close();
    };
    const auto room = input_.prepare(stream_ ? 64 : kReadBytes);
    tls_ ? tls_->async_read_some(room, done) : socket_.async_read_some(room, done);
  }

  // A client that has closed its half may still be reading. One that has left answers the next
  // write with a reset.
  void ProbeReader() {
    discarding_ = false;
    socket_.async_wait(Socket::wait_error, Then(&Session::Close));
    last_sent_ = {};
    Wake();
  }

  void StartStream() {
    streaming_ = true;
    Discard();
    PollStream();
  }

  void PollStream() {
    if (!socket_.is_open()) return;
    if (stream_->finished()) {
      idle_ = false;
      stream_.reset();
      return Write(chunked_ ? "0\r\n\r\n" : "", &Session::Linger);
    }
    idle_ = woken_ = false;
    Offload(
        context_.streamers, [this] { response_.body = stream_->Poll(); }, &Session::SendStream);
  }

  void SendStream() {
    std::string text = std::exchange(response_.body, {});
    const auto now = std::chrono::steady_clock::now();
    if (text.empty() && now - last_sent_ > std::chrono::seconds(kKeepAliveSeconds))
      text = ": keep-alive\n\n";
    if (!text.empty()) {
      last_sent_ = now;
      return Write(chunked_ ? fmt::format("{:x}\r\n{}\r\n", text.size(), text) : std::move(text),
                   &Session::PollStream);
    }
    if (woken_ || stream_->finished() || !socket_.is_open()) return PollStream();
    idle_ = true;
    ExpireIn(2, &Session::Wake);
  }

  void Wake() {
    woken_ = true;
    if (idle_) PollStream();
  }

  SessionContext& context_;
  Socket socket_;
  std::optional<asio::ssl::stream<Socket&>> tls_;
  asio::steady_timer timer_;
  boost::beast::flat_buffer input_;
  std::optional<http::request_parser<http::buffer_body>> parser_;
  std::string output_;
  size_t written_ = 0;
  Step after_write_ = nullptr;
  std::unique_ptr<Exchange> exchange_;
  HttpResponse response_;
  std::shared_ptr<BodyStream> stream_;
  std::chrono::steady_clock::time_point last_sent_;
  bool over_limit_ = false, busy_ = false, chunked_ = false, discarding_ = false, idle_ = false,
       woken_ = false, streaming_ = false;
};

}  // namespace leastaction::server
