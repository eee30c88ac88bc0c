#include "core/reading/label.h"

#include <algorithm>
#include <vector>

#include "core/base/text.h"
#include "core/reading/identifier.h"

namespace leastaction {
namespace {

constexpr std::string_view kElectricalUnits = "V mV A mA volt volts Volt Volts amps";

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
  // Without the blanks, the V of "motor/V" may be part of a path.
  if (const size_t at = text.find(" / ");
      at != std::string::npos && at > 0 && IsOneOf(Trim(text.substr(at + 3)), kElectricalUnits)) {
    label.unit = Trim(text.substr(at + 3));
    text.resize(at);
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

// In lower case, parted at marks, digits and humps: "gyroX_2" has "gyro" and "x".
std::vector<std::string> WordsOf(const std::string& stem) {
  std::vector<std::string> words;
  char before = '_';
  // Spelled keeps only the start of a long name, and a path says most at its end.
  constexpr size_t kSpelled = 40;
  const std::string end =
      stem.size() > kSpelled ? "_" + Spelled(stem.substr(stem.size() - kSpelled)) : "";
  for (const char c : Spelled(stem) + end) {
    if (IsLetter(c) && (!IsLetter(before) || (before >= 'a' && c < 'a'))) words.emplace_back();
    if (IsLetter(c)) words.back() += Lower({&c, 1});
    before = c;
  }
  return words;
}

bool HasWord(const std::string& stem, std::string_view list) {
  return std::ranges::any_of(WordsOf(stem),
                             [&](const std::string& word) { return IsOneOf(word, list); });
}

// Makes full-width brackets plain, and cuts out a tolerance such as "(± 0.5 mm)".
void TidyBrackets(std::string& text) {
  for (const auto& [wide, plain] :
       {std::pair("（", "("), {"）", ")"}, {"［", "["}, {"］", "]"}, {"【", "["}, {"】", "]"}}) {
    for (size_t at = 0; (at = text.find(wide, at)) != std::string::npos;)
      text.replace(at, std::string_view(wide).size(), plain);
  }
  for (const std::string_view sign : {"±", "+/-", "+-"}) {
    size_t from = text.find(sign);
    if (from == std::string::npos || from == 0) continue;
    size_t to = std::min(text.find_first_of(")]", from), text.size());
    const size_t open = text.find_last_not_of(' ', from - 1);
    if (open != std::string::npos && (text[open] == '(' || text[open] == '[')) {
      from = open;
      ++to;
    }
    text.erase(from, to - from);
  }
}

}  // namespace

Label ParseLabel(std::string_view header, std::string_view unit) {
  Label label;
  std::string text(Trim(header));
  std::erase(text, '"');
  TidyBrackets(text);
  label.run = TakeRun(text);
  text = Trim(text);
  TakeUnit(text, label);
  const size_t first = std::min(text.find_first_not_of(" :,_-"), text.size());
  label.stem = text.substr(first, text.find_last_not_of(" :,_-") + 1 - first);
  const std::string spelled = Lower(Spelled(label.stem));
  label.word = spelled.substr(0, spelled.find_first_of("_0123456789"));
  const bool is_unit = IsOneOf(spelled,
                               "ms us millis micros nanos sec seconds milliseconds "
                               "microseconds deg degrees rad radians rpm");
  if (label.unit.empty() && is_unit) SetUnit(spelled, label);
  if (label.unit.empty() && IsOneOf(label.word, "jd jdtdb jdut mjd julian")) SetUnit("days", label);
  if (label.unit.empty() && !SetUnit(unit, label)) label.unit = unit;
  return label;
}

bool Label::NamesTime() const {
  if (dimension != Dimension::kUnknown) return dimension == Dimension::kTime;
  return IsClockWord(word) || Lower(stem) == "x_value" || HasWord(stem, "stamp timestamp");
}

bool Label::NamesTrial() const {
  return IsOneOf(word, "trial run experiment trajectory episode take track");
}

bool Label::NamesCounter() const {
  return IsOneOf(word, "frame index idx row sample samples step n i k no nr unnamed") ||
         stem == "#";
}

bool Label::NamesAngle() const {
  return dimension == Dimension::kAngle ||
         (dimension == Dimension::kUnknown && !NamesRate() &&
          (IsOneOf(word, "angle angular theta phi winkel angulo") ||
           HasWord(stem, "angle winkel angulo")));
}

bool Label::NamesPosition() const {
  return !NamesRate() && (dimension == Dimension::kAngle || dimension == Dimension::kLength ||
                          IsOneOf(word, "x y z q r pos position angle theta phi psi") ||
                          HasWord(stem, "pos position"));
}

bool Label::NamesRate() const {
  if (dimension != Dimension::kUnknown) return dimension == Dimension::kRate;
  return NamesGyroscope() || NamesAcceleration() || IsOneOf(word, "vx vy vz vel omega dtheta") ||
         HasWord(stem, "velocity vel tacho drehzahl") || Lower(stem).ends_with("dot") ||
         HasPart(stem, {"veloci", "speed", "geschwindigkeit", "vitesse"});
}

bool Label::NamesForce() const {
  if (dimension != Dimension::kUnknown) return dimension == Dimension::kForce;
  return HasPart(stem, {"force", "torque", "kraft", "drehmoment"}) || stem.starts_with("u_") ||
         HasWord(stem, "effort tau");
}

bool Label::NamesOtherQuantity() const {
  return dimension == Dimension::kOther ||
         HasPart(stem, {"degc", "energy", "temperature", "momentum"}) ||
         HasWord(
             stem,
             "temp celsius humidity pressure battery supply vcc vbat magnetic magnetometer mag");
}

bool Label::NamesAcceleration() const {
  if (dimension == Dimension::kRate)
    return unit.ends_with('2') || unit.ends_with("²") || unit.ends_with("/s/s");
  return dimension == Dimension::kUnknown &&
         (unit == "g" || HasWord(stem, "ax ay az acc accl accx accy accz gfx gfy gfz") ||
          HasPart(stem, {"accel", "aceler", "beschleunigung"}));
}

bool Label::NamesGyroscope() const {
  return HasPart(stem, {"gyr", "girosc"}) || HasWord(stem, "gx gy gz wx wy wz");
}

bool Label::NamesDrive() const {
  return IsOneOf(stem, "u F u1 u2 u3 F1 F2") ||
         WordsOf(stem) == std::vector<std::string>{"v", "in"} ||
         HasWord(stem,
                 "input drive driver driving command cmd pwm duty control excitation shaker "
                 "support setpoint vin") ||
         (HasWord(stem, "base ground table") && dimension == Dimension::kLength);
}

bool Label::NamesElectrical() const {
  return IsOneOf(unit, kElectricalUnits) ||
         (dimension == Dimension::kUnknown &&
          HasWord(stem, "voltage volts current spannung strom") &&
          !HasWord(stem, "angle pos position"));
}

bool Label::NamesUncertainty() const {
  return HasWord(stem,
                 "error err uncertainty unc sigma std stdev sd likelihood confidence fehler errore "
                 "incertidumbre") ||
         stem.starts_with("±");
}

bool Label::NamesMagnitude() const {
  return HasWord(stem, "absolute abs magnitude norm betrag absoluta absolut resultant") &&
         (NamesRate() || (dimension == Dimension::kUnknown && WordsOf(stem).size() == 1));
}

bool Label::NamesSpectrum() const {
  return HasWord(stem, "fft spectrum psd frequency frequenz freq");
}

std::pair<char, std::string> Label::Axis() const {
  std::string name = Lower(Spelled(stem));
  for (size_t at = name.size(); at-- > 0;) {
    if (name[at] < 'x' || name[at] > 'z') continue;
    const bool starts = at == 0 || !IsLetter(name[at - 1]);
    const bool ends = at + 1 == name.size() || !IsLetter(name[at + 1]);
    // "vx" and "gyroz" end with their axes, but "velocity" does not.
    const bool suffix = ends && IsOneOf(name.substr(0, at), "a v g w gf acc accel gyr gyro pos");
    if (!(starts && ends) && !suffix && !IsOneOf(name, "xpos ypos zpos")) continue;
    const char axis = name[at];
    return {axis, name.erase(at, 1)};
  }
  return {'\0', name};
}

std::string Label::Pattern() const {
  std::string pattern;
  for (const std::string& part : WordsOf(stem)) pattern += part;
  return pattern;
}

}  // namespace leastaction
