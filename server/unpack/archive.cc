#include "server/unpack/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "core/base/text.h"

namespace leastaction::unpack {
namespace {

constexpr size_t kMostMembers = 10'000;

[[noreturn]] void ThrowDamaged(archive* reader) {
  const char* cause = archive_error_string(reader);
  throw InputError("the archive is damaged or cut short: " +
                   Quote(cause != nullptr ? cause : "no cause is known"));
}

}  // namespace

Archive::Archive(std::string_view bytes, Allowance& allowance)
    : bytes_(bytes), allowance_(allowance) {
  ForEach([&](const std::string& name, const Source&) {
    if (names_.size() == kMostMembers)
      throw LimitError(fmt::format("the archive has more than {} members", kMostMembers));
    names_.push_back(name);
  });
}

bool Archive::Has(std::string_view name) const {
  return std::ranges::any_of(names_, [&](const std::string& own) { return Lower(own) == name; });
}

void Archive::ForEach(const std::function<void(const std::string&, const Source&)>& visit) const {
  const std::unique_ptr<archive, decltype(&archive_read_free)> reader(archive_read_new(),
                                                                      archive_read_free);
  // Only this way of reading a zip file misses its directory, and so knows that it is cut short.
  if (bytes_.starts_with("PK")) archive_read_support_format_zip_seekable(reader.get());
  archive_read_support_format_tar(reader.get());
  if (archive_read_open_memory(reader.get(), bytes_.data(), bytes_.size()) != ARCHIVE_OK)
    ThrowDamaged(reader.get());
  std::string buffer(size_t{64} << 10, '\0');
  archive_entry* entry = nullptr;
  const Source source = [&] {
    if (archive_entry_is_encrypted(entry) != 0)
      throw InputError("it is encrypted; pack it without a password");
    const la_ssize_t count = archive_read_data(reader.get(), buffer.data(), buffer.size());
    if (count < 0) ThrowDamaged(reader.get());
    allowance_.Spend(count);
    return std::string_view(buffer.data(), count);
  };
  for (int status = 0; (status = archive_read_next_header(reader.get(), &entry)) != ARCHIVE_EOF;) {
    if (status < ARCHIVE_WARN) ThrowDamaged(reader.get());
    if (archive_entry_filetype(entry) != AE_IFREG) continue;
    const char* path = archive_entry_pathname(entry);
    std::string name = path != nullptr ? path : "member";
    std::ranges::replace(name, '\\', '/');
    visit(name, source);
  }
}

}  // namespace leastaction::unpack
