#include "core/table/units.h"

#include <algorithm>
#include <array>
#include <numbers>

#include "core/base/text.h"

namespace leastaction {
namespace {

struct Entry {
  std::string_view spellings;
  Dimension dimension;
  double factor;
};

constexpr double kPi = std::numbers::pi;
constexpr std::array<Entry, 16> kUnits{{
    {"s sec secs second seconds sek segundos 秒", Dimension::kTime, 1},
    {"ms msec millis millisecond milliseconds", Dimension::kTime, 1e-3},
    {"us µs μs usec micros microsecond microseconds", Dimension::kTime, 1e-6},
    {"ns nanos nanosecond nanoseconds", Dimension::kTime, 1e-9},
    {"min minute minutes", Dimension::kTime, 60},
    {"h hr hour hours", Dimension::kTime, 3600},
    {"d day days", Dimension::kTime, 86400},
    {"rad rads radian radians", Dimension::kAngle, 1},
    {"mrad", Dimension::kAngle, 1e-3},
    {"deg degs degree degrees grad grados gradi 度 ° º ˚", Dimension::kAngle, kPi / 180},
    {"rev revs turn turns", Dimension::kAngle, 2 * kPi},
    {"m cm mm um µm μm nm km in ft px pixel pixels meter meters metre metres centimeters "
     "centimetres millimeters millimetres inch inches",
     Dimension::kLength, 1},
    {"n n·m n.m n*m n-m n_m", Dimension::kForce, 1},
    {"mn mnm mn·m mn.m mn*m", Dimension::kForce, 1e-3},
    {"kn knm kn·m kn.m kn*m", Dimension::kForce, 1e3},
    {"°c °f degc degf k j mj w hz % pa kpa hpa bar kg", Dimension::kOther, 1},
}};

}  // namespace

std::optional<Unit> FindUnit(std::string_view text) {
  text = Trim(text);
  const std::string spelling = text == "Nm" || text == "N m" ? "n" : Lower(text);
  if (IsOneOf(text, "MN MNm")) return Unit{Dimension::kForce, 1e6};
  if (spelling == "dps") return Unit{Dimension::kRate, kPi / 180};
  if (spelling == "rpm") return Unit{Dimension::kRate, kPi / 30};
  size_t per = spelling.find("/s");
  // Not the "/stamp" of a path.
  if (per != std::string::npos && per + 2 < spelling.size() && IsLetter(spelling[per + 2]) &&
      spelling.compare(per, 4, "/sec") != 0 && spelling.compare(per, 4, "/seg") != 0)
    per = std::string::npos;
  per = std::min(per, spelling.find("s^-"));
  const std::string_view base = Trim(std::string_view{spelling}.substr(0, per));
  const auto* entry =
      std::ranges::find_if(kUnits, [&](const Entry& e) { return IsOneOf(base, e.spellings); });
  if (per != std::string::npos)
    return Unit{Dimension::kRate,
                entry != kUnits.end() && entry->dimension == Dimension::kAngle ? entry->factor : 1};
  if (entry == kUnits.end()) return std::nullopt;
  return Unit{entry->dimension, entry->factor};
}

bool IsClockWord(std::string_view word) {
  return IsOneOf(word,
                 "t time times timestamp zeit temps tiempo tempo tijd tid czas datetime elapsed jd "
                 "jdtdb jdut mjd julian");
}

}  // namespace leastaction
