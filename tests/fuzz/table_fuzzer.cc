// Any bytes must give a sound recording or an InputError whose message is valid text.
#include <cstdlib>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/reading/interpret.h"
#include "core/table/read_table.h"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace leastaction;
  Recording recording;
  try {
    const ColumnOptions options{.dt = size % 3 == 0 ? 0.1 : 0};
    recording = Interpret({ReadTable(std::string(data, data + size), "fuzz")}, options);
  } catch (const InputError& error) {
    if (!IsUtf8(error.what())) std::abort();
    return 0;
  }
  CheckRecording(recording);
  for (const Coordinate& coordinate : recording.coordinates) {
    if (!IsUtf8(coordinate.header) || !IsUtf8(coordinate.unit)) std::abort();
  }
  for (const ColumnReport& column : recording.report.files[0].columns) {
    if (!IsUtf8(column.detail)) std::abort();
  }
  return 0;
}
