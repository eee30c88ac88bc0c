// The compound file around an .xls workbook.
#include <libolecf.h>

#include <memory>
#include <optional>

#include "server/unpack/readers.h"
#include "server/unpack/scratch_file.h"

namespace leastaction::unpack {
namespace {

using Handle = std::unique_ptr<intptr_t, void (*)(intptr_t*)>;

[[noreturn]] void ThrowDamaged() { throw InputError("the workbook is damaged or cut short"); }

std::optional<std::string> StreamOf(libolecf_file_t* file, std::string_view name,
                                    Allowance& allowance) {
  libolecf_item_t* item = nullptr;
  if (libolecf_file_get_item_by_utf8_path(file, reinterpret_cast<const uint8_t*>(name.data()),
                                          name.size(), &item, nullptr) != 1)
    return std::nullopt;
  const Handle owner(item, [](libolecf_item_t* own) { libolecf_item_free(&own, nullptr); });
  uint32_t size = 0;
  if (libolecf_item_get_size(item, &size, nullptr) != 1) ThrowDamaged();
  allowance.Spend(size);
  std::string bytes(size, '\0');
  if (libolecf_stream_read_buffer(item, reinterpret_cast<uint8_t*>(bytes.data()), size, nullptr) !=
      size)
    ThrowDamaged();
  return bytes;
}

}  // namespace

std::vector<Part> ReadXls(std::string_view bytes, Allowance& allowance) {
  libolecf_file_t* file = nullptr;
  if (libolecf_file_initialize(&file, nullptr) != 1) throw std::bad_alloc();
  const Handle owner(file, [](libolecf_file_t* own) { libolecf_file_free(&own, nullptr); });
  int opened = 0;
  OpenAsFile(bytes, [&](const char* path) {
    opened = libolecf_file_open(file, path, LIBOLECF_OPEN_READ, nullptr);
  });
  if (opened != 1) ThrowDamaged();
  for (const char* name : {"Workbook", "Book", "WORKBOOK"}) {
    if (const auto stream = StreamOf(file, name, allowance)) return ReadBiff(*stream, allowance);
  }
  throw InputError(StreamOf(file, "EncryptionInfo", allowance)
                       ? "the workbook is encrypted; save it without a password"
                       : "this is an Office document, but no workbook; export its table as CSV");
}

}  // namespace leastaction::unpack
