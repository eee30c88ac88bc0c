#include "client/render_law.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "client/entry.h"
#include "client/render_arm.h"
#include "client/text.h"

namespace leastaction::client {
namespace {

using Terms = std::vector<const v1::Term*>;

// One term to a line, with its error bar.
std::string Sum(const std::string& name, const Terms& terms, const v1::Model& model) {
  std::vector<std::pair<std::string, std::string>> lines;
  size_t width = 0;
  for (const v1::Term* term : terms) {
    const char* sign = term->coefficient() < 0 ? "-" : lines.empty() ? " " : "+";
    std::string shape = ReadableFormula(term->shape(), model);
    if (shape.starts_with("1/")) shape = "/ " + shape.substr(2);
    lines.emplace_back(
        fmt::format("{} {} {} {}", lines.empty() ? name + " =" : std::string(name.size() + 2, ' '),
                    sign, Measured(std::abs(term->coefficient()), term->standard_error()), shape),
        term->has_standard_error() ? fmt::format("± {:.2g}", term->standard_error())
        : term->fixed()            ? "fixed"
                                   : "");
    width = std::max(width, lines.back().first.size());
  }
  std::string out;
  for (const auto& [term, error] : lines)
    out += error.empty() ? term + "\n" : fmt::format("{:<{}}   {}\n", term, width, error);
  return out;
}

std::string Sums(const v1::Model& model) {
  Terms conservative, dissipative;
  for (const v1::Term& term : model.terms())
    (term.dissipative() ? dissipative : conservative).push_back(&term);
  std::string out = Sum("L", conservative, model) + Sum("R", dissipative, model);
  for (const v1::Coordinate& coordinate : model.coordinates()) {
    Terms forces;
    for (const v1::ForceTerm& force : model.force_terms()) {
      if (force.coordinate() == coordinate.name()) forces.push_back(&force.term());
    }
    out += Sum(model.coordinates_size() > 1 ? "Q_" + SymbolOf(coordinate) : "Q", forces, model);
  }
  return out + "\n";
}

std::string Legend(const v1::Model& model, bool details) {
  constexpr int kMostSensors = 2;
  std::vector<std::string> symbols;
  for (const v1::Coordinate& c : model.coordinates()) {
    if (SymbolOf(c) != c.name()) symbols.push_back(fmt::format("{} is {}", c.symbol(), c.name()));
  }
  std::string out =
      symbols.empty() ? "" : Entry("Symbols", fmt::to_string(fmt::join(symbols, "; ")));
  for (const v1::Input& input : model.inputs()) {
    out += Entry("Input",
                 fmt::format("{} is '{}'{}{}", Shortened(input.name(), model), input.header(),
                             input.delay_seconds() != 0
                                 ? fmt::format(", and acts {:.3g} s late", input.delay_seconds())
                                 : "",
                             input.held() ? ", held between rows" : ""));
  }
  if (model.sensors_size() > kMostSensors && !details)
    return out + Entry("Sensors", fmt::format("{} columns show the coordinates; --details says how",
                                              model.sensors_size()));
  for (const v1::Sensor& sensor : model.sensors())
    out += Entry("Sensor",
                 fmt::format("{} shows {}",
                             sensor.header().empty() ? "a column" : "'" + sensor.header() + "'",
                             ReadableFormula(sensor.formula(), model)));
  return out;
}

std::string Efforts(const v1::Model& model) {
  std::vector<std::string> forces;
  for (const v1::Formula& force : model.force_formulas())
    forces.push_back(ReadableFormula(force, model));
  return Entry("Driven by", fmt::to_string(fmt::join(forces, ", ")));
}

// What the law means near its rest.
std::string Oscillations(const v1::Result& result) {
  std::vector<std::string> rests;
  for (const v1::RestPosition& rest : result.rest()) {
    for (const v1::Coordinate& coordinate : result.model().coordinates()) {
      if (coordinate.name() == rest.coordinate())
        rests.push_back(SymbolOf(coordinate) + " " +
                        WithError(rest.position(), rest.standard_error(), coordinate.unit()));
    }
  }
  std::string out = rests.empty() ? "" : Entry("Rest", fmt::to_string(fmt::join(rests, "; ")));
  int number = 0;
  for (const v1::Mode& mode : result.modes()) {
    out +=
        Entry(result.modes_size() > 1 ? fmt::format("Mode {}", ++number) : "Mode",
              WithError(mode.frequency_hz(), mode.frequency_standard_error(), "Hz") + ", period " +
                  WithError(mode.period_seconds(), mode.period_standard_error(), "s") +
                  (mode.damping_ratio() == 0 ? ", undamped" : ""));
    if (mode.damping_ratio() == 0) continue;
    std::string damping =
        "damping ratio " + WithError(mode.damping_ratio(), mode.damping_ratio_standard_error());
    if (mode.has_quality_factor())
      damping += ", Q " + WithError(mode.quality_factor(), mode.quality_factor_standard_error());
    out += Entry("", damping + (mode.equivalent_damping() ? ", at the recorded amplitudes" : ""));
  }
  return out;
}

using Cells =
    std::vector<std::pair<std::string, std::string>>;  // Each with the title of its column.

// A shape without its origin, which differs from run to run.
std::string FormOf(const v1::Formula& shape, const v1::Model& model) {
  std::string text = ReadableFormula(shape, model);
  const size_t close = text.find(')');
  const size_t blank = text.rfind(' ', close);
  if (close == std::string::npos || blank == std::string::npos || blank < 3 ||
      (text[blank - 1] != '+' && text[blank - 1] != '-') ||
      text.find_first_not_of("0123456789.e+-", blank + 1) != close)
    return text;
  text.erase(blank - 2, close - blank + 2);
  // A lone name needs no brackets.
  return text[0] == '(' && text.find(' ') > blank - 2 ? text.erase(blank - 2, 1).substr(1) : text;
}

Cells NumbersOf(const v1::RunResult& run) {
  const v1::Model& model = run.model();
  Cells cells;
  for (const v1::Term& term : model.terms()) {
    if (!term.fixed())
      cells.emplace_back((term.dissipative() ? "R: " : "L: ") + FormOf(term.shape(), model),
                         WithError(term.coefficient(), term.standard_error()));
  }
  for (int i = 0; i < model.force_formulas_size(); ++i) {
    if (model.forces(i) != "0")
      cells.emplace_back("Q_" + SymbolOf(model.coordinates(i)),
                         ReadableFormula(model.force_formulas(i), model));
  }
  for (const v1::RestPosition& rest : run.rest())
    cells.emplace_back("rest " + Shortened(rest.coordinate(), model),
                       Measured(rest.position(), rest.standard_error()));
  for (int k = 0; k < run.modes_size(); ++k)
    cells.emplace_back(
        run.modes_size() > 1 ? fmt::format("mode {} (Hz)", k + 1) : "mode (Hz)",
        Measured(run.modes(k).frequency_hz(), run.modes(k).frequency_standard_error()));
  return cells;
}

// Of the numbers that differ.
std::string RunTable(const v1::Result& result) {
  if (result.runs().empty()) return "";
  std::vector<std::string> titles;
  std::map<std::string, std::vector<std::string>> columns;
  for (int r = 0; r < result.runs_size(); ++r) {
    for (auto& [title, cell] : NumbersOf(result.runs(r))) {
      if (columns.try_emplace(title, result.runs_size(), "0").second) titles.push_back(title);
      columns[title][r] = std::move(cell);
    }
  }
  std::vector<std::string> lines{"run"};
  for (int r = 0; r < result.runs_size(); ++r) lines.push_back(fmt::format("{:>3}", r + 1));
  for (const std::string& title : titles) {
    std::vector<std::string>& cells = columns[title];
    if (std::ranges::count(cells, cells[0]) == std::ssize(cells)) continue;
    cells.insert(cells.begin(), title);
    const size_t width = std::ranges::max(cells, {}, &std::string::size).size();
    for (size_t row = 0; row < lines.size(); ++row)
      lines[row] += fmt::format("  {:>{}}", cells[row], width);
  }
  std::string out =
      Entry("Runs",
            "The law above is the first run's. They share its form, and differ in these numbers:");
  for (const std::string& line : lines) out += fmt::format("{:10}{}\n", "", line);
  return out;
}

}  // namespace

std::string SymbolOf(const v1::Coordinate& coordinate) {
  return coordinate.symbol().empty() ? coordinate.name() : coordinate.symbol();
}

std::string Shortened(const std::string& text, const v1::Model& model) {
  std::map<std::string, std::string> symbols;
  for (const v1::Coordinate& c : model.coordinates()) {
    for (const char* suffix : {"", "_dot", "_ddot"})
      symbols[c.name() + suffix] = SymbolOf(c) + suffix;
  }
  for (const v1::Input& input : model.inputs())
    symbols[input.name()] = input.symbol().empty() ? input.name() : input.symbol();
  std::string out;
  for (auto at = text.begin(); at != text.end();) {
    const auto end = std::max(at + 1, std::find_if(at, text.end(), [](unsigned char c) {
                                return std::isalnum(c) == 0 && c != '_';
                              }));
    const std::string word(std::exchange(at, end), end);
    out += symbols.contains(word) ? symbols[word] : word;
  }
  return out;
}

std::string ReadableFormula(const v1::Formula& formula, const v1::Model& model) {
  std::string text = Printable(Shortened(formula.text(), model));
  for (size_t at = 0; (at = text.find("**", at)) != std::string::npos;) text.replace(at, 2, "^");
  std::ranges::replace(text, '*', ' ');
  return text;
}

std::string RenderLaw(const v1::Result& result, bool details) {
  const bool arm = !result.model().joints().empty();
  std::string out = arm ? RenderArm(result.model()) : "";
  if (!arm || details) out += (arm ? "\n" : "") + Sums(result.model());
  for (const v1::Definition& part : result.model().definitions()) {
    if (!arm || details)
      out += Entry("Where", part.name() + " = " + ReadableFormula(part.formula(), result.model()));
  }
  if (arm && !details) return out + Efforts(result.model());
  for (const v1::InnerConstant& constant : result.model().constants())
    out += Entry("Constant", WithError(std::abs(constant.value()), constant.standard_error()));
  return out + Legend(result.model(), details) + Oscillations(result) + RunTable(result);
}

}  // namespace leastaction::client
