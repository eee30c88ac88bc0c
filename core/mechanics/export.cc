#include "core/mechanics/export.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/mechanics/equations.h"
#include "core/mechanics/listing.h"
#include "core/reading/identifier.h"

namespace leastaction {
namespace {

constexpr const char* kPython =
    R"py("""Equations of motion found by leastaction: d/dt dL/dv - dL/dq + dR/dv = Q.

L = {lagrangian}
R = {dissipation}
Q = {forces}
{remarks}
Coordinates: {names}. Run as a script, it prints a forecast as CSV:

    python3 model.py DURATION STEP POSITION... VELOCITY...
"""
import sys

import numpy as np
from numpy import abs as Abs, cos, exp, log, sin, sqrt  # noqa: F401
from scipy.integrate import solve_ivp

NAMES = {list}
INPUTS = {inputs}
DELAYS = {delays}  # In seconds, for each input.
SLIP = 1e-6  # Dry friction is rounded off below this speed, so that the integrator can rest.


def sign(x):
    return np.tanh(x / SLIP)


def _mass_and_force({arguments}):
{statements}    return (
        [
{mass}        ],
        [
{force}        ],
    )


def accelerations(q, v, u=(0.0,) * len(NAMES), t=0.0, inputs=(0.0,) * len(INPUTS)):
    """Solves M a = force at positions q, velocities v, applied forces u and delayed inputs."""
    mass, force = _mass_and_force(*q, *v, *u, *inputs, t)
    return np.linalg.solve(np.array(mass, float), np.array(force, float))


def inverse_dynamics(q, v, a, t=0.0):
    """The forces, one on each coordinate, that give the accelerations a where no input acts."""
    mass, force = _mass_and_force(*q, *v, *(0.0,) * (len(NAMES) + len(INPUTS)), t)
    return np.array(mass, float) @ np.array(a, float) - np.array(force, float)


def simulate(q, v, times, u=lambda t: (0.0,) * len(NAMES), inputs=lambda t: (0.0,) * len(INPUTS)):
    """Returns a row of positions and velocities for each time. It delays the inputs itself."""
    n = len(NAMES)

    def slope(t, y):
        acting = [inputs(t - delay)[k] for k, delay in enumerate(DELAYS)]
        return np.concatenate([y[n:], accelerations(y[:n], y[n:], u(t), t, acting)])

    start = np.array([*q, *v], float)
    size = np.abs(start).max() or 1.0
    run = solve_ivp(slope, (times[0], times[-1]), start, "{method}", times, rtol=1e-10,
                    atol=1e-12 * size)
    if not run.success:
        raise ArithmeticError(run.message)
    return run.y.T


if __name__ == "__main__":
    if len(sys.argv) != 3 + 2 * len(NAMES):
        sys.exit(__doc__)
    duration, step, *state = map(float, sys.argv[1:])
    times = step * np.arange(round(duration / step) + 1)
    rows = simulate(state[: len(NAMES)], state[len(NAMES) :], times)
    clock = "t"
    while clock in NAMES:
        clock = "time" if clock == "t" else clock + "_"
    header = ",".join([clock, *NAMES, *(name + "_dot" for name in NAMES)])
    np.savetxt(sys.stdout, np.column_stack([times, rows]), "%.15g", ",", header=header, comments="")
)py";

constexpr const char* kC =
    R"c(/* Equations of motion found by leastaction: d/dt dL/dv - dL/dq + dR/dv = Q.
 *
 * L = {lagrangian}
 * R = {dissipation}
 * Q = {forces}
{remarks} *
 * The arrays are indexed by coordinate: {names}.
 */
#include <math.h>

#define LEASTACTION_COORDINATES {n}
#define LEASTACTION_INPUTS {inputs}

static inline double sign(double x) {{ return (x > 0) - (x < 0); }}

/* Each row of m gets one of the mass matrix, and then the force. */
static void leastaction_equations(double t, const double *q, const double *v, const double *u,
                                  const double *w, double m[][LEASTACTION_COORDINATES + 1]) {{
{variables}{rows}  (void)t, (void)u, (void)w;
}}

/* Writes to f the forces, one on each coordinate, that give the accelerations a where no input
 * acts. */
void leastaction_inverse_dynamics(double t, const double *q, const double *v, const double *a,
                                  double *f) {{
  enum {{ n = LEASTACTION_COORDINATES }};
  double m[n][n + 1];
  leastaction_equations(t, q, v, 0, 0, m);
  for (int i = 0; i < n; ++i) {{
    f[i] = -m[i][n];
    for (int j = 0; j < n; ++j) f[i] += m[i][j] * a[j];
  }}
}}

/* Writes the accelerations to a, from the time t, positions q, velocities v, applied forces u (or
 * null) and inputs w (or null). Each input is the one measured at t less its delay. */
void leastaction_driven_accelerations(double t, const double *q, const double *v, const double *u,
                                      const double *w, double *a) {{
  enum {{ n = LEASTACTION_COORDINATES }};
  double m[n][n + 1];
  leastaction_equations(t, q, v, u, w, m);
  for (int k = 0; k < n; ++k)
    for (int i = k + 1; i < n; ++i)
      for (int j = n; j >= k; --j) m[i][j] -= m[i][k] / m[k][k] * m[k][j];
  for (int i = n - 1; i >= 0; --i) {{
    a[i] = m[i][n];
    for (int j = i + 1; j < n; ++j) a[i] -= m[i][j] * a[j];
    a[i] /= m[i][i];
  }}
}}

/* The same at the time zero, and with no inputs. */
void leastaction_accelerations(const double *q, const double *v, const double *u, double *a) {{
  leastaction_driven_accelerations(0, q, v, u, 0, a);
}}
)c";

std::string PrintAll(const std::vector<Expr>& exprs, const std::vector<std::string>& names,
                     Notation notation, const std::vector<std::string>& inputs = {}) {
  std::string text;
  for (const Expr& expr : exprs)
    text += (text.empty() ? "" : ", ") + Print(expr, names, {notation, 0, inputs});
  return text;
}

std::string Variables(const Model& model, std::initializer_list<Quantity> quantities) {
  std::vector<Expr> variables;
  for (const Quantity quantity : quantities) {
    for (int i = 0; i < model.size(); ++i) variables.emplace_back(Variable{quantity, i});
  }
  return PrintAll(variables, NamesOf(model.coordinates), Notation::kSympy);
}

std::string Forces(const Model& model) {
  return "[" +
         PrintAll(AppliedForces(model), NamesOf(model.coordinates), Notation::kSympy,
                  NamesOf(model.inputs)) +
         "]";
}

// "name = expression" for each.
std::vector<std::string> Definitions(const Model& model, PrintOptions options = {}) {
  const std::vector<std::string> parts = NamesOf(model.definitions),
                                 names = NamesOf(model.coordinates);
  options.definitions = parts;
  std::vector<std::string> lines;
  for (int k = 0; k < std::ssize(parts); ++k) {
    lines.push_back(Print(Expr(Variable{Quantity::kDefinition, k}), names, options) + " = " +
                    Print(model.definitions[k].expression, names, options));
  }
  return lines;
}

std::string Lines(const std::vector<std::string>& lines, const char* margin, const char* end = "") {
  std::string text;
  for (const std::string& line : lines) text += margin + line + end + "\n";
  return text;
}

// A header is a stranger's text, so it is spelled out as an identifier.
std::string Remarks(const Model& model, const char* margin) {
  std::string text;
  for (const Input& input : model.inputs) {
    text += fmt::format("{}The input {} acts {:g} s late, and is {} between rows.\n", margin,
                        input.name, input.delay, input.held ? "constant" : "smooth");
  }
  for (const Sensor& sensor : model.sensors)
    text += fmt::format("{}The column {} shows {}.\n", margin, Spelled(sensor.header),
                        Print(sensor.expression, NamesOf(model.coordinates)));
  return text;
}

std::string Quoted(const std::vector<std::string>& names) {
  return names.empty() ? "[]" : fmt::format("[\"{}\"]", fmt::join(names, "\", \""));
}

// In a model without a drive, a coordinate may be named t.
std::string TimeAndInputs(const Model& model) {
  std::vector<std::string> names = NamesOf(model.inputs);
  names.emplace_back(std::ranges::count(model.coordinates, "t", &Coordinate::name) > 0 ? "_time"
                                                                                       : "t");
  return fmt::to_string(fmt::join(names, ", "));
}

}  // namespace

std::string ExportSympy(const Model& model) {
  const auto symbols = [](const std::string& names) {
    return fmt::format("{0} = symbols(\"{0}\", real=True)\n", names);
  };
  std::string text = "from sympy import Abs, cos, exp, log, sign, sin, sqrt, symbols\n\n" +
                     symbols(Variables(model, {Quantity::kPosition, Quantity::kVelocity}));
  const bool forced = !model.forces.empty();
  if (forced) text += symbols(Variables(model, {Quantity::kForce}) + ", " + TimeAndInputs(model));
  text += Lines(Definitions(model), "");
  // In one statement, since a symbol may be named L, R or Q.
  return text +
         fmt::format("L, R{} = (\n    {},\n    {},\n{})\n", forced ? ", Q" : "",
                     model.Text(TermKind::kLagrangian), model.Text(TermKind::kDissipation),
                     forced ? "    " + Forces(model) + ",\n" : "") +
         Remarks(model, "# ");
}

std::string ExportLatex(const Model& model) {
  const PrintOptions options{Notation::kLatex, 6};
  std::vector<std::string> lines{"L = " + model.Text(TermKind::kLagrangian, options)};
  if (const std::string loss = model.Text(TermKind::kDissipation, options); loss != "0")
    lines.push_back("R = " + loss);
  std::ranges::copy(
      model.definitions.empty() ? PrintEquations(model, options) : Definitions(model, options),
      std::back_inserter(lines));
  for (std::string& line : lines) line.insert(line.find('='), "&");
  return fmt::format("\\begin{{aligned}}\n{}\n\\end{{aligned}}\n", fmt::join(lines, " \\\\\n"));
}

std::string ExportPython(const Model& model) {
  const std::vector<std::string> names = NamesOf(model.coordinates), inputs = NamesOf(model.inputs);
  Series delays;
  for (const Input& input : model.inputs) delays.push_back(input.delay);
  Listing listing = ListEquations(model, names, {.inputs = inputs});
  if (listing.registers > 0)
    listing.statements.insert(listing.statements.begin(),
                              fmt::format("_r = [0.0] * {}", listing.registers));
  std::string mass;
  for (const std::vector<std::string>& row : listing.mass)
    mass += fmt::format("            [{}],\n", fmt::join(row, ", "));
  const bool stiff = std::ranges::any_of(model.terms, &Term::IsDryFriction);
  return fmt::format(
      fmt::runtime(kPython), fmt::arg("lagrangian", model.Text(TermKind::kLagrangian)),
      fmt::arg("dissipation", model.Text(TermKind::kDissipation)),
      fmt::arg("names", Variables(model, {Quantity::kPosition})), fmt::arg("list", Quoted(names)),
      fmt::arg("inputs", Quoted(inputs)),
      fmt::arg("delays", fmt::format("[{}]", fmt::join(delays, ", "))),
      fmt::arg("forces", Forces(model)),
      fmt::arg("remarks", Lines(Definitions(model), "") + Remarks(model, "")),
      fmt::arg("statements", Lines(listing.statements, "    ")),
      fmt::arg("arguments",
               Variables(model, {Quantity::kPosition, Quantity::kVelocity, Quantity::kForce}) +
                   ", " + TimeAndInputs(model)),
      fmt::arg("mass", mass), fmt::arg("force", Lines(listing.force, "            ", ",")),
      fmt::arg("method", stiff ? "LSODA" : "DOP853"));
}

std::string ExportC(const Model& model) {
  // Names of the function's own keep clear of its arguments and of <math.h>.
  std::vector<std::string> names;
  std::string variables;
  for (int i = 0; i < model.size(); ++i) {
    names.push_back(fmt::format("q{}", i));
    variables += fmt::format(
        "  const double q{0} = q[{0}], q{0}_dot = v[{0}]; /* {1} */\n  (void)q{0}, "
        "(void)q{0}_dot;\n",
        i, model.coordinates[i].name);
    if (!model.coordinates[i].force.empty())
      variables += fmt::format("  const double u_q{0} = u ? u[{0}] : 0;\n", i);
  }
  std::vector<std::string> inputs;
  for (size_t k = 0; k < model.inputs.size(); ++k) {
    inputs.push_back(fmt::format("w{}", k));
    variables += fmt::format("  const double w{0} = w ? w[{0}] : 0; /* {1} */\n  (void)w{0};\n", k,
                             model.inputs[k].name);
  }
  Listing listing = ListEquations(model, names, {Notation::kC, 0, inputs});
  std::string rows =
      listing.registers > 0 ? fmt::format("  double _r[{}];\n", listing.registers) : "";
  rows += Lines(listing.statements, "  ", ";");
  for (int i = 0; i < model.size(); ++i) {
    listing.mass[i].push_back(listing.force[i]);
    for (int j = 0; j <= model.size(); ++j)
      rows += fmt::format("  m[{}][{}] = {};\n", i, j, listing.mass[i][j]);
  }
  return fmt::format(fmt::runtime(kC), fmt::arg("lagrangian", model.Text(TermKind::kLagrangian)),
                     fmt::arg("dissipation", model.Text(TermKind::kDissipation)),
                     fmt::arg("names", Variables(model, {Quantity::kPosition})),
                     fmt::arg("n", model.size()), fmt::arg("inputs", inputs.size()),
                     fmt::arg("forces", Forces(model)),
                     fmt::arg("remarks", Lines(Definitions(model), " * ") + Remarks(model, " * ")),
                     fmt::arg("variables", variables), fmt::arg("rows", rows));
}

}  // namespace leastaction
