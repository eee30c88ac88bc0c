#include "core/expression/parse.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/expression/algebra.h"

namespace leastaction {
namespace {

constexpr std::array<std::pair<std::string_view, Op>, 7> kFunctions{{{"sin", Op::kSin},
                                                                     {"cos", Op::kCos},
                                                                     {"exp", Op::kExp},
                                                                     {"log", Op::kLog},
                                                                     {"Abs", Op::kAbs},
                                                                     {"abs", Op::kAbs},
                                                                     {"sign", Op::kSign}}};

constexpr double kLargestExponent = 1000;

class Parser {
 public:
  Parser(std::string_view text, std::span<const std::string> names, const Limits& limits,
         std::optional<std::span<const std::string>> inputs = std::nullopt,
         std::span<const std::string> definitions = {})
      : text_(text), names_(names), definitions_(definitions), inputs_(inputs), limits_(limits) {}

  Expr Whole() {
    Expr expr = ReadSum();
    SkipBlanks();
    if (at_ < text_.size()) Fail("expected an operator");
    if (!IsFinite(expr)) Fail("a constant is infinite or undefined");
    if (LargestExponent(expr) > kLargestExponent)
      Fail("powers of powers make an exponent above 1000");
    return expr;
  }

 private:
  [[noreturn]] void Fail(const std::string& cause) const {
    throw InputError(fmt::format("{} at character {} of {}", cause, at_ + 1, Quote(text_)));
  }

  void SkipBlanks() { at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size()); }

  bool Take(std::string_view token) {
    SkipBlanks();
    if (!text_.substr(at_).starts_with(token)) return false;
    at_ += token.size();
    return true;
  }

  Expr ReadSum() {
    std::vector<Expr> terms{ReadProduct()};
    while (true) {
      if (Take("+")) {
        terms.push_back(ReadProduct());
      } else if (Take("-")) {
        terms.push_back(-ReadProduct());
      } else {
        return Sum(terms);
      }
    }
  }

  Expr ReadProduct() {
    std::vector<Expr> factors{ReadSigned()};
    while (true) {
      if (Take("*")) {
        factors.push_back(ReadSigned());
      } else if (Take("/")) {
        factors.push_back(Pow(ReadSigned(), -1));
      } else {
        return Product(factors);
      }
    }
  }

  Expr ReadSigned() {
    // A node counts its operands in 16 bits.
    if (const size_t most = std::min<size_t>(limits_.expression_nodes, 30000); ++nodes_ > most) {
      throw LimitError(fmt::format("{} has more than {} parts", Quote(text_), most));
    }
    if (++depth_ > limits_.expression_depth) {
      throw LimitError(
          fmt::format("{} is nested deeper than {}", Quote(text_), limits_.expression_depth));
    }
    Expr expr;
    if (Take("-")) {
      expr = -ReadSigned();
    } else {
      expr = Take("+") ? ReadSigned() : ReadPower();
    }
    --depth_;
    return expr;
  }

  Expr ReadPower() {
    Expr base = ReadAtom();
    if (!Take("**") && !Take("^")) return base;
    const Expr exponent = ReadSigned();
    if (!exponent.is_constant() || !(std::abs(exponent.root().value) <= kLargestExponent)) {
      Fail("an exponent must be a number between -1000 and 1000");
    }
    return Pow(base, exponent.root().value);
  }

  Expr ReadBracketed() {
    if (!Take("(")) Fail("expected a number, a name or '('");
    Expr inner = ReadSum();
    if (!Take(")")) Fail("expected ')'");
    return inner;
  }

  Expr ReadAtom() {
    SkipBlanks();
    const char first = at_ < text_.size() ? text_[at_] : ' ';
    if (IsLetter(first) || first == '_') return ReadName();
    if (!IsDigit(first) && first != '.') return ReadBracketed();
    double value = 0;
    const auto [end, error] = std::from_chars(&text_[at_], text_.data() + text_.size(), value);
    if (error != std::errc()) Fail("not a number in range");
    at_ = end - text_.data();
    return value;
  }

  std::optional<Expr> SignalNamed(std::string_view word) const {
    if (!inputs_) return std::nullopt;
    for (int k = 0; k < std::ssize(*inputs_); ++k) {
      if (word == (*inputs_)[k]) return Expr(Variable{Quantity::kInput, k});
    }
    for (int i = 0; i < std::ssize(names_); ++i) {
      if (word == "u_" + names_[i]) return Force(i);
      if (word == names_[i] + "_ddot") return Acceleration(i);
    }
    return word == "t" ? std::optional(Time()) : std::nullopt;
  }

  Expr ReadName() {
    const size_t start = at_;
    while (at_ < text_.size() &&
           (IsLetter(text_[at_]) || IsDigit(text_[at_]) || text_[at_] == '_')) {
      ++at_;
    }
    const std::string_view word = text_.substr(start, at_ - start);
    for (int i = 0; i < std::ssize(names_); ++i) {
      if (word == names_[i]) return Position(i);
      if (word == names_[i] + "_dot") return Velocity(i);
    }
    for (int k = 0; k < std::ssize(definitions_); ++k) {
      if (word == definitions_[k]) return Expr(Variable{Quantity::kDefinition, k});
    }
    if (const std::optional<Expr> signal = SignalNamed(word)) return *signal;
    if (word == "pi") return std::numbers::pi;
    if (word == "sqrt") return Sqrt(ReadBracketed());
    for (const auto& [name, op] : kFunctions) {
      if (word == name) return Apply(op, ReadBracketed());
    }
    at_ = start;
    Fail(fmt::format("unknown name {} (the coordinates are {})", Quote(word),
                     fmt::join(names_, ", ")));
  }

  std::string_view text_;
  std::span<const std::string> names_, definitions_;
  std::optional<std::span<const std::string>> inputs_;  // Only in a force.
  const Limits& limits_;
  size_t at_ = 0;
  size_t depth_ = 0;
  size_t nodes_ = 0;
};

}  // namespace

Expr Parse(std::string_view text, std::span<const std::string> names, const Limits& limits) {
  return Parser(text, names, limits).Whole();
}

Expr ParseWithDefinitions(std::string_view text, std::span<const std::string> names,
                          std::span<const std::string> definitions, const Limits& limits) {
  return Parser(text, names, limits, std::nullopt, definitions).Whole();
}

Expr ParseForce(std::string_view text, std::span<const std::string> names,
                std::span<const std::string> inputs, const Limits& limits) {
  return Parser(text, names, limits, inputs).Whole();
}

}  // namespace leastaction
