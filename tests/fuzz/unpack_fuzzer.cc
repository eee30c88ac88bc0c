// Any bytes must give parts or an InputError, in the readers that are our own. FUZZ_READER picks
// the records of an .xls file, a NumPy file, or the XML of an .xlsx file.
#include <archive.h>
#include <archive_entry.h>

#include <cstdlib>

#include "core/table/read_table.h"
#include "server/unpack/readers.h"

namespace leastaction::unpack {
namespace {

// The members stand one after another, with a zero byte between.
std::string AsWorkbook(std::string_view bytes) {
  std::string packed(bytes.size() + (1 << 15), '\0');
  size_t used = 0;
  archive* writer = archive_write_new();
  archive_write_set_format_ustar(writer);
  archive_write_open_memory(writer, packed.data(), packed.size(), &used);
  for (const char* name : {"xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/styles.xml",
                           "xl/sharedStrings.xml", "xl/worksheets/sheet1.xml"}) {
    const std::string_view member = bytes.substr(0, bytes.find('\0'));
    bytes.remove_prefix(std::min(member.size() + 1, bytes.size()));
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, name);
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, std::ssize(member));
    archive_write_header(writer, entry);
    archive_write_data(writer, member.data(), member.size());
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  return packed.substr(0, used);
}

std::vector<Part> Read(std::string_view bytes) {
  const char* setting = std::getenv("FUZZ_READER");
  const std::string_view reader = setting != nullptr ? setting : "";
  Allowance allowance(1 << 20);
  if (reader == "xls") return ReadBiff(bytes, allowance);
  if (reader == "xlsx") return Unpack(AsWorkbook(bytes), allowance);
  Variables variables;
  ReadNpy(bytes, "", allowance, variables);
  return TablesOf(variables, "", allowance);
}

}  // namespace
}  // namespace leastaction::unpack

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace leastaction;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  try {
    for (const unpack::Part& part : unpack::Read(bytes)) {
      if (unpack::DecodeParts(HeadOf(part) + part.text).at(0).text != part.text) std::abort();
      ReadTable(part.text, "fuzz", {part.tabbed ? '\t' : '\0', part.tabbed ? '.' : '\0'});
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
