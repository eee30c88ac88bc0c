#include "core/reading/identifier.h"

#include <algorithm>
#include <array>

#include "core/base/text.h"

namespace leastaction {
namespace {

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

}  // namespace

std::string Spelled(std::string_view text) {
  std::string name;
  while (!text.empty() && name.size() < 40) {
    const std::string_view next = TakeSpelling(text);
    if (next != "_" || (!name.empty() && name.back() != '_')) name += next;
  }
  if (name.ends_with('_')) name.pop_back();
  return name;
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
  if (IsDigit(name[0]) || name.starts_with("u_")) name.insert(name.begin(), 'q');
  return IsReserved(name) ? name + "_" : name;
}

}  // namespace leastaction
