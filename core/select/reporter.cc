#include "core/select/reporter.h"

#include <algorithm>

#include "core/estimate/normalise.h"
#include "core/estimate/publish.h"

namespace leastaction {

void Reporter::Report(Stage stage, double fraction, const Front& front, const Motion& motion,
                      const Prior& prior, const std::optional<Model>& best) {
  const auto now = std::chrono::steady_clock::now();
  if (!callback_ || (stage == last_.stage && now < last_time_ + std::chrono::milliseconds(200)))
    return;
  const auto as_model = [&](const WeakFit& fit) {
    return Published(Normalised(fit.Terms(), motion, prior), motion);
  };
  last_time_ = now;
  last_ = {stage, std::max(fraction, last_.fraction)};
  if (!front.empty()) last_.best = best ? *best : as_model(front.Knee());
  for (const WeakFit* member : front.Members()) {
    Model model = as_model(*member);
    const int size = CountParameters(model.terms);
    last_.front.push_back({std::move(model), size, std::sqrt(member->loss)});
  }
  callback_(last_);
}

void Reporter::Report(Stage stage, double fraction) {
  const auto now = std::chrono::steady_clock::now();
  if (!callback_ || (stage == last_.stage && now < last_time_ + std::chrono::milliseconds(200)))
    return;
  last_time_ = now;
  last_ = {stage, std::max(fraction, last_.fraction)};
  callback_(last_);
}

}  // namespace leastaction
