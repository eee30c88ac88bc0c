#include <gmock/gmock.h>

#include <cmath>

#include "core/table/read_table.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using namespace std::string_literals;

Table Read(const std::string& text, const TableOptions& options = {}) {
  return ReadTable(text, "f.csv", options);
}
std::string Fault(const std::string& text) {
  return ErrorOf([&] { Read(text); });
}

std::string Utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    for (const int shift : {big_endian ? 8 : 0, big_endian ? 0 : 8})
      bytes += static_cast<char>(unit >> shift);
  }
  return bytes;
}

TEST(Table, EveryDialectGivesTheSameColumns) {
  for (const std::string& text :
       {"t,x°\n0,1.5\n0.5,-2\n1,1250.25\n"s,
        "\xEF\xBB\xBF\"t\";\"x°\"\r\n0;1,5\r\n0,5;-2\r\n1;1.250,25\r\n"s,
        "t\tx\xB0\r\r\n0\t1,5\r\r\n0,5\t-2\r\r\n\r\r\n1\t1250,25\r\r\n"s,
        "% rig 3\r# t   x°\r  0   +1.5\r 0.5  −2\r  1   1.25025E3\r"s,
        "Pendulum, run 7\nRate: 2\n\nt,x°,\n0,\"1,5\",\n\"0,5\",-2,\n1,\"1250,25\",\n"s,
        "ready\nt, x°\n0, 1.5\n# pause\n0.5, -2\nt, x°\n1, 1250.25\n1."s,
        "t:0,x°:1.5\nt:0.5,x°:-2\nt:1,x°:1250.25\n"s,
        "LabVIEW Measurement\t\nSamples\t3\nX0\t0\nt\tx°\tComment\n0\t1.5\n0.5\t-2\n1\t1250.25\n"s,
        Utf16(u"\uFEFFt,x°\n0,1.5\n0.5,-2\n1,1250.25\n", false),
        Utf16(u"t,x°\n0,1.5\n0.5,-2\n1,1250.25\n", true)}) {
    SCOPED_TRACE(text);
    const Table table = Read(text);
    ASSERT_GE(table.columns.size(), 2);
    EXPECT_EQ(table.columns[0].header, "t");
    EXPECT_EQ(table.columns[1].header, "x°");
    EXPECT_THAT(table.columns[0].values, ElementsAre(0, 0.5, 1));
    EXPECT_THAT(table.columns[1].values, ElementsAre(1.5, -2, 1250.25));
  }
}

TEST(Table, JoinsARowOfUnitsToTheNames) {
  EXPECT_EQ(Read("time,angle\nms,deg\n0,1\n1,2\n").columns[1].header, "angle (deg)");
  EXPECT_EQ(Read("time,angle\nms,mrad\n0,1\n1,2\n").columns[1].header, "angle (mrad)");
  EXPECT_EQ(Read("Temps,Tension\nms,mV\n0,1\n1,2\n").columns[0].header, "Temps (ms)");
  for (const char* title : {"# time since boot, encoder angle", "Timestamp,today"})
    EXPECT_EQ(Read(title + "\nmillis,theta\n0,1\n1,2\n"s).columns[1].header, "theta") << title;
  EXPECT_EQ(Read("Time (s) Angle (deg)\n0 1\n1 2\n").columns[1].header, "Angle (deg)");
}

TEST(Table, EmptyCellsAndTheirSpellingsAreMissing) {
  const Table table = Read("t,x\n0,1\n1,\n2,NaN\n3,#N/A\n4,5\n");
  EXPECT_THAT(table.columns[1].values,
              ElementsAre(1, testing::IsNan(), testing::IsNan(), testing::IsNan(), 5));
}

TEST(Table, ASpreadsheetsErrorKeepsItsRowAndIsNoComment) {
  EXPECT_THAT(Read("x\n1\n#N/A\n# pause\n3\n#DIV/0!\n5\n").columns[0].values,
              ElementsAre(1, testing::IsNan(), 3, testing::IsNan(), 5));
}

TEST(Table, ReadsStampsAcrossMidnight) {
  const Series times =
      Read("when,x\n2024-02-29T23:59:59.75Z,1\n2024-03-01 00:00:00.25,2\n").columns[0].values;
  EXPECT_DOUBLE_EQ(times[1] - times[0], 0.5);
}

TEST(Table, KnowsEachRowsLine) {
  EXPECT_EQ(Read("title\nt,x\n0,1\n\n# note\n1,2\n2,3\n").Place(2), "'f.csv', line 7");
}

TEST(Table, BadInputIsNamedWithItsPlace) {
  EXPECT_THAT(Fault(""), HasSubstr("'f.csv': the file is empty"));
  EXPECT_THAT(Fault("t,x\n"), HasSubstr("no rows of numbers"));
  EXPECT_THAT(Fault("t,x\n0,1\n\x01\x02\x03"), AllOf(HasSubstr("binary"), HasSubstr("line 3")));
  EXPECT_THAT(Fault("t,x\n0,1\n1,2,3\n2,3\n3,4\n"), HasSubstr("line 3 has 3 cell(s)"));
  EXPECT_THAT(Fault("t,x\n0,1\n1\n2,3\n3,4\n"), HasSubstr("line 3 has 1 cell(s)"));
  EXPECT_THAT(Fault("t,x\n0,1\n1,2..5\n2,3\n"),
              HasSubstr("line 3, column 2: '2..5' is not a number"));
  EXPECT_THAT(Fault("t,x\n0,oops\n1,2\n2,3\n3,4\n"),
              HasSubstr("line 2, column 2: 'oops' is not a number"));
}

TEST(Table, AnAmbiguousCommaAsksForAFlag) {
  const std::string text = "1,25\n0,75\n-1,5\n0,125\n";
  EXPECT_THAT(Fault(text), HasSubstr("--decimal"));
  EXPECT_THAT(Read(text, {';', ','}).columns[0].values, ElementsAre(1.25, 0.75, -1.5, 0.125));
  EXPECT_EQ(Read(text, {','}).columns.size(), 2);
}

TEST(Table, KeepsToItsLimits) {
  EXPECT_THAT(ErrorOf([] { ReadTable("1 2\n2 3\n3 4\n", "f", {}, {.rows = 2}); }),
              HasSubstr("more than 2 rows"));
  EXPECT_THAT(ErrorOf([] { ReadTable("1 2 3\n2 3 4\n", "f", {}, {.columns = 2}); }),
              HasSubstr("3 columns"));
}

}  // namespace
}  // namespace leastaction
