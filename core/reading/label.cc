#include "core/reading/label.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/reading/identifier.h"

namespace leastaction {
namespace {

bool SetUnit(std::string_view text, Label& label) {
  const std::optional<Unit> unit = FindUnit(text);
  if (!unit) return false;
  label.unit = Trim(text);
  label.dimension = unit->dimension;
  label.factor = unit->factor;
  return true;
}

// Cuts "Run #2", "Trial 2:" or "Latest:" out of the text, and returns the run's name.
std::string TakeRun(std::string& text) {
  const std::string lower = Lower(text);
  if (lower.starts_with("latest:")) {
    text.erase(0, 7);
    return "latest";
  }
  for (const std::string_view word : {"run", "trial", "data set", "messung"}) {
    const size_t at = lower.find(word);
    if (at == std::string::npos || (at > 0 && IsLetter(lower[at - 1]))) continue;
    const size_t digits = lower.find_first_not_of(" #_", at + word.size());
    if (digits == std::string::npos || !IsDigit(lower[digits])) continue;
    const size_t end = std::min(lower.find_first_not_of("0123456789", digits), lower.size());
    text.erase(at, end - at);
    return lower.substr(digits, end - digits);
  }
  return "";
}

// Cuts the unit out of "x (m)", "x [m]", "x / m", "x in m" or "x_m".
void TakeUnit(std::string& text, Label& label) {
  for (const auto& [open, close] : {std::pair('(', ')'), std::pair('[', ']')}) {
    const size_t from = text.rfind(open);
    const size_t to = text.rfind(close);
    if (from == std::string::npos || to == std::string::npos || to < from || from == 0) continue;
    const std::string inside = text.substr(from + 1, to - from - 1);
    if (!SetUnit(inside, label)) label.unit = inside;
    text.erase(from, to - from + 1);
    return;
  }
  for (const size_t at : {text.find('/'), text.find_last_of("_ ,")}) {
    if (at == std::string::npos || at == 0) continue;
    const std::string tail = text.substr(at + 1);
    // x_m and theta_n are more often indices than units.
    const bool index = text[at] == '_' && (tail.size() == 1 || IsOneOf(tail, "in min")) &&
                       !IsOneOf(Lower(text.substr(0, at)), "t time");
    if (index || !SetUnit(tail, label)) continue;
    text.resize(text.substr(0, at).ends_with(" in") ? at - 3 : at);
    return;
  }
  // timeMs, angleDeg
  const size_t hump = text.find_last_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ");
  if (hump != std::string::npos && hump > 0 && hump + 1 < text.size() && text[hump - 1] >= 'a' &&
      text[hump - 1] <= 'z' && !IsOneOf(text.substr(hump), "In Min") &&
      SetUnit(text.substr(hump), label)) {
    text.resize(hump);
  }
}

bool HasPart(const std::string& stem, std::initializer_list<std::string_view> parts) {
  const std::string lower = Lower(Spelled(stem));
  return std::ranges::any_of(parts,
                             [&](auto part) { return lower.find(part) != std::string::npos; });
}

}  // namespace

Label ParseLabel(std::string_view header) {
  Label label;
  std::string text(Trim(header));
  std::erase(text, '"');
  label.run = TakeRun(text);
  text = Trim(text);
  TakeUnit(text, label);
  const size_t first = std::min(text.find_first_not_of(" :,_-"), text.size());
  label.stem = text.substr(first, text.find_last_not_of(" :,_-") + 1 - first);
  const std::string spelled = Lower(Spelled(label.stem));
  label.word = spelled.substr(0, spelled.find_first_of("_0123456789"));
  const bool is_unit = IsOneOf(spelled,
                               "ms us millis micros nanos sec seconds milliseconds "
                               "microseconds deg degrees rad radians");
  if (label.unit.empty() && is_unit) SetUnit(spelled, label);
  return label;
}

bool Label::NamesTime() const {
  if (dimension != Dimension::kUnknown) return dimension == Dimension::kTime;
  return IsClockWord(word) || Lower(stem) == "x_value";
}

bool Label::NamesTrial() const {
  return IsOneOf(word, "trial run experiment trajectory episode take track");
}

bool Label::NamesCounter() const {
  return IsOneOf(word, "frame index idx row sample samples step n i k no nr unnamed") ||
         stem == "#";
}

bool Label::NamesAngle() const {
  return dimension == Dimension::kAngle || (dimension == Dimension::kUnknown && !NamesRate() &&
                                            IsOneOf(word, "angle angular theta phi winkel angulo"));
}

bool Label::NamesPosition() const {
  return !NamesRate() && (dimension == Dimension::kAngle || dimension == Dimension::kLength ||
                          IsOneOf(word, "x y z q r pos position angle theta phi"));
}

bool Label::NamesRate() const {
  if (dimension != Dimension::kUnknown) return dimension == Dimension::kRate;
  return IsOneOf(word, "vx vy vz ax ay az vel acc omega dtheta") || Lower(stem).ends_with("dot") ||
         HasPart(stem, {"velocit", "speed", "accel", "geschwindigkeit", "vitesse"});
}

bool Label::NamesForce() const {
  if (dimension != Dimension::kUnknown) return dimension == Dimension::kForce;
  return HasPart(stem, {"force", "torque", "kraft", "drehmoment"}) || stem.starts_with("u_");
}

bool Label::NamesOtherQuantity() const {
  return dimension == Dimension::kOther || HasPart(stem, {"energy", "temperature", "momentum"});
}

}  // namespace leastaction
