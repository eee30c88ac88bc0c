#include "server/http/listener.h"

#include <thread>

#include "server/base/logging.h"
#include "server/http/session.h"

namespace leastaction::server {
namespace {

asio::ssl::context TlsContext(const Config& config) {
  asio::ssl::context tls(asio::ssl::context::tls_server);
  SSL_CTX_set_min_proto_version(tls.native_handle(), TLS1_2_VERSION);
  tls.use_certificate_chain_file(config.tls_certificate);
  tls.use_private_key_file(config.tls_key, asio::ssl::context::pem);
  if (!config.tls_client_ca.empty()) {
    tls.load_verify_file(config.tls_client_ca);
    tls.set_verify_mode(asio::ssl::verify_peer | asio::ssl::verify_fail_if_no_peer_cert);
    // OpenSSL refuses to resume a session with a client certificate unless the context has a name.
    constexpr std::array<unsigned char, 2> kName{'l', 'a'};
    SSL_CTX_set_session_id_context(tls.native_handle(), kName.data(), kName.size());
  }
  return tls;
}

}  // namespace

class HttpListener::Implementation {
 public:
  Implementation(const std::string& address, const Config& config, bool secure, HttpHandler handler)
      : context_{config, std::move(handler)}, acceptor_(context_.io), pause_(context_.io) {
    const auto [host, port] = SplitAddress(address);
    if (port.empty()) throw std::runtime_error("it needs a port");
    if (secure) context_.tls = TlsContext(config);
    asio::ip::tcp::resolver resolver(context_.io);
    Listen(resolver.resolve(host, port, asio::ip::tcp::resolver::passive)->endpoint());
    address_ = address.substr(0, address.rfind(':') + 1) +
               std::to_string(acceptor_.local_endpoint().port());
    Accept();
    thread_ = std::thread([this] { Serve(); });
  }

  ~Implementation() {
    // A call that has been told to stop still needs a moment to say so.
    for (int waited = 0; context_.requests > 0 && waited < 300; ++waited)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    context_.io.stop();
    thread_.join();
    for (asio::thread_pool* pool :
         {&context_.quick, &context_.uploads, &context_.computing, &context_.streamers})
      pool->join();
  }

  const std::string& address() const { return address_; }

 private:
  // As with gRPC, 0.0.0.0 and [::] both mean every address of whichever families there are.
  void Listen(asio::ip::tcp::endpoint endpoint) {
    using asio::ip::tcp;
    if (endpoint.address().is_unspecified()) {
      ErrorCode absent;
      acceptor_.open(tcp::v6(), absent);
      if (!absent) acceptor_.set_option(asio::ip::v6_only(false));
      endpoint = {absent ? tcp::v4() : tcp::v6(), endpoint.port()};
    }
    if (!acceptor_.is_open()) acceptor_.open(endpoint.protocol());
    acceptor_.set_option(tcp::acceptor::reuse_address(true));
    acceptor_.bind(endpoint);
    acceptor_.listen();
  }

  void Serve() {
    while (!context_.io.stopped()) {
      try {
        context_.io.run();
      } catch (const std::exception& error) {
        Log(Level::kError, std::string("an HTTP connection failed: ") + error.what());
      }
    }
  }

  void Accept() {
    acceptor_.async_accept([this](ErrorCode error, Socket socket) {
      if (error) {
        // Out of descriptors, most likely; trying again at once would spin.
        pause_.expires_after(std::chrono::milliseconds(50));
        return pause_.async_wait([this](ErrorCode) { Accept(); });
      }
      Accept();
      // Some beyond the limit are told why; a flood is only dropped.
      if (context_.connections > context_.config.max_connections + 256) return;
      socket.set_option(asio::ip::tcp::no_delay(true), error);
      std::make_shared<Session>(std::move(socket), context_)->Start();
    });
  }

  SessionContext context_;
  asio::ip::tcp::acceptor acceptor_;
  asio::steady_timer pause_;
  std::string address_;
  std::thread thread_;
};

HttpListener::HttpListener(const std::string& address, const Config& config, bool secure,
                           HttpHandler handler) {
  try {
    implementation_ = std::make_unique<Implementation>(address, config, secure, std::move(handler));
  } catch (const std::exception& error) {
    throw std::runtime_error("cannot serve HTTP on " + address + ": " + error.what());
  }
}

HttpListener::~HttpListener() = default;

const std::string& HttpListener::address() const { return implementation_->address(); }

}  // namespace leastaction::server
