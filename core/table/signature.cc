#include "core/table/signature.h"

#include <algorithm>

#include "core/base/text.h"

namespace leastaction {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kHdf5 = "\x89HDF\r\n\x1A\n";

bool HasAt(std::string_view bytes, size_t at, std::string_view mark) {
  return bytes.substr(std::min(at, bytes.size())).starts_with(mark);
}

// MAT 4, which Simulink and Dymola still write, has no mark. Its first variable has a type, two
// sizes, a flag for complex numbers, and the length of its name.
bool IsMat4(std::string_view bytes) {
  constexpr size_t kHeader = 20;
  if (bytes.size() <= kHeader || !IsLetter(bytes[kHeader])) return false;
  const auto type = static_cast<unsigned char>(bytes[0]);
  const auto length = static_cast<unsigned char>(bytes[16]);
  return type / 10 <= 5 && type % 10 <= 2 && HasAt(bytes, 1, "\0\0\0"sv) &&
         HasAt(bytes, 13, "\0\0\0"sv) && HasAt(bytes, 17, "\0\0\0"sv) &&
         bytes.find('\0', kHeader) == kHeader + length - 1;
}

}  // namespace

Container ContainerOf(std::string_view bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("PK\x05\x06") ||
      HasAt(bytes, 257, "ustar\0"sv) || HasAt(bytes, 257, "ustar  \0"sv))
    return Container::kArchive;
  if (bytes.starts_with("\x1F\x8B")) return Container::kGzip;
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) return Container::kCompound;
  if (bytes.starts_with("\x93NUMPY")) return Container::kNpy;
  for (const std::string_view version : {"\0\1IM"sv, "\1\0MI"sv, "\0\2IM"sv, "\2\0MI"sv}) {
    if (bytes.starts_with("MATLAB") && HasAt(bytes, 124, version)) return Container::kMat;
  }
  return IsMat4(bytes) ? Container::kMat : Container::kNone;
}

std::string_view WhyRefused(std::string_view bytes) {
  bytes = bytes.substr(0, kSignatureBytes);
  const auto has = [&](std::string_view text) { return bytes.find(text) != bytes.npos; };
  if (bytes.starts_with("TDSm") || bytes.starts_with("TDSh")) {
    return "this is a TDMS file, which is not read; export it as CSV or a workbook, with NI's "
           "Excel "
           "add-in or Python's npTDMS";
  }
  if (has("<object class=\"org.opensourcephysics")) {
    return "this is a Tracker project, which is not read; in Tracker, choose File > Export > Data, "
           "and send that text file";
  }
  if (HasAt(bytes, 4, "ftyp") || HasAt(bytes, 4, "moov") || bytes.starts_with("\x1A\x45\xDF\xA3") ||
      (bytes.starts_with("RIFF") && HasAt(bytes, 8, "AVI ")) || bytes.starts_with("\0\0\1\xBA"sv)) {
    return "this is a video, which is not read; track the motion with a program such as Tracker, "
           "and export the positions as text";
  }
  if (bytes.starts_with(kHdf5))
    return "this is an HDF5 file, which is not read; export its arrays as .npz, .mat or CSV";
  if (bytes.size() > 2 && bytes[0] == '\x80' && bytes[1] >= 2 && bytes[1] <= 5)
    return "this is a Python pickle, which is never opened; export it with numpy.savez or as CSV";
  if (bytes.starts_with("7z\xBC\xAF") || bytes.starts_with("Rar!\x1A") ||
      bytes.starts_with("\xFD"
                        "7zXZ") ||
      (bytes.starts_with("BZh") && HasAt(bytes, 4, "1AY&SY")))
    return "this kind of archive is not read; export its files, or pack them with zip or gzip";
  if (bytes.size() > 4 && bytes[0] == 9 && bytes[1] <= 4 && bytes[1] % 2 == 0 && bytes[3] == 0 &&
      (bytes[2] == 4 || bytes[2] == 6))
    return "this is a workbook of Excel 4 or older, which is not read; save it as .xlsx or CSV";
  return {};
}

}  // namespace leastaction
