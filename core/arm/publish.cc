#include "core/arm/publish.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/expression/algebra.h"

namespace leastaction::arm {
namespace {

using Vec = std::array<Expr, 3>;

Vec Cross(const Vec& a, const Vec& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

// Into a frame that is turned about the axis `about`.
Vec Seen(Vec u, size_t about, const Expr& cosine, const Expr& sine) {
  Expr &x = u[(about + 1) % 3], &y = u[(about + 2) % 3];
  std::tie(x, y) = std::pair(cosine * x + sine * y, cosine * y - sine * x);
  return u;
}

Vec Seen(const Vec& u, size_t about, double angle) {
  const auto exact = [](double x) {
    return std::abs(x - std::round(x)) < 1e-12 ? std::round(x) : x;
  };
  return Seen(u, about, exact(std::cos(angle)), exact(std::sin(angle)));
}

class Publisher {
 public:
  Publisher(const Estimate& estimate, Model& model, bool in_newtons)
      : estimate_(estimate), chain_(estimate.fit.chain), model_(model), in_newtons_(in_newtons) {}

  void AddLinks() {
    Vec spin, velocity, up{0.0, 0.0, 1.0};
    for (int i = 0; i < chain_.rows(); ++i) {
      for (Vec* u : {&spin, &velocity, &up}) *u = Seen(*u, 2, chain_(i, kZero));
      const Vec carried = Cross(spin, {chain_(i, kX), chain_(i, kY), chain_(i, kZ)});
      for (size_t k = 0; k < 3; ++k) velocity[k] = velocity[k] + carried[k];
      for (Vec* u : {&spin, &velocity, &up})
        *u = Seen(Seen(*u, 0, chain_(i, kTwist)), 2, Cos(Position(i)), Sin(Position(i)));
      spin[2] = spin[2] + Velocity(i);
      for (const auto& [u, stem] : {std::pair(&spin, "w"), {&velocity, "v"}, {&up, "up"}}) {
        for (size_t k = 0; k < 3; ++k)
          (*u)[k] = Named(fmt::format("{}{}{}", stem, i + 1, "xyz"[k]), (*u)[k]);
      }
      AddInertials(i, spin, velocity, up);
      AddPlacement(i);
    }
  }

  void AddDrives() {
    const std::vector<Drive>& drives = estimate_.fit.problem->drives;
    for (Index d = 0; d < std::ssize(drives); ++d) {
      const Drive& drive = drives[d];
      const auto j = static_cast<int>(drive.joint);
      const Expr rate = Velocity(j) + drive.next * Velocity(j + 1);
      const std::array<std::tuple<const char*, const char*, TermKind, Expr>, 5> forms{{
          {"Ia", "kg m^2", TermKind::kLagrangian, 0.5 * Pow(rate, 2)},
          {"Fv", "N m s", TermKind::kDissipation, 0.5 * Pow(rate, 2)},
          {"Fc", "N m", TermKind::kDissipation, Abs(rate)},
          {"offset", "N m", TermKind::kLagrangian, -Position(j)},
          {"Froot", "N m s^0.5", TermKind::kDissipation, Pow(Abs(rate), 1.5) / 1.5},
      }};
      const auto& [symbol, unit, kind, shape] = forms.at(static_cast<size_t>(drive.form));
      const std::string geared = drive.next == 0 ? "" : drive.next > 0 ? "(+next)" : "(-next)";
      Add(kInertials * chain_.rows() + d, j, symbol + geared, unit, kind, shape);
    }
  }

  // Those that nothing needs, such as the last link's upward z, go.
  void DropUnusedDefinitions() {
    std::vector<Definition> all = std::exchange(model_.definitions, {});
    std::vector<bool> needed(all.size());
    for (size_t k = all.size(); k-- > 0;) {
      const Variable own{Quantity::kDefinition, static_cast<int>(k)};
      for (size_t later = k + 1; later < all.size() && !needed[k]; ++later)
        needed[k] = needed[later] && Contains(all[later].expression, own);
      for (const Term& term : model_.terms) needed[k] = needed[k] || Contains(term.shape, own);
    }
    const auto renumbered = [&](const Expr& expr) {
      return Substitute(expr, [&](Variable x) -> std::optional<Expr> {
        if (x.quantity != Quantity::kDefinition) return std::nullopt;
        x.coordinate = std::count(needed.begin(), needed.begin() + x.coordinate, true);
        return Expr(x);
      });
    };
    for (size_t k = 0; k < all.size(); ++k) {
      if (needed[k]) model_.definitions.push_back({all[k].name, renumbered(all[k].expression)});
    }
    for (Term& term : model_.terms) term.shape = renumbered(term.shape);
  }

 private:
  Expr Named(std::string name, const Expr& expr) {
    if (expr.op() != Op::kAdd && SplitCoefficient(expr).second.nodes().size() == 1) return expr;
    while (std::ranges::count(model_.coordinates, name, &Coordinate::name) +
               std::ranges::count(model_.inputs, name, &Input::name) >
           0)
      name += '_';
    model_.definitions.push_back({std::move(name), expr});
    return Expr(Variable{Quantity::kDefinition, static_cast<int>(model_.definitions.size()) - 1});
  }

  // Each parameter is to be one term, so a shape that is a sum gets a name too.
  void AddInertials(int i, const Vec& w, const Vec& velocity, const Vec& up) {
    const Vec swept = Cross(velocity, w);
    const std::array<std::pair<const char*, Expr>, kInertials> shapes{{
        {"MX", swept[0] - kGravity * up[0]},
        {"MY", swept[1] - kGravity * up[1]},
        {"ZZ", 0.5 * w[2] * w[2]},
        {"XX", 0.5 * (w[0] * w[0] - w[1] * w[1])},
        {"XY", w[0] * w[1]},
        {"XZ", w[0] * w[2]},
        {"YZ", w[1] * w[2]},
    }};
    for (Index k = 0; k < kInertials; ++k) {
      const auto& [symbol, shape] = shapes[k];
      const std::string name =
          fmt::format("{}{}{}", k <= kMy ? "m" : "d", i + 1, k == kMy ? "y" : "x");
      Add(kInertials * i + k, i, symbol, k <= kMy ? "kg m" : "kg m^2", TermKind::kLagrangian,
          shape.op() == Op::kAdd ? Named(name, shape) : shape);
    }
  }

  void Add(Index k, int joint, const std::string& symbol, const char* unit, TermKind kind,
           const Expr& expr) {
    if (!estimate_.fit.kept[k]) return;
    const double value = estimate_.fit.x[k], error = estimate_.errors[k];
    const auto [factor, shape] = SplitCoefficient(expr);
    model_.terms.push_back(
        {kind, shape, value * factor.root().value, error * std::abs(factor.root().value)});
    model_.joints[joint].parameters.push_back({symbol, in_newtons_ ? unit : "", value, error});
  }

  void AddPlacement(int i) {
    constexpr std::array kSymbols{"zero", "x", "y", "z", "twist"};
    constexpr std::array kOrder{kZero, kX, kY, kZ, kTwist};
    for (size_t k = 0; k < kOrder.size(); ++k) {
      const bool angle = kOrder[k] <= kTwist;
      const double scale = angle ? 90 / kQuarter : 1, value = scale * chain_(i, kOrder[k]);
      const double error = scale * estimate_.chain_errors(i, kOrder[k]);
      model_.joints[i].placement.push_back(
          {kSymbols[k], angle ? "deg" : "m",
           0.0 + (angle ? std::remainder(error > 0 ? value : std::round(value), 360) : value),
           error});
    }
  }

  const Estimate& estimate_;
  const Chain& chain_;
  Model& model_;
  bool in_newtons_;
};

}  // namespace

Model Published(const Estimate& estimate, const Recording& recording, const Vector& signs,
                bool in_newtons) {
  Model model{.coordinates = recording.coordinates, .inputs = recording.inputs};
  for (int j = 0; j < model.size(); ++j) model.joints.push_back({.coordinate = j});
  Publisher publisher(estimate, model, in_newtons);
  publisher.AddLinks();
  publisher.AddDrives();
  publisher.DropUnusedDefinitions();
  std::ranges::stable_sort(model.terms, {}, &Term::kind);
  model.force_step = TypicalStep(recording.trajectories[0].times);
  for (int j = 0; j < model.size(); ++j) {
    const double gain = signs[j] * std::exp(-estimate.fit.chain(j, kGain));
    const double error = std::abs(gain) * estimate.chain_errors(j, kGain);
    const Expr effort = model.inputs.empty() ? Force(j) : InputAt(j);
    model.forces.push_back(gain * effort);
    model.force_terms.push_back({TermKind::kForce, effort, gain, error, error == 0, j});
  }
  return model;
}

TorqueFit CompareEfforts(const Log& log, const Matrix& model) {
  constexpr Index kMostDrawn = 600;
  const Matrix errors = (model - log.efforts).cwiseProduct(log.used);
  const Matrix efforts = log.efforts.cwiseProduct(log.used);
  const auto thinned = [rows = SpreadRows(model.rows(), kMostDrawn)](const Vector& values) {
    const Vector few = values(rows);
    return Series(few.begin(), few.end());
  };
  TorqueFit torques{errors.norm() / efforts.norm(), thinned(log.times)};
  for (Index j = 0; j < model.cols(); ++j) {
    torques.joints.push_back({errors.col(j).norm() / std::sqrt(log.used.col(j).sum()),
                              errors.col(j).norm() / efforts.col(j).norm(),
                              thinned(log.efforts.col(j)), thinned(model.col(j))});
  }
  return torques;
}

double ErrorOverVariation(const Log& log, const TorqueFit& torques) {
  double errors = 0, variations = 0;
  for (Index j = 0; j < log.efforts.cols(); ++j) {
    const std::span<const double> efforts(log.efforts.col(j).data(), log.efforts.rows());
    errors += Square(torques.joints[j].error);
    variations += Square(StandardDeviation(efforts));
  }
  return std::sqrt(errors / variations);
}

}  // namespace leastaction::arm
