#include "core/motion/motion.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "core/base/random.h"
#include "core/reading/identifier.h"
#include "core/reading/interpret.h"
#include "core/reading/label.h"
#include "core/table/read_table.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr double kDegree = std::numbers::pi / 180;

double Swing(double t) { return 2 * std::cos(3 * t); }
double SwingRate(double t) { return -6 * std::sin(3 * t); }

// 400 rows, 0.02 s apart.
std::string Text(const std::string& header,
                 const std::function<std::string(double t, int row)>& line) {
  std::string text = header + "\n";
  for (int row = 0; row < 400; ++row) text += line(0.02 * row, row) + "\n";
  return text;
}

std::string Cells(const Series& values) { return fmt::format("{:.10g}", fmt::join(values, ",")); }

Recording Read(const std::string& text, const ColumnOptions& options = {}) {
  return Interpret({ReadTable(text, "f.csv")}, options);
}

void ExpectTheSwing(const Trajectory& run, size_t rows = 400, double start = 0) {
  ASSERT_NEAR(run.times.size(), rows, 2);
  for (size_t i = 0; i < run.times.size(); ++i)
    ASSERT_NEAR(run.positions[0][i], Swing(run.times[i] - start), 1e-6) << i;
}

TEST(Label, SplitsStemUnitAndRun) {
  const Label label = ParseLabel("Angle, Ch 1 (deg) Run #2");
  EXPECT_THAT((std::array{label.stem, label.unit, label.run}),
              ElementsAre("Angle, Ch 1", "deg", "2"));
  for (const char* header : {"t / ms", "millis", "Time [ms]", "time_ms", "t in ms"})
    EXPECT_EQ(ParseLabel(header).factor, 1e-3) << header;
  EXPECT_FALSE(ParseLabel("T (°C)").NamesTime());
}

TEST(Label, IdentifiersAreSafeInCode) {
  EXPECT_EQ(Identifier("θ₁"), "theta1");
  EXPECT_EQ(Identifier("lambda"), "lambda_");
  EXPECT_EQ(Identifier("<b>2 Höhe');"), "b_2_Hohe");
}

TEST(Interpret, ConvertsUnitsAndUnwraps) {
  const Recording recording = Read(Text("millis,angle (deg)", [](double t, int) {
    return Cells({5e4 + 1e3 * t, std::fmod(Swing(t) / kDegree + 360, 360)});
  }));
  EXPECT_TRUE(recording.coordinates[0].angle);
  ExpectTheSwing(recording.trajectories[0]);
}

TEST(Interpret, LeavesOutWhatIsNoCoordinateAndSaysWhy) {
  const Recording recording = Read(Text("n,t,a,b,c,d", [](double t, int row) {
    return Cells({1.0 * row, t, Swing(t), SwingRate(t), 7 - 3 * Swing(t), 5});
  }));
  ASSERT_EQ(recording.coordinates.size(), 1);
  std::vector<std::string> details;
  for (const ColumnReport& column : recording.report.files[0].columns)
    details.push_back(column.detail);
  EXPECT_THAT(details, ElementsAre("a row number", HasSubstr("seconds"), "", "the rate of 'a'",
                                   "a rescaled copy of 'a'", "constant"));
}

TEST(Interpret, APointOnACircleIsOneAngle) {
  const std::string text = Text("t,x,y", [](double t, int) {
    return Cells({t, 320 + 90 * std::sin(Swing(t)), 40 - 90 * std::cos(Swing(t))});
  });
  ASSERT_EQ(Read(text).coordinates.size(), 1);
  ExpectTheSwing(Read(text).trajectories[0]);
  EXPECT_EQ(Read(text, {.coordinates = {"x", "y"}}).coordinates.size(), 2);
}

TEST(Interpret, FindsRunsHoweverTheyAreLaidOut) {
  const auto restarting = [](double, int row) {
    return Cells({0.02 * (row % 200), Swing(0.02 * (row % 200))});
  };
  const auto labelled = [&](double t, int row) {
    return (row < 200 ? "A," : "B,") + restarting(t, row);
  };
  const auto beside = [](double t, int row) {
    return Cells({t, Swing(t)}) + "," + (row < 200 ? Cells({t, Swing(t)}) : ",");
  };
  for (const std::string& text : {Text("t,x", restarting), Text("trial,t,x", labelled),
                                  Text("Run 1: t,Run 1: x,Run 2: t,Run 2: x", beside)}) {
    const Recording recording = Read(text);
    ASSERT_EQ(recording.trajectories.size(), 2);
    ExpectTheSwing(recording.trajectories[1], 200);
  }
}

TEST(Interpret, RemovesGlitchesEmptyCellsAndRests) {
  const Recording recording = Read(Text("t,x", [](double t, int row) {
    if (row == 150) return Cells({t}) + ",";
    return Cells({t, Swing(std::clamp(t - 1, 0.0, 2 * std::numbers::pi)) +
                         (row == 200 || row == 201 ? 0.8 : 0)});
  }));
  ExpectTheSwing(recording.trajectories[0], 311, 1);
  EXPECT_THAT(recording.report.notes,
              AllOf(Contains(HasSubstr("2 row(s) with a glitch")),
                    Contains(HasSubstr("held start")), Contains(HasSubstr("motionless tail"))));
}

TEST(Interpret, RestoresRoundedTimes) {
  const Recording recording = Read(Text("t,x", [](double, int row) {
    return fmt::format("{:.3f},{}", row / 30.0, Swing(row / 30.0));
  }));
  EXPECT_NEAR(recording.trajectories[0].times[1] - recording.trajectories[0].times[0], 1 / 30.0,
              1e-7);
}

TEST(Interpret, OneLostRowIsNotTakenForRounding) {
  const Recording recording = Read(Text("t,x", [](double, int row) {
    const double t = 0.01 * (row + (row >= 200));
    return Cells({t, Swing(t)});
  }));
  ExpectTheSwing(recording.trajectories[0]);
}

TEST(Interpret, ReadsBehindTheSerialMonitorsStamps) {
  ExpectTheSwing(Read(Text("09:00:00.000 -> timeMs,x", [](double t, int) {
                   return fmt::format("09:00:{:06.3f} -> ", 1 + t + 0.004 * std::sin(99 * t)) +
                          Cells({1e3 * t, Swing(t)});
                 })).trajectories[0]);
}

TEST(Interpret, ADropoutToZeroIsNoWrappedAngle) {
  const Recording recording = Read(Text("t,distance", [](double t, int row) {
    return Cells({t, row == 90 ? 0 : 300 + 15 * Swing(t)});
  }));
  EXPECT_FALSE(recording.coordinates[0].angle);
  EXPECT_EQ(recording.trajectories[0].times.size(), 399);
}

TEST(Interpret, LeavesOutPolarCopiesOfATrackedPoint) {
  const Recording recording = Read(Text("t,x,y,r,θ", [](double t, int) {
    const double x = 3 + std::sin(Swing(t)), y = 2 - std::cos(Swing(t));
    return Cells({t, x, y, std::hypot(x, y), std::atan2(y, x) / kDegree});
  }));
  ASSERT_EQ(recording.coordinates.size(), 1);
  ExpectTheSwing(recording.trajectories[0]);
}

TEST(Interpret, CutsOutARestBetweenTwoMotions) {
  const Recording recording = Read(Text("t,x", [](double t, int row) {
    return Cells({t, row >= 150 && row < 250 ? 0.5 : Swing(t)});
  }));
  ExpectTheSwing(recording.trajectories[0], 300);
}

TEST(Interpret, RefusesRunsThatDisagreeOnTheUnit) {
  const auto table = [](const char* header) {
    return ReadTable(Text(header, [](double t, int) { return Cells({t, Swing(t)}); }), "f");
  };
  EXPECT_THAT(ErrorOf([&] {
                Interpret({table("t,a"), table("t,a (deg)")});
              }),
              HasSubstr("one unit"));
}

TEST(Interpret, BringsLaterRunsToTheFirstOnesUnitOrRefusesThem) {
  const auto table = [](const char* header, double size) {
    return ReadTable(Text(header,
                          [&](double t, int) {
                            return Cells({t, Swing(t), size * std::sin(t)});
                          }),
                     "f");
  };
  const ColumnOptions forced{.forces = {{"x", "F"}}};
  const Recording both = Interpret({table("t,x,F (N)", 1), table("t,x,F (mN)", 1000)}, forced);
  EXPECT_NEAR(both.trajectories[1].forces[0][50], std::sin(1.0), 1e-8);
  const std::vector<Table> volts{table("t,x,F (V)", 1), table("t,x,F (mV)", 1000)};
  EXPECT_THAT(ErrorOf([&] { Interpret(volts, forced); }), HasSubstr("one unit"));
  EXPECT_THAT(Interpret({table("t,x,F (V)", 1), table("t,x,F (Volt)", 1)}, forced).report.notes,
              Contains(HasSubstr("taken to be one unit")));
  EXPECT_EQ(ErrorOf([&] { Interpret(volts, {.coordinates = {"x"}}); }), "");
}

TEST(Interpret, BadInputNamesTheLineOrTheFlag) {
  const std::string good = Text("t,x,v", [](double t, int) {
    return Cells({t, Swing(t), 2 * SwingRate(t)});
  });
  const auto fault = [](const std::string& text, const ColumnOptions& options = {}) {
    return ErrorOf([&] { Read(text, options); });
  };
  EXPECT_THAT(fault("t,x\n0,1\n1,2\n"), HasSubstr("too short"));
  EXPECT_THAT(fault(Text("t,x",
                         [](double t, int) {
                           return Cells({t, 1});
                         })),
              HasSubstr("'x' is constant"));
  EXPECT_THAT(fault(Text("t,x",
                         [](double t, int row) {
                           return Cells({row >= 99 ? t - 1 : t, Swing(t)});
                         })),
              HasSubstr("line 101: time runs backwards"));
  EXPECT_THAT(fault(Text("x", [](double t, int) { return Cells({Swing(t)}); })), HasSubstr("--dt"));
  EXPECT_THAT(fault(good, {.coordinates = {"y"}}),
              HasSubstr("--coordinates: 'f.csv' has no column 'y'; its columns are 't', 'x', 'v'"));
  EXPECT_THAT(fault(good, {.velocities = {"v"}}), HasSubstr("'v' is not the rate of 'x'"));
}

TEST(Motion, FindsTheNoiseAndTheVelocityOfUnevenSamples) {
  Random random(4);
  Trajectory run{.positions = {{}}};
  for (int row = 0; row < 3000; ++row) {
    run.times.push_back(0.01 * (row + random.Uniform(0, 0.8)));
    run.positions[0].push_back(Swing(run.times.back()) + 0.05 * random.Normal());
  }
  const Motion motion = PrepareMotion({{{"x"}}, {run}});
  const Piece& piece = motion.pieces[0];
  EXPECT_NEAR(motion.frequency, 3, 0.1);
  EXPECT_NEAR(motion.scales[0].noise * std::sqrt(3000.0 / piece.times.size()), 0.05, 0.005);
  for (int t = 2; t < 28; ++t) EXPECT_NEAR(piece.Velocity(0, t), SwingRate(t), 0.1);
}

}  // namespace
}  // namespace leastaction
