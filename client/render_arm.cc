#include "client/render_arm.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "client/entry.h"
#include "client/text.h"

namespace leastaction::client {
namespace {

using Row = std::vector<std::string>;

std::string Table(const std::vector<Row>& rows) {
  std::vector<std::string> lines(rows.size(), std::string(8, ' '));
  for (size_t c = 0; c < rows[0].size(); ++c) {
    // ± takes two bytes and one place.
    const auto width = [&](const Row& row) {
      return row[c].size() - (row[c].find("±") != row[c].npos);
    };
    const size_t widest = width(std::ranges::max(rows, {}, width));
    for (size_t r = 0; r < rows.size(); ++r)
      lines[r] += std::string(2 + widest - width(rows[r]), ' ') + rows[r][c];
  }
  std::string out;
  for (const std::string& line : lines) out += Printable(line) + "\n";
  return out;
}

std::string Chain(const v1::Model& model) {
  std::vector<Row> rows{{"joint"}};
  for (const v1::ArmNumber& number : model.joints(0).placement())
    rows[0].push_back(fmt::format("{} ({})", number.symbol(), number.unit()));
  for (const v1::ArmJoint& joint : model.joints()) {
    Row& row = rows.emplace_back(Row{joint.coordinate()});
    for (const v1::ArmNumber& number : joint.placement())
      row.push_back(joint.placed() ? WithError(number.value(), number.standard_error()) : "?");
    row.resize(rows[0].size());
  }
  return Entry("Chain",
               "From each link's frame to the next: a turn about z, a shift, a twist about x, and "
               "then the joint's own turn about z. Gravity is along -z of the base.") +
         Table(rows);
}

}  // namespace

std::string RenderArm(const v1::Model& model) {
  std::string out = Chain(model) + "\n";
  for (const v1::ArmJoint& joint : model.joints()) {
    std::vector<std::string> numbers;
    for (const v1::ArmNumber& number : joint.parameters())
      numbers.push_back(number.symbol() + " " + WithError(number.value(), number.standard_error()));
    // Three to a line, so that none is cut in two.
    for (size_t k = 0; k < numbers.size(); k += 3) {
      numbers.resize(std::max(numbers.size(), k + 3));
      std::string line = fmt::format("{:<9} {:<29} {:<29} {}", k == 0 ? joint.coordinate() : "",
                                     numbers[k], numbers[k + 1], numbers[k + 2]);
      out += Printable(line.erase(line.find_last_not_of(' ') + 1)) + "\n";
    }
  }
  return out + "\n" +
         Entry("Legend",
               "MX, MY: first moments; ZZ, XX, XY, XZ, YZ: inertias about the joint; Ia: the "
               "rotor's; Fv, Fc, Froot: viscous, dry and square-root friction; in SI units where "
               "the efforts are in N m. "
               "Each includes what later links add alike. (+next) is a motor that turns with the "
               "next joint too. --details writes out L.");
}

std::string RenderTorques(const v1::TorqueFit& torques, const std::string& title) {
  std::vector<std::string> joints;
  for (const v1::JointTorque& joint : torques.joints()) {
    joints.push_back(fmt::format("{} {:.3g} ({:.3g} %)", joint.coordinate(), joint.error(),
                                 100 * joint.relative_error()));
  }
  return Entry("Torques", fmt::format("{}error {:.3g} % in all; RMS by joint: {}", title,
                                      100 * torques.relative_error(), fmt::join(joints, ", ")));
}

}  // namespace leastaction::client
