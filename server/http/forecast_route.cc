#include <fmt/format.h>

#include <deque>
#include <span>

#include "server/base/text.h"
#include "server/http/routes.h"
#include "server/service/service.h"

namespace leastaction::server {
namespace {

constexpr size_t kPieceBytes = 256 << 10;

std::span<const double> Span(const google::protobuf::RepeatedField<double>& values) {
  return {values.data(), static_cast<size_t>(values.size())};
}

// A forecast in protobuf's JSON form, a piece at a time. Protobuf's own printer holds a tree of the
// whole, at some 300 bytes a number.
class ForecastStream : public BodyStream {
 public:
  explicit ForecastStream(Service::HeldForecast held) : held_(std::move(held)) {
    const v1::PredictResponse& forecast = held_.response;
    parts_.push_back({R"({"times":[)", Span(forecast.times())});
    std::string text = "]";
    for (const auto& [key, group] : {std::pair("positions", &forecast.positions()),
                                     std::pair("velocities", &forecast.velocities())}) {
      text += fmt::format(R"(,"{}":[)", key);
      for (const v1::Series& series : *group) {
        text += fmt::format(R"({{"coordinate":{},"values":[)", JsonString(series.coordinate()));
        parts_.push_back({std::exchange(text, "]},"), Span(series.values())});
      }
      if (text.back() == ',') text.pop_back();
      text += "]";
    }
    parts_.push_back({text + R"(,"endedEarly":)" + JsonString(forecast.ended_early()) + "}\n"});
  }

  std::string Poll() override {
    std::string text;
    while (!parts_.empty() && text.size() < kPieceBytes) {
      Part& part = parts_.front();
      text += std::exchange(part.lead, {});
      if (!part.numbers.empty()) {
        // The integrator ends a forecast before any number that is not finite.
        fmt::format_to(std::back_inserter(text), "{}", part.numbers.front());
        part.numbers = part.numbers.subspan(1);
        if (!part.numbers.empty()) text += ',';
      }
      if (part.numbers.empty()) parts_.pop_front();
    }
    return text;
  }

  bool finished() const override { return parts_.empty(); }

 private:
  struct Part {
    std::string lead;
    std::span<const double> numbers;
  };

  Service::HeldForecast held_;
  std::deque<Part> parts_;
};

class ForecastCall : public RouteCall {
 public:
  ForecastCall(Service& service, std::string query) : service_(service), query_(std::move(query)) {}

  HttpResponse Finish() override {
    constexpr int kMostNumbersSentWhole = 200'000;
    v1::PredictRequest request;
    ReadRequest(query_, request);
    Service::HeldForecast held = service_.Predict(request);
    const bool large = held.response.times_size() >
                       kMostNumbersSentWhole / (1 + 2 * held.response.positions_size());
    auto stream = std::make_shared<ForecastStream>(std::move(held));
    if (large) return {.stream = std::move(stream)};
    HttpResponse response;
    while (!stream->finished()) response.body += stream->Poll();
    return response;
  }

 private:
  Service& service_;
  std::string query_;
};

}  // namespace

std::unique_ptr<RouteCall> BeginForecast(Service& service, const HttpRequest& request,
                                         const std::string& /*id*/) {
  return std::make_unique<ForecastCall>(service, request.query);
}

}  // namespace leastaction::server
