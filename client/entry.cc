#include "client/entry.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "client/text.h"

namespace leastaction::client {
namespace {

constexpr size_t kWidth = 100;
constexpr size_t kMargin = 10;

}  // namespace

std::string Entry(const std::string& label, const std::string& text) {
  std::string out = fmt::format("{:<{}}", label, kMargin - 1);
  size_t line_start = 0;
  std::istringstream words(Printable(text));
  for (std::string word; words >> word;) {
    if (out.size() - line_start + word.size() >= kWidth && out.size() - line_start > kMargin) {
      line_start = out.size() + 1;
      out += "\n" + std::string(kMargin - 1, ' ');
    }
    out += " " + word;
  }
  return out + "\n";
}

std::string Notes(const google::protobuf::RepeatedPtrField<std::string>& notes) {
  std::string out;
  for (const std::string& note : notes) out += Entry("Note", note);
  return out;
}

std::string Measured(double value, double error) {
  const double digits = error > 0 ? std::floor(std::log10(std::max(std::abs(value), error))) -
                                        std::floor(std::log10(error)) + 2
                                  : 7;
  return fmt::format(fmt::runtime(error > 0 && digits <= 7 ? "{:#.{}g}" : "{:.{}g}"), value,
                     static_cast<int>(std::clamp(digits, 2.0, 7.0)));
}

std::string WithUnit(double value, const std::string& unit) {
  return fmt::format("{:.3g}{}{}", value, unit.empty() ? "" : " ", unit);
}

std::string WithError(double value, double error, const std::string& unit) {
  return Measured(value, error) + (error > 0 ? fmt::format(" ± {:.2g}", error) : "") +
         (unit.empty() ? "" : " " + unit);
}

}  // namespace leastaction::client
