#include "client/plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "client/failure.h"
#include "client/text.h"

namespace leastaction::client {
namespace {

constexpr double kWidth = 900, kLeft = 80, kRight = 880;
constexpr double kHeader = 64, kPanelHeight = 150, kPanelPitch = 205;
constexpr int kMostPanels = 8;
constexpr const char* kData = "#9aa5b1";
constexpr const char* kFit = "#1f6fb2";
constexpr const char* kForecast = "#d1495b";

std::string Text(double x, double y, const std::string& text, const std::string& attributes = "") {
  std::string escaped;
  for (const char c : Printable(text))
    escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : std::string(1, c);
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x, y, attributes, escaped);
}

// Maps values to pixels.
struct Axis {
  double Place(double value) const { return std::lerp(from, to, (value - low) / (high - low)); }

  // Round numbers, about `count` of them.
  std::vector<double> Ticks(int count) const {
    const double rough = (high - low) / count;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2);
    std::vector<double> ticks;
    for (int i = 0; i <= count && (std::ceil(low / step) + i) * step <= high; ++i)
      ticks.push_back((std::ceil(low / step) + i) * step + 0.0);
    return ticks;
  }

  double low, high, from, to;
};

class Panel {
 public:
  Panel(const v1::Trace& trace, const v1::Curve& curve, double top) : trace_(trace), curve_(curve) {
    const auto [low, high] = std::ranges::minmax(curve.positions());
    const double margin = high > low ? 0.1 * (high - low) : 1;
    x_ = {trace.times(0), *trace.times().rbegin(), kLeft, kRight};
    y_ = {low - margin, high + margin, top + kPanelHeight, top};
  }

  std::string Draw(const std::string& label) const {
    const double split = std::clamp(trace_.validation_start(), x_.low, x_.high);
    std::string svg = Box(x_.Place(split), "fill=\"#fdf1e3\"");
    for (const double t : x_.Ticks(10))
      svg += Text(x_.Place(t), y_.from + 15, fmt::format("{:g}", t), "text-anchor=\"middle\"");
    for (const double q : y_.Ticks(5)) {
      svg += fmt::format("<path d=\"M{} {:.1f}H{}\" stroke=\"#e4e7eb\"/>\n", kLeft, y_.Place(q),
                         kRight);
      svg += Text(kLeft - 6, y_.Place(q) + 4, fmt::format("{:g}", q), "text-anchor=\"end\"");
    }
    svg += Line(curve_.positions(), x_.low, x_.high, kData, 3.5) +
           Line(curve_.model(), x_.low, split, kFit, 1.2) +
           Line(curve_.model(), split, x_.high, kForecast, 1.5);
    return svg + Box(kLeft, R"(fill="none" stroke="#7b8794")") +
           Text(kLeft, y_.to - 7, label, "font-weight=\"bold\"") +
           Text(kRight, y_.to - 7, trace_.name(), "text-anchor=\"end\"") +
           Text(kRight, y_.from + 30, "time (s)", "text-anchor=\"end\"");
  }

 private:
  std::string Box(double left, const char* attributes) const {
    return fmt::format("<rect x=\"{:.1f}\" y=\"{}\" width=\"{:.1f}\" height=\"{}\" {}/>\n", left,
                       y_.to, kRight - left, kPanelHeight, attributes);
  }

  // Breaks where the values leave the panel or are missing.
  std::string Line(const google::protobuf::RepeatedField<double>& values, double from, double to,
                   const char* colour, double width) const {
    std::string path;
    bool drawing = false;
    for (int i = 0; i < values.size(); ++i) {
      const double t = trace_.times(i);
      const bool inside = t >= from && t <= to && values[i] >= y_.low && values[i] <= y_.high;
      if (inside)
        path +=
            fmt::format("{}{:.1f} {:.1f}", drawing ? 'L' : 'M', x_.Place(t), y_.Place(values[i]));
      drawing = inside;
    }
    return fmt::format(
        "<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"{}\" "
        "stroke-linejoin=\"round\"/>\n",
        path, colour, width);
  }

  const v1::Trace& trace_;
  const v1::Curve& curve_;
  Axis x_{}, y_{};
};

// An arm's torques, which are all held out.
v1::Trace TraceOf(const v1::TorqueFit& torques) {
  v1::Trace trace;
  *trace.mutable_times() = torques.times();
  for (const v1::JointTorque& joint : torques.joints()) {
    v1::Curve& curve = *trace.add_curves();
    *curve.mutable_positions() = joint.measured();
    *curve.mutable_model() = joint.model();
  }
  return trace;
}

}  // namespace

std::string PlotResult(const v1::Result& result) {
  std::vector<v1::Trace> traces(result.traces().begin(), result.traces().end());
  if (result.has_torques()) traces.push_back(TraceOf(result.torques()));
  if (traces.empty()) throw Failure(kExitFailure, "--plot: the result has no forecast to draw");
  std::string body = Text(kLeft, 26, "Verdict: " + EnumWords(v1::Verdict_Name(result.verdict())),
                          R"(font-size="16" font-weight="bold")");
  double x = 520;
  for (const auto& [name, colour] :
       {std::pair("data", kData), std::pair("fit", kFit),
        std::pair(result.has_torques() ? "held out" : "free forecast", kForecast)}) {
    body += fmt::format("<path d=\"M{} 22h24\" stroke=\"{}\" stroke-width=\"3\"/>\n", x, colour) +
            Text(x + 30, 26, name);
    x += 85;
  }
  int panels = 0;
  for (const v1::Trace& trace : traces) {
    if (panels > 0 && panels + trace.curves_size() > kMostPanels) break;
    for (int i = 0; i < trace.curves_size(); ++i) {
      const v1::Coordinate& coordinate = result.reading().coordinates(i);
      const std::string label =
          result.has_torques()
              ? "torque on " + coordinate.name()
              : coordinate.name() +
                    (coordinate.unit().empty() ? "" : " (" + coordinate.unit() + ")");
      body += Panel(trace, trace.curves(i), kHeader + kPanelPitch * panels++).Draw(label);
    }
  }
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} "
      "{1}\" font-family=\"sans-serif\" "
      "font-size=\"12\" fill=\"#1f2933\">\n<rect width=\"100%\" height=\"100%\" "
      "fill=\"white\"/>\n{2}</svg>\n",
      kWidth, kHeader + kPanelPitch * panels - 10, body);
}

}  // namespace leastaction::client
