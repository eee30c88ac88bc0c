#include "client/render_score.h"

#include <fmt/format.h>

#include <vector>

#include "client/entry.h"
#include "client/render_arm.h"
#include "client/render_law.h"
#include "client/render_reading.h"
#include "client/text.h"

namespace leastaction::client {

std::string RenderScore(const v1::ScoreModelResponse& score) {
  v1::Model names;
  *names.mutable_coordinates() = score.reading().coordinates();
  const auto errors = [&](const google::protobuf::RepeatedField<double>& values) {
    std::vector<std::string> parts;
    for (int i = 0; i < std::min(values.size(), names.coordinates_size()); ++i)
      parts.push_back(SymbolOf(names.coordinates(i)) + " " +
                      WithUnit(values[i], names.coordinates(i).unit()));
    return fmt::to_string(fmt::join(parts, ", "));
  };
  std::string out = Entry("Law", Upper(EnumWords(v1::Standing_Name(score.standing()))) + ". " +
                                     Shortened(score.reason(), names));
  for (const v1::Shift& shift : score.shifts()) {
    if (score.has_torques() && !shift.moved()) continue;  // An arm has some seventy.
    out += Entry(
        shift.moved() ? "Moved" : "Same",
        fmt::format("{}: saved {}, now {}, {:+.1f} standard errors",
                    shift.name().empty() ? shift.part() + " " + ReadableFormula(shift.term(), names)
                                         : shift.name(),
                    Measured(shift.saved(), shift.standard_error()),
                    Measured(shift.measured(), shift.standard_error()),
                    std::round(10 * shift.deviations()) / 10 + 0.0));
  }
  if (score.has_torques())
    return out + RenderTorques(score.torques(), "") + BriefReading(score.reading());
  if (score.has_validation())
    out += Entry("Forecast",
                 fmt::format("RMS error over {:.3g} s: {}", score.validation().forecast_seconds(),
                             errors(score.validation().errors())));
  out += Entry("Free run",
               fmt::format("RMS error {}, which is {:.2g} % of the motion",
                           errors(score.free_run_errors()), 100 * score.free_run_relative_error()));
  return out + BriefReading(score.reading());
}

}  // namespace leastaction::client
