#include "core/reading/zeros.h"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "core/expression/algebra.h"
#include "core/policy.h"
#include "core/reading/sketch.h"
#include "core/reading/spectrum.h"

namespace leastaction {
namespace {

constexpr size_t kMostRuns = 64;
constexpr int kRounds = 3;

class Comparison {
 public:
  explicit Comparison(Recording& recording)
      : recording_(recording), n_(std::ssize(recording.coordinates)), sketch_(recording) {}

  void Run() {
    if (!sketch_.usable()) return;
    if (recording_.trajectories.size() > 1 && CanStandAlone(recording_)) AlignRuns();
    RemoveDrift();
  }

 private:
  // For each coordinate, with columns beside the usual ones. Their coefficients come last.
  template <typename Extra>
  std::vector<Regression> Fit(const Sketch& sketch, Extra extra) const {
    std::vector<Regression> fits;
    for (Index i = 0; i < n_; ++i)
      fits.push_back(Regress(Joined(sketch.Terms(i), extra(i)), sketch.Acceleration(i)));
    return fits;
  }
  std::vector<Regression> Fit(const Sketch& sketch) const {
    return Fit(sketch, [&](Index) { return Matrix(sketch.windows(), 0); });
  }

  static Regression Whole(const std::vector<Regression>& fits) {
    Regression whole = fits[0];
    whole.loss = 0;
    for (const Regression& fit : fits) {
      whole.loss += Square(fit.unexplained) / fits.size();
      whole.unexplained = std::max(whole.unexplained, fit.unexplained);
    }
    return whole;
  }

  // The shifts of the coordinates that stand for given constant accelerations. Nothing unless
  // springs hold them all.
  std::optional<Matrix> ShiftsFor(const Sketch& sketch, const Matrix& accelerations) const {
    const Matrix linear = Joined(Joined(sketch.Linear(), sketch.Inputs()),
                                 Joined(sketch.RunIndicators(), sketch.Times()));
    Matrix stiffness(n_, n_);
    for (Index i = 0; i < n_; ++i)
      stiffness.row(i) = -Regress(linear, sketch.Acceleration(i)).coefficients.segment(1, n_);
    const Eigen::PartialPivLU<Matrix> solver(stiffness);
    if (!(solver.determinant() > 0.02 * stiffness.diagonal().prod() &&
          stiffness.diagonal().minCoeff() * Square(sketch.period()) > 1))
      return std::nullopt;
    return solver.solve(accelerations);
  }

  static Matrix LastCoefficients(const std::vector<Regression>& fits, Index count) {
    Matrix last(fits.size(), count);
    for (Index i = 0; i < last.rows(); ++i) last.row(i) = fits[i].coefficients.tail(count);
    return last;
  }

  // The greatest of the shifts, as a share of its coordinate's swing.
  double ShareOfSwing(const Sketch& sketch, const Matrix& shifts) const {
    const Vector swings =
        sketch.Linear().middleCols(1, n_).colwise().norm() / std::sqrt(sketch.windows());
    return (shifts.array().colwise() / swings.array()).abs().maxCoeff();
  }

  void AlignRuns() {
    const Matrix indicators = sketch_.RunIndicators();
    const Index others = indicators.cols() - 1;
    const Vector counts = indicators.colwise().sum();
    if (counts.minCoeff() < 8) return;
    Sketch aligned = sketch_;
    Matrix zeros = Matrix::Zero(n_, others), step(n_, others);
    for (Index i = 0; i < n_; ++i) {
      const Vector means =
          TransposeTimes(indicators, sketch_.Value(i)).col(0).cwiseQuotient(counts);
      step.row(i) = means.tail(others).array() - means[0];
    }
    const auto own_springs = [&](Index i) -> Matrix {
      return indicators.rightCols(others).array().colwise() * aligned.Linear().col(1 + i).array();
    };
    std::vector<Regression> apart;
    for (int round = 0; round < kRounds; ++round) {
      zeros += step;
      for (Index k = 0; k < step.size(); ++k)
        aligned.Shift(1 + k / n_, k % n_, step(k % n_, k / n_), 0);
      apart = Fit(aligned,
                  [&](Index i) { return Joined(own_springs(i), indicators.rightCols(others)); });
      const std::optional<Matrix> shifts = ShiftsFor(aligned, LastCoefficients(apart, others));
      if (!shifts || Whole(apart).unexplained > 2 * policy::kSketchFits) return;
      step = *shifts;
    }
    const Regression plain = Whole(Fit(sketch_)), shifted = Whole(Fit(aligned)),
                     free = Whole(apart);
    const double spread = std::sqrt(std::max(0.0, std::min(plain.loss, shifted.loss) - free.loss));
    if (spread > policy::kSlightDifference &&
        IsBetter(free, plain.loss < shifted.loss ? plain : shifted, n_ * others) &&
        free.unexplained < policy::kSketchFits)
      recording_.runs_differ = spread > policy::kPlainDifference && Square(spread) > free.loss
                                   ? Difference::kPlain
                                   : Difference::kSlight;
    // Where the runs differ anyway, a far zero would spoil the start of each one's fit.
    const bool helps = IsBetter(shifted, plain, n_ * others) &&
                       plain.loss - shifted.loss > (plain.loss - free.loss) / 2;
    const bool far = recording_.runs_differ == Difference::kPlain &&
                     ShareOfSwing(aligned, zeros) > policy::kWeakMotion;
    if (!(helps || far) || free.unexplained > policy::kSketchFits ||
        ShareOfSwing(aligned, zeros) < policy::kSlightDifference)
      return;
    sketch_ = std::move(aligned);
    for (Index r = 0; r <= others; ++r) {
      Trajectory& run = recording_.trajectories[r];
      for (Index i = 0; i < n_; ++i) {
        run.zeros.push_back(r == 0 ? 0 : zeros(i, r - 1));
        for (double& x : run.positions[i]) x -= run.zeros[i];
      }
    }
    recording_.report.notes.emplace_back("Each run has a zero of its own.");
  }

  void RemoveDrift() {
    const Vector times = sketch_.Times();
    Sketch level = sketch_;
    Vector drifts = Vector::Zero(n_);
    const Regression plain = Whole(Fit(sketch_));
    for (int round = 0; round < kRounds; ++round) {
      const std::vector<Regression> fits =
          Fit(level, [&](Index) -> const Vector& { return times; });
      if (round == 0 && !IsBetter(Whole(fits), plain, n_)) return;
      const std::optional<Matrix> step = ShiftsFor(level, LastCoefficients(fits, 1));
      if (!step) return;
      drifts += step->col(0);
      for (size_t r = 0; r < recording_.trajectories.size(); ++r) {
        for (Index i = 0; i < n_; ++i) level.Shift(r, i, 0, (*step)(i, 0));
      }
    }
    const Regression steady = Whole(Fit(level));
    // What runs on for more than its whole swing is a coordinate that turns, and no zero.
    const double seconds = times.maxCoeff() - times.minCoeff();
    if (ShareOfSwing(level, drifts * seconds) > 2 * policy::kBeyondChance) return;
    if (!IsBetter(steady, plain, n_) || steady.unexplained > policy::kSketchFits) return;
    for (int i = 0; i < n_; ++i) {
      if (recording_.coordinates[i].measure == Measure::kPosition &&
          ShareOfSwing(level, Vector::Unit(n_, i) * drifts[i] * seconds) > policy::kLeastDrift)
        TakeOutDrift(i, drifts[i]);
    }
  }

  void TakeOutDrift(int i, double drift) {
    for (Trajectory& run : recording_.trajectories) {
      for (size_t row = 0; row < run.times.size(); ++row)
        run.positions[i][row] -= drift * run.times[row];
    }
    const Coordinate& coordinate = recording_.coordinates[i];
    if (!coordinate.derived) recording_.sensors.push_back({coordinate.header, Position(i)});
    for (Sensor& sensor : recording_.sensors) {
      sensor.expression = Substitute(sensor.expression, [&](Variable x) -> std::optional<Expr> {
        if (x != Variable{Quantity::kPosition, i}) return std::nullopt;
        return Position(i) + drift * Time();
      });
    }
    recording_.report.notes.push_back(
        fmt::format("The zero of {} drifts, and that was taken out.", coordinate.name));
  }

  Recording& recording_;
  Index n_;
  Sketch sketch_;
};

}  // namespace

bool CanStandAlone(const Recording& recording) {
  return std::ranges::all_of(recording.trajectories, [](const Trajectory& run) {
    return std::ranges::any_of(run.positions, [&](const Series& x) {
      return CountSwings({run.times, x}) > policy::kFewestSwingsAlone;
    });
  });
}

void CompareRuns(Recording& recording) {
  if (recording.trajectories.size() <= kMostRuns && recording.coordinates.size() <= kMostSketched)
    Comparison(recording).Run();
}

}  // namespace leastaction
