#include "core/motion/label.h"

#include <algorithm>
#include <array>
#include <numbers>

#include "core/base/text.h"

namespace leastaction {
namespace {

struct Unit {
  std::string_view spellings;
  Dimension dimension;
  double factor;
};

constexpr double kPi = std::numbers::pi;
constexpr std::array<Unit, 13> kUnits{{
    {"s sec secs second seconds sek", Dimension::kTime, 1},
    {"ms msec millis millisecond milliseconds", Dimension::kTime, 1e-3},
    {"us µs μs usec micros microsecond microseconds", Dimension::kTime, 1e-6},
    {"ns nanos nanosecond nanoseconds", Dimension::kTime, 1e-9},
    {"min minute minutes", Dimension::kTime, 60},
    {"h hr hour hours", Dimension::kTime, 3600},
    {"rad rads radian radians", Dimension::kAngle, 1},
    {"mrad", Dimension::kAngle, 1e-3},
    {"deg degs degree degrees grad ° º ˚", Dimension::kAngle, kPi / 180},
    {"rev revs turn turns", Dimension::kAngle, 2 * kPi},
    {"m cm mm um µm μm nm km in ft px pixel pixels", Dimension::kLength, 1},
    {"n mn kn n·m n.m n*m n-m n_m", Dimension::kForce, 1},
    {"°c °f k j mj w hz % pa kpa hpa bar kg", Dimension::kOther, 1},
}};

bool SetUnit(std::string_view text, Label& label) {
  std::string spelling = text == "Nm" || text == "N m" || text == "mNm" ? "n" : Lower(Trim(text));
  const size_t per = std::min(spelling.find("/s"), spelling.find("s^-"));
  const bool rate = per != std::string::npos || spelling == "rpm";
  if (spelling == "rpm") label.factor = kPi / 30;
  spelling = Trim(spelling.substr(0, per));
  const auto* unit =
      std::ranges::find_if(kUnits, [&](const Unit& u) { return IsOneOf(spelling, u.spellings); });
  if (unit == kUnits.end() && !rate) return false;
  label.unit = Trim(text);
  label.dimension = rate ? Dimension::kRate : unit->dimension;
  if (unit != kUnits.end()) label.factor = unit->factor;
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

// The spelling of the character at the start of `text`, which it removes.
std::string_view TakeSpelling(std::string_view& text) {
  static constexpr std::array<std::string_view, 25> kGreek{
      "alpha", "beta",   "gamma",   "delta", "epsilon", "zeta",    "eta",  "theta", "iota",
      "kappa", "lambda", "mu",      "nu",    "xi",      "omicron", "pi",   "rho",   "sigma",
      "sigma", "tau",    "upsilon", "phi",   "chi",     "psi",     "omega"};
  static constexpr std::string_view kLatin = "aaaaaaaceeeeiiiidnooooo_ouuuuyty";  // U+00E0 on.
  const std::string_view first = text.substr(0, 1);
  unsigned point = static_cast<unsigned char>(text[0]);
  const size_t length =
      std::min<size_t>(1 + (point >= 0xC0) + (point >= 0xE0) + (point >= 0xF0), text.size());
  if (length > 1) point &= 0x7FU >> length;
  for (size_t i = 1; i < length; ++i) point = point << 6 | (text[i] & 0x3F);
  text.remove_prefix(length);
  if (length == 1) return IsLetter(first[0]) || IsDigit(first[0]) ? first : "_";
  if (point >= 0x391 && point <= 0x3A9) point += 0x20;
  if (point >= 0x3B1 && point <= 0x3C9) return kGreek[point - 0x3B1];
  if (point == 0x3D1 || point == 0x3D5) return point == 0x3D1 ? "theta" : "phi";
  if (point >= 0xC0 && point <= 0xFF) return kLatin.substr(point & 0x1F, 1);
  if (point >= 0x2080 && point <= 0x2089)
    return std::string_view("0123456789").substr(point & 15, 1);
  return "_";
}

std::string Spelled(std::string_view text) {
  std::string name;
  while (!text.empty() && name.size() < 40) {
    const std::string_view next = TakeSpelling(text);
    if (next != "_" || (!name.empty() && name.back() != '_')) name += next;
  }
  if (name.ends_with('_')) name.pop_back();
  return name;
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
  return IsOneOf(word,
                 "t time times timestamp zeit temps tiempo tempo tijd tid czas datetime elapsed") ||
         Lower(stem) == "x_value";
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

bool IsReserved(std::string_view name) {
  constexpr std::string_view kReserved =
      "sin cos exp log sqrt abs Abs sign pi pow fabs Symbol Integer Float Function and as assert "
      "async await break class continue def del elif else except finally for from global if import "
      "in is lambda nonlocal not or pass raise return try while with yield None True False auto "
      "case char const default do double enum extern float goto inline int long register restrict "
      "short signed sizeof static struct switch typedef union unsigned void volatile";
  return IsOneOf(name, kReserved) || name.ends_with("_dot") || name.ends_with("_ddot") ||
         name.starts_with("u_");
}

std::string Identifier(std::string_view text) {
  std::string name = Spelled(text);
  if (std::ranges::none_of(name, IsLetter)) return "";
  if (IsDigit(name[0]) || name.starts_with("u_")) name.insert(0, "q");
  return IsReserved(name) ? name + "_" : name;
}

}  // namespace leastaction
