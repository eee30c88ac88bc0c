#include "client/render_reading.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "client/entry.h"

namespace leastaction::client {
namespace {

constexpr size_t kMostListed = 3;

// The columns of all files and runs that share a header and a story.
struct Channel {
  std::string Text() const { return name + " is " + story; }

  std::string name, story;
  const v1::ColumnReading* first;
};

std::string StoryOf(const v1::ColumnReading& column) {
  const std::string detail = column.detail().empty() ? "" : ", " + column.detail();
  switch (column.role()) {
    case v1::ROLE_COORDINATE:
      return "the coordinate " + column.coordinate() + detail;
    case v1::ROLE_INPUT:
      return "the input " + column.coordinate() + detail;
    case v1::ROLE_VELOCITY:
      return "the velocity of " + column.coordinate();
    case v1::ROLE_FORCE:
      return "the force on " + column.coordinate();
    case v1::ROLE_LEFT_OUT:
      return "left out: " + column.detail();
    default:
      return column.detail();
  }
}

bool IsUsed(const Channel& channel) { return channel.first->role() != v1::ROLE_LEFT_OUT; }

std::vector<Channel> ChannelsOf(const v1::Reading& reading) {
  std::vector<Channel> channels;
  for (const v1::FileReading& file : reading.files()) {
    for (const v1::ColumnReading& column : file.columns()) {
      const std::string& header = column.channel().empty() ? column.header() : column.channel();
      Channel channel{
          header.empty() ? fmt::format("column {}", column.number()) : "'" + header + "'",
          StoryOf(column), &column};
      if (std::ranges::none_of(channels, [&](const Channel& c) {
            return c.name == channel.name && c.story == channel.story;
          }))
        channels.push_back(std::move(channel));
    }
  }
  std::ranges::stable_partition(channels, IsUsed);
  return channels;
}

std::string Extent(const v1::Reading& reading) {
  return fmt::format("{} rows in {} run{}, {:.4g} s apart", reading.row_count(),
                     reading.run_count(), reading.run_count() == 1 ? "" : "s",
                     reading.step_seconds());
}

std::string Cuts(const v1::Reading& reading, size_t most) {
  std::vector<std::string> parts;
  for (const v1::Cut& cut : reading.cuts()) {
    if (parts.size() == most) {
      parts.push_back(fmt::format("and {} more", reading.cuts_size() - most));
      break;
    }
    parts.push_back(fmt::format("{:.4g} to {:.4g} s{}, {}", cut.from_seconds(), cut.to_seconds(),
                                reading.run_count() > 1 ? " of '" + cut.run() + "'" : "",
                                cut.reason()));
  }
  return parts.empty() ? "" : Entry("Cut", fmt::to_string(fmt::join(parts, "; ")));
}

}  // namespace

std::string RenderReading(const v1::Reading& reading) {
  std::string out;
  for (const v1::FileReading& file : reading.files())
    out +=
        Entry("File", fmt::format("{}: {} rows; {}", file.name(), file.row_count(), file.format()));
  for (const Channel& channel : ChannelsOf(reading))
    out += Entry(fmt::format("  {}", channel.first->number()), channel.Text());
  return out + Entry("Motion", Extent(reading)) + Cuts(reading, reading.cuts_size()) +
         Notes(reading.notes());
}

std::string BriefReading(const v1::Reading& reading) {
  const std::vector<Channel> channels = ChannelsOf(reading);
  const size_t unused = channels.size() - std::ranges::count_if(channels, IsUsed);
  std::vector<std::string> parts{Extent(reading)};
  for (const Channel& channel : channels) {
    const v1::ColumnReading& column = *channel.first;
    const bool evident =
        (column.role() == v1::ROLE_COORDINATE || column.role() == v1::ROLE_INPUT) &&
        column.header().substr(0, column.header().find(" (")) == column.coordinate() &&
        column.detail().empty();
    if (!evident && (IsUsed(channel) || unused <= kMostListed)) parts.push_back(channel.Text());
  }
  if (unused > kMostListed)
    parts.push_back(fmt::format("{} other channels are left out, and --details says why", unused));
  return Entry("Read", fmt::to_string(fmt::join(parts, "; "))) + Cuts(reading, kMostListed) +
         Notes(reading.notes());
}

}  // namespace leastaction::client
