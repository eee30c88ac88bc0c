#include "core/table/transpose.h"

#include <vector>

namespace leastaction {
namespace {

// No fit takes so few rows, and no recording has so many channels.
constexpr size_t kMostChannels = 16;
constexpr size_t kFewestSamples = 100;

}  // namespace

std::optional<std::string> Transposed(std::string_view text, const Dialect& dialect) {
  const size_t samples = dialect.types.size();
  if (samples < kFewestSamples || samples == kMostCellsInLine) return std::nullopt;
  std::vector<std::vector<std::string_view>> channels;
  for (LineReader lines(text); lines.Next();) {
    if (IsComment(lines.line())) continue;
    if (channels.size() == kMostChannels) return std::nullopt;
    SplitCells(lines.line(), dialect.separator, channels.emplace_back());
    if (channels.back().size() != samples) return std::nullopt;
  }
  std::string turned;
  turned.reserve(text.size() + 1);
  for (size_t row = 0; row < samples; ++row) {
    for (const auto& cells : channels) (turned += cells[row]) += dialect.separator;
    turned.back() = '\n';
  }
  return turned;
}

}  // namespace leastaction
