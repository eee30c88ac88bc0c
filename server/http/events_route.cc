#include <fmt/format.h>

#include "server/http/query.h"
#include "server/http/routes.h"
#include "server/service/service.h"

namespace leastaction::server {
namespace {

// A job's events as server-sent events, with the sequence number as the id.
class EventStream : public BodyStream {
 public:
  explicit EventStream(std::unique_ptr<EventHub::Subscription> subscription)
      : subscription_(std::move(subscription)) {}

  std::string Poll() override {
    constexpr size_t kEnough = 32 << 10;
    std::string text = std::exchange(opening_, "");
    try {
      while (text.size() < kEnough) {
        const EventPtr event = subscription_->Next();
        if (!event) break;
        text += fmt::format("id: {}\ndata: {}\n\n", event->message().sequence(), event->json());
      }
    } catch (const std::exception&) {
      // The client reconnects, and then gets either the rest or a proper error.
      text += fmt::format(": {}\n\n", CodeName(CurrentStatus().code));
      broken_ = true;
    }
    return text;
  }

  bool finished() const override { return broken_ || subscription_->finished(); }

 private:
  std::unique_ptr<EventHub::Subscription> subscription_;
  std::string opening_ = "retry: 1000\n\n";
  bool broken_ = false;
};

class WatchCall : public RouteCall {
 public:
  WatchCall(Service& service, const HttpRequest& request, const std::string& id)
      : service_(service), wake_(request.wake) {
    for (const auto& [name, value] : ParseQuery(request.query)) {
      if (!SetField(watch_, name, value)) ThrowUnknownParameter(name);
    }
    if (const std::string last = request.Header("last-event-id"); !last.empty())
      SetField(watch_, "after_sequence", last);
    watch_.set_id(id);
  }

  HttpResponse Finish() override {
    auto subscription = service_.WatchJob(watch_, wake_);
    // This status tells an EventSource to stop reconnecting.
    if (subscription->finished()) return {.status = 204};
    return {.content_type = "text/event-stream",
            .headers = {{"X-Accel-Buffering", "no"}},
            .stream = std::make_shared<EventStream>(std::move(subscription))};
  }

 private:
  Service& service_;
  std::function<void()> wake_;
  v1::WatchJobRequest watch_;
};

}  // namespace

std::unique_ptr<RouteCall> BeginWatch(Service& service, const HttpRequest& request,
                                      const std::string& id) {
  return std::make_unique<WatchCall>(service, request, id);
}

}  // namespace leastaction::server
