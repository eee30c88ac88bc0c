// Changes to a file that are no change to the motion must leave its law as it is.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <cmath>

#include "core/reading/interpret.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

// A soft spring joined to a stiffening one.
System Springs() {
  return {{"x", "y"}, [](double, const Series& s) {
            return Series{-3 * s[0] + s[1] - 2 * std::pow(s[0], 3), (s[0] - 2 * s[1]) / 1.5};
          }};
}

// Its runs as tables of t, x and y.
std::vector<Table> Tables() {
  std::vector<Table> tables;
  for (const Trajectory& run : Record(Springs(), {{1.5, 0, 0, 1}, {-0.5, 1, 1, 0}, {0, -1.5, 0, 0}},
                                      {.step = 0.04, .noise = 0.002})
                                   .trajectories) {
    tables.push_back(
        {"run", {{"t", {}, run.times}, {"x", {}, run.positions[0]}, {"y", {}, run.positions[1]}}});
  }
  return tables;
}

// A file's t, x and y are `scale` times the true ones, plus `offset`.
struct Units {
  std::array<double, 3> scale{1, 1, 1};
  std::array<double, 3> offset{};
};

void AssertTheSameLaw(std::vector<Table> tables, const Units& units = {}) {
  for (Table& table : tables) {
    for (Column& column : table.columns) {
      const size_t k = std::string("txy").find(column.header);
      for (double& value : column.values) value = value * units.scale[k] + units.offset[k];
    }
  }
  const Result result = Discover(Interpret(std::move(tables)));
  RC_LOG() << result.model->Text(TermKind::kLagrangian) << "\n";
  RC_ASSERT(result.judgement.verdict == Verdict::kLawFound);
  RC_ASSERT(result.model->terms.size() == size_t{6});
  const Series truth{1.2, -0.7, 0.5, 0.3};
  State state;
  std::vector<size_t> order;
  for (const Coordinate& coordinate : result.model->coordinates) {
    const size_t i = order.emplace_back(coordinate.name == "x" ? 0 : 1);
    state.positions.push_back(truth[i] * units.scale[i + 1] + units.offset[i + 1]);
    state.velocities.push_back(truth[i + 2] * units.scale[i + 1] / units.scale[0]);
  }
  const Series found = Accelerations(*result.model, state);
  for (size_t k = 0; k < 2; ++k) {
    const double in_true_units = found[k] * Square(units.scale[0]) / units.scale[order[k] + 1];
    RC_ASSERT(std::abs(in_true_units / Springs().accelerations(0, truth)[order[k]] - 1) < 2e-3);
  }
}

template <typename Property>
void Check(Property property) {
  setenv("RC_PARAMS", "seed=1 max_success=6 noshrink=1", 0);
  EXPECT_TRUE(rc::check(property));
}

int Draw(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}
double AnyScale() { return std::pow(10, Draw(-60, 60) / 10.0); }

TEST(Invariance, ToRescaling) {
  Check([] { AssertTheSameLaw(Tables(), {.scale = {AnyScale(), AnyScale(), -AnyScale()}}); });
}

TEST(Invariance, ToShiftingTime) {
  Check([] { AssertTheSameLaw(Tables(), {.offset = {Draw(-1000, 2000) * 1e6 + 0.123, 0, 0}}); });
}

TEST(Invariance, ToPixelsWithALargeOffset) {
  Check([] {
    AssertTheSameLaw(Tables(), {{1, 50, 50}, {0, 1.0 * Draw(200, 5000), 1.0 * Draw(200, 5000)}});
  });
}

TEST(Invariance, ToReorderingColumnsAndRuns) {
  Check([] {
    std::vector<Table> tables = Tables();
    for (int turns = Draw(0, 5); turns > 0; --turns) std::swap(tables[0], tables[1 + turns % 2]);
    for (Table& table : tables) std::swap(table.columns[Draw(0, 2)], table.columns[Draw(0, 2)]);
    AssertTheSameLaw(tables);
  });
}

}  // namespace
}  // namespace leastaction
