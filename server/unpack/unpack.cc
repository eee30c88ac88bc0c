// Opens the layers of a file until its tables show.
#include <fmt/format.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/table/signature.h"
#include "server/base/inflater.h"
#include "server/unpack/readers.h"

namespace leastaction::unpack {
namespace {

constexpr int kDeepest = 4;

std::vector<Part> UnpackLayer(std::string_view bytes, Allowance& allowance, int depth);

void AddWithin(std::vector<Part> inner, const std::string& name, const char* format,
               std::vector<Part>& parts) {
  for (Part& part : inner) {
    part.name = name.empty() || part.name.empty() ? name + part.name : name + ": " + part.name;
    part.format += fmt::format("{}in {}", part.format.empty() ? "" : " ", format);
    parts.push_back(std::move(part));
  }
}

// What file managers leave behind.
bool IsLitter(const std::string& path) {
  const std::string name = path.substr(path.rfind('/') + 1);
  return path.find("__MACOSX/") != std::string::npos || name.starts_with('.') ||
         name.starts_with("~$");
}

void RefuseOtherWorkbooks(const Archive& archive) {
  if (archive.Has("xl/workbook.bin"))
    throw InputError("this is an .xlsb workbook, which is not read; save it as .xlsx or CSV");
  if (archive.Has("content.xml") && archive.Has("mimetype"))
    throw InputError(
        "this is an OpenDocument (.ods) file, which is not read; save it as .xlsx or CSV");
  if (archive.Has("index/document.iwa"))
    throw InputError("this is a Numbers file, which is not read; export it as .xlsx or CSV");
  if (archive.Has("[content_types].xml"))
    throw InputError("this is an Office document, but no workbook; export its table as CSV");
}

std::string WholeOf(const Archive::Source& source) {
  std::string bytes(source());
  // A video beside the data need not be inflated to be refused.
  if (const std::string_view why = WhyRefused(bytes); !why.empty())
    throw InputError(std::string(why));
  for (std::string_view more; !(more = source()).empty();) bytes += more;
  return bytes;
}

std::vector<Part> UnpackArchive(std::string_view bytes, Allowance& allowance, int depth) {
  const Archive archive(bytes, allowance);
  if (archive.Has("xl/workbook.xml")) return ReadXlsx(archive, allowance);
  RefuseOtherWorkbooks(archive);
  const char* format = bytes.starts_with("PK") ? "a zip archive" : "a tar archive";
  std::vector<Part> parts;
  Variables variables;
  archive.ForEach([&](const std::string& name, const Archive::Source& source) {
    if (IsLitter(name)) return;
    try {
      const std::string member = WholeOf(source);
      if (ContainerOf(member) != Container::kNpy)
        return AddWithin(UnpackLayer(member, allowance, depth + 1), name, format, parts);
      ReadNpy(member, name.ends_with(".npy") ? name.substr(0, name.size() - 4) : name, allowance,
              variables);
    } catch (const LimitError&) {
      throw;
    } catch (const InputError& error) {
      parts.push_back({.name = name, .fault = error.what()});
    }
  });
  AddWithin(TablesOf(variables, "NumPy arrays", allowance), "", format, parts);
  return parts;
}

std::vector<Part> UnpackGzip(std::string_view bytes, Allowance& allowance, int depth) {
  std::string inner;
  server::Inflater inflater([&](std::string_view piece) {
    allowance.Spend(piece.size());
    inner += piece;
  });
  inflater.Take(bytes);
  inflater.Finish();
  std::vector<Part> parts;
  AddWithin(UnpackLayer(inner, allowance, depth + 1), "", "a gzip file", parts);
  return parts;
}

std::vector<Part> UnpackLayer(std::string_view bytes, Allowance& allowance, int depth) {
  if (depth > kDeepest) throw LimitError(fmt::format("it is packed more than {} deep", kDeepest));
  Variables variables;
  switch (ContainerOf(bytes)) {
    case Container::kArchive:
      return UnpackArchive(bytes, allowance, depth);
    case Container::kGzip:
      return UnpackGzip(bytes, allowance, depth);
    case Container::kCompound:
      return ReadXls(bytes, allowance);
    case Container::kMat:
      return TablesOf(ReadMat(bytes, allowance), "MAT file", allowance);
    case Container::kNpy:
      ReadNpy(bytes, "", allowance, variables);
      return TablesOf(variables, "NumPy array", allowance);
    case Container::kNone:
      break;
  }
  std::vector<Part> parts(1);
  parts[0].text = bytes;
  return parts;
}

}  // namespace

std::vector<Part> Unpack(std::string_view bytes, Allowance& allowance) {
  return UnpackLayer(bytes, allowance, 0);
}

}  // namespace leastaction::unpack
