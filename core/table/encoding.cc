#include "core/table/encoding.h"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <string_view>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/table/signature.h"

namespace leastaction {
namespace {

using namespace std::string_view_literals;

// Units that cannot be decoded become '?'; one that is cut off at the end is dropped.
std::string Convert(std::string& bytes, const char* encoding, size_t unit) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    throw InputError(fmt::format("this system cannot decode {}; save the file as UTF-8", encoding));
  }
  std::string text;
  std::array<char, 1 << 14> buffer{};
  char* in = bytes.data();
  for (size_t left = bytes.size(); left >= unit;) {
    char* out = buffer.data();
    size_t room = buffer.size();
    const int error = iconv(converter, &in, &left, &out, &room) == SIZE_MAX ? errno : 0;
    text.append(buffer.data(), out);
    if (error == EINVAL) break;
    if (error == EILSEQ) {
      text += '?';
      in += unit;
      left -= unit;
    }
  }
  iconv_close(converter);
  return text;
}

// Numbers are ASCII, so UTF-16 without a mark shows as zeros in every other byte.
std::pair<const char*, size_t> WideEncoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {"UTF-32LE", 4};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {"UTF-32BE", 4};
  const std::string_view start = bytes.substr(0, 4096);
  std::array<size_t, 2> zeros{};
  for (size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0';
  const auto mostly = [&](int side) {
    return zeros[side] > start.size() / 3 && zeros[1 - side] <= start.size() / 50;
  };
  if (bytes.starts_with("\xFF\xFE") || mostly(1)) return {"UTF-16LE", 2};
  if (bytes.starts_with("\xFE\xFF") || mostly(0)) return {"UTF-16BE", 2};
  return {nullptr, 1};
}

bool IsControl(unsigned char c) { return c < ' ' && (c < '\t' || c > '\r'); }

// Whether it is ASCII without control characters. With no early exit, this takes vectors.
bool IsPlainText(std::string_view text) {
  unsigned char odd = 0;
  for (const unsigned char c : text) odd |= (c >> 7) | IsControl(c);
  return odd == 0;
}

void RefuseBinary(std::string_view text) {
  const auto control = std::ranges::find_if(text, IsControl);
  if (control == text.end()) return;
  throw InputError(fmt::format("this is binary data, not text (byte 0x{:02X} on line {})",
                               static_cast<int>(*control),
                               1 + std::count(text.begin(), control, '\n')));
}

}  // namespace

std::string DecodeInPlace(std::string& bytes) {
  if (ContainerOf(bytes) != Container::kNone)
    throw InputError("this is a binary workbook or archive, not text; export it as CSV");
  if (const std::string_view why = WhyRefused(bytes); !why.empty())
    throw InputError(std::string(why));
  std::string name = "UTF-8";
  if (const auto [wide, unit] = WideEncoding(bytes); wide != nullptr) {
    name = wide;
    bytes = Convert(bytes, wide, unit);
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  // Loggers pad a file with zeros, and DOS ends one with Ctrl-Z.
  if (const size_t last = bytes.find_last_not_of("\0\x1A"sv); last != std::string::npos) {
    bytes.resize(last + 1);
  }
  if (IsPlainText(bytes)) return name;
  RefuseBinary(bytes);
  if (IsUtf8(bytes)) return name;
  bytes = Convert(bytes, "WINDOWS-1252", 1);
  return "Windows-1252 (assumed; only names depend on it)";
}

}  // namespace leastaction
