#include "core/expression/print.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/text.h"
#include "core/expression/algebra.h"

namespace leastaction {
namespace {

constexpr std::string_view kGreek =
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega";

bool IsNegative(const Expr& term) { return SplitCoefficient(term).first.root().value < 0; }

// theta1 becomes \theta and 1; x_left becomes x and \mathrm{left}.
std::pair<std::string, std::string> LatexStemAndIndex(const std::string& name) {
  const size_t end = std::min(name.find_first_of("_0123456789", 1), name.size());
  std::string stem = name.substr(0, end);
  std::string index = name.substr(std::min(name.find_first_not_of('_', end), name.size()));
  std::ranges::replace(index, '_', ',');
  if (index.size() > 1) index = "\\mathrm{" + index + "}";
  if (IsOneOf(stem, kGreek)) return {"\\" + stem, index};
  std::erase(stem, '_');
  return {stem.size() > 1 ? "\\mathrm{" + stem + "}" : stem, index};
}

class Printer {
 public:
  Printer(std::span<const std::string> names, PrintOptions options)
      : names_(names), options_(options), latex_(options.notation == Notation::kLatex) {}

  std::string Text(const Expr& expr) const {
    if (expr.op() != Op::kAdd) return SumText({expr});
    std::vector<Expr> terms = expr.Children();
    // 1 - x**2 reads better than -x**2 + 1.
    if (const auto positive = std::ranges::find_if_not(terms, IsNegative);
        positive != terms.end()) {
      std::rotate(terms.begin(), positive, positive + 1);
    }
    return SumText(terms);
  }

  std::string SumText(const std::vector<Expr>& terms) const {
    std::string text;
    for (const Expr& term : terms) {
      if (IsNegative(term)) {
        text += text.empty() ? "-" : " - ";
      } else if (!text.empty()) {
        text += " + ";
      }
      text += Magnitude(term);
    }
    return text.empty() ? "0" : text;
  }

 private:
  std::string Number(double value) const {
    std::string text = options_.digits > 0 ? fmt::format("{:.{}g}", value, options_.digits)
                                           : fmt::format("{}", value);
    const size_t e = text.find('e');
    if (latex_ && e != std::string::npos) {
      return fmt::format("{} \\times 10^{{{}}}", text.substr(0, e), std::stoi(text.substr(e + 1)));
    }
    const bool integer = text.find_first_of(".e") == std::string::npos;
    return options_.notation == Notation::kC && integer ? text + ".0" : text;
  }

  std::string Name(Variable variable) const {
    if (variable.quantity == Quantity::kTime) return "t";
    if (variable.quantity == Quantity::kParameter) return fmt::format("p{}", variable.coordinate);
    if (variable.quantity == Quantity::kDefinition) {
      const std::string name = variable.coordinate < std::ssize(options_.definitions)
                                   ? options_.definitions[variable.coordinate]
                                   : fmt::format("d{}", variable.coordinate + 1);
      const auto [stem, index] = LatexStemAndIndex(name);
      return latex_ ? stem + "_{" + index + "}" : name;
    }
    const bool input = variable.quantity == Quantity::kInput;
    if (input && variable.coordinate >= std::ssize(options_.inputs))
      return fmt::format("u{}", variable.coordinate + 1);
    const std::string& name = (input ? options_.inputs : names_)[variable.coordinate];
    const size_t order = input ? 0 : static_cast<size_t>(variable.quantity);
    if (!latex_) {
      constexpr std::array kSuffix{"", "_dot", "_ddot"};
      return variable.quantity == Quantity::kForce ? "u_" + name : name + kSuffix[order];
    }
    auto [stem, index] = LatexStemAndIndex(name);
    if (order == 1 || order == 2) stem = (order == 1 ? "\\dot{" : "\\ddot{") + stem + "}";
    if (!index.empty()) stem += "_{" + index + "}";
    return variable.quantity == Quantity::kForce ? "u_{" + stem + "}" : stem;
  }

  std::string Bracketed(const std::string& text) const {
    return latex_ ? "\\left(" + text + "\\right)" : "(" + text + ")";
  }

  std::string Function(Op op, const std::string& argument) const {
    if (latex_ && op == Op::kAbs) return "\\left|" + argument + "\\right|";
    if (latex_ && op == Op::kExp) return "e^{" + argument + "}";
    if (latex_ && op == Op::kSign) return "\\operatorname{sgn}" + Bracketed(argument);
    if (options_.notation == Notation::kC && op == Op::kAbs) return "fabs(" + argument + ")";
    constexpr std::array kNames{"sin", "cos", "exp", "log", "Abs", "sign"};
    const std::string name = kNames[static_cast<int>(op) - static_cast<int>(Op::kSin)];
    return (latex_ ? "\\" + name : name) + Bracketed(argument);
  }

  std::string Power(const Expr& base, double exponent) const {
    if (exponent == 1) return Factor(base);
    if (exponent == 0.5) return latex_ ? "\\sqrt{" + Text(base) + "}" : "sqrt(" + Text(base) + ")";
    if (options_.notation == Notation::kC) {
      return fmt::format("pow({}, {})", Text(base), Number(exponent));
    }
    const std::string text = base.op() == Op::kPow ? Bracketed(Text(base)) : Factor(base);
    return latex_ ? text + "^{" + Number(exponent) + "}" : text + "**" + Number(exponent);
  }

  std::string Factor(const Expr& factor) const {
    // A power whose exponent was fitted is held as exp(k*log(x)).
    if (factor.op() == Op::kExp) {
      const auto [exponent, rest] = SplitCoefficient(factor.Argument());
      if (rest.op() == Op::kLog) return Power(rest.Argument(), exponent.root().value);
    }
    switch (factor.op()) {
      case Op::kVariable:
        return Name(factor.root().variable());
      case Op::kConstant:
      case Op::kAdd:
      case Op::kMul:
        return Bracketed(Text(factor));
      case Op::kPow:
        return Power(factor.Argument(), factor.root().value);
      default:
        return Function(factor.op(), Text(factor.Argument()));
    }
  }

  // A term without its sign.
  std::string Magnitude(const Expr& term) const {
    const auto [coefficient, shape] = SplitCoefficient(term);
    std::vector<std::string> above;
    std::vector<std::string> below;
    for (const Expr& factor : Factors(shape)) {
      if (factor.op() == Op::kPow && factor.root().value < 0) {
        below.push_back(Power(factor.Argument(), -factor.root().value));
      } else if (!factor.is_constant()) {
        above.push_back(Factor(factor));
      }
    }
    const double size = std::abs(coefficient.root().value);
    if (size != 1 || above.empty()) above.insert(above.begin(), Number(size));
    const char* times = latex_ ? "\\," : "*";
    std::string text = fmt::to_string(fmt::join(above, times));
    if (below.empty()) return text;
    const std::string divisor = fmt::to_string(fmt::join(below, times));
    if (latex_) return "\\frac{" + text + "}{" + divisor + "}";
    return text + "/" + (below.size() > 1 ? Bracketed(divisor) : divisor);
  }

  std::span<const std::string> names_;
  PrintOptions options_;
  bool latex_;
};

}  // namespace

std::string Print(const Expr& expr, std::span<const std::string> names, PrintOptions options) {
  return Printer(names, options).Text(expr);
}

std::string PrintSum(const std::vector<Expr>& terms, std::span<const std::string> names,
                     PrintOptions options) {
  std::vector<Expr> flat;
  for (const Expr& term : terms) std::ranges::copy(Summands(term), std::back_inserter(flat));
  return Printer(names, options).SumText(flat);
}

}  // namespace leastaction
