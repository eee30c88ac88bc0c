// MAT files of versions 4 to 7, through matio.
#include <fmt/format.h>
#include <matio.h>

#include <array>
#include <cstring>
#include <memory>

#include "server/unpack/readers.h"
#include "server/unpack/scratch_file.h"
#include "server/unpack/utf8.h"

namespace leastaction::unpack {
namespace {

constexpr int kDeepest = 8;

[[noreturn]] void ThrowDamaged() { throw InputError("the MAT file is damaged or cut short"); }

// matio reports a fault only to its log, and goes on with what it has.
bool complained = false;

// It also fills a variable that is cut short with zeros, so the sizes are added up first.
void CheckLength(std::string_view bytes) {
  constexpr size_t kHeader = 128;
  const bool little = bytes[126] == 'I';
  size_t at = kHeader;
  while (at + 8 <= bytes.size()) {
    uint32_t length = 0;
    std::memcpy(&length, &bytes[at + 4], sizeof length);
    at += size_t{8} + (little ? length : __builtin_bswap32(length));
  }
  if (at > bytes.size()) ThrowDamaged();
}

void CheckLengthOfMat4(std::string_view bytes) {
  constexpr std::array<double, 6> kNumberBytes{8, 4, 4, 2, 2, 1};
  std::array<uint32_t, 5> header{};
  while (!bytes.empty()) {
    if (bytes.size() < sizeof header) ThrowDamaged();
    std::memcpy(header.data(), bytes.data(), sizeof header);
    const auto [type, rows, columns, complex, name] = header;
    if (type / 10 >= kNumberBytes.size()) ThrowDamaged();
    const double length =
        kNumberBytes[type / 10] * rows * columns * (complex != 0 ? 2 : 1) + name + sizeof header;
    if (length > bytes.size()) ThrowDamaged();
    bytes.remove_prefix(static_cast<size_t>(length));
  }
}

template <typename Number>
std::vector<double> As(const matvar_t& variable, size_t count) {
  if (variable.nbytes / sizeof(Number) < count) ThrowDamaged();
  const auto* numbers = static_cast<const Number*>(variable.data);
  return {numbers, numbers + count};
}

std::vector<double> NumbersOf(const matvar_t& variable, size_t count) {
  switch (variable.data_type) {
    case MAT_T_DOUBLE:
      return As<double>(variable, count);
    case MAT_T_SINGLE:
      return As<float>(variable, count);
    case MAT_T_INT8:
      return As<int8_t>(variable, count);
    case MAT_T_UINT8:
    case MAT_T_UTF8:
      return As<uint8_t>(variable, count);
    case MAT_T_INT16:
      return As<int16_t>(variable, count);
    case MAT_T_UINT16:
    case MAT_T_UTF16:
      return As<uint16_t>(variable, count);
    case MAT_T_INT32:
      return As<int32_t>(variable, count);
    case MAT_T_UINT32:
      return As<uint32_t>(variable, count);
    case MAT_T_INT64:
      return As<int64_t>(variable, count);
    case MAT_T_UINT64:
      return As<uint64_t>(variable, count);
    default:
      return {};
  }
}

size_t CountOf(const matvar_t& variable) {
  size_t count = variable.dims != nullptr && variable.data != nullptr ? 1 : 0;
  for (int k = 0; k < variable.rank && count > 0; ++k) {
    if (__builtin_mul_overflow(count, variable.dims[k], &count)) ThrowDamaged();
  }
  return count;
}

// A matrix of characters has a word in each row.
void AddWords(const matvar_t& variable, std::vector<std::string>& words) {
  if (CountOf(variable) == 0) return;
  if (variable.data_type == MAT_T_UTF8 && variable.dims[0] == 1) {
    words.emplace_back(static_cast<const char*>(variable.data), variable.nbytes);
    return;
  }
  const std::vector<double> codes = NumbersOf(variable, CountOf(variable));
  const size_t first = words.size(), rows = variable.dims[0];
  words.resize(first + std::min(rows, codes.size()));
  for (size_t k = 0; k < codes.size(); ++k)
    AppendUtf8(codes[k] >= 0 && codes[k] < 65536 ? codes[k] : '?', words[first + k % rows]);
}

class Walker {
 public:
  explicit Walker(Allowance& allowance) : allowance_(allowance) {}

  void Visit(matvar_t* variable, const std::string& scope, const std::string& name, int depth) {
    const size_t count = variable != nullptr && depth < kDeepest ? CountOf(*variable) : 0;
    if (count == 0) return;
    allowance_.Spend(count, sizeof(double));
    if (variable->class_type == MAT_C_STRUCT) {
      VisitStructs(variable, count, scope + name, depth);
    } else if (variable->class_type == MAT_C_CELL) {
      VisitCells(variable, count, scope, name, depth);
    } else if (variable->class_type == MAT_C_CHAR) {
      AddWords(*variable, variables.names.emplace_back(Variables::Names{scope}).words);
    } else if (variable->class_type >= MAT_C_DOUBLE && variable->class_type <= MAT_C_UINT64 &&
               variable->isComplex == 0) {
      variables.Add(scope, name, {variable->dims, variable->dims + variable->rank},
                    NumbersOf(*variable, count));
    }
  }

  Variables variables;

 private:
  void VisitStructs(matvar_t* variable, size_t count, const std::string& path, int depth) {
    char* const* names = Mat_VarGetStructFieldnames(variable);
    for (size_t k = 0; k < count && names != nullptr; ++k) {
      const std::string scope = count > 1 ? fmt::format("{}({}).", path, k + 1) : path + ".";
      for (unsigned f = 0; f < Mat_VarGetNumberOfFields(variable); ++f) {
        Visit(Mat_VarGetStructFieldByIndex(variable, f, k), scope,
              names[f] != nullptr ? names[f] : "", depth + 1);
      }
    }
  }

  void VisitCells(matvar_t* variable, size_t count, const std::string& scope,
                  const std::string& name, int depth) {
    Variables::Names names{scope};
    for (size_t k = 0; k < count; ++k) {
      matvar_t* cell = Mat_VarGetCell(variable, static_cast<int>(k));
      if (cell != nullptr && cell->class_type == MAT_C_CHAR) {
        AddWords(*cell, names.words);
      } else {
        Visit(cell, scope + name + ".", fmt::format("{{{}}}", k + 1), depth + 1);
      }
    }
    variables.names.push_back(std::move(names));
  }

  Allowance& allowance_;
};

}  // namespace

Variables ReadMat(std::string_view bytes, Allowance& allowance) {
  if (!bytes.starts_with("MATLAB")) {
    CheckLengthOfMat4(bytes);
  } else if (bytes[124] + bytes[125] == 2) {
    return ReadHdf5(bytes, allowance);
  } else {
    CheckLength(bytes);
  }
  complained = false;
  Mat_LogInitFunc("", [](int level, char*) { complained |= level <= MATIO_LOG_LEVEL_CRITICAL; });
  std::unique_ptr<mat_t, decltype(&Mat_Close)> file(nullptr, Mat_Close);
  OpenAsFile(bytes, [&](const char* path) { file.reset(Mat_Open(path, MAT_ACC_RDONLY)); });
  if (!file) ThrowDamaged();
  Walker walker(allowance);
  using Variable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;
  while (const Variable variable{Mat_VarReadNext(file.get()), Mat_VarFree}) {
    // The nameless one holds the insides of objects, such as tables.
    if (variable->name != nullptr && *variable->name != '\0')
      walker.Visit(variable.get(), "", variable->name, 0);
  }
  if (complained) {
    throw InputError(
        "the MAT file is damaged, or holds objects such as tables; export those with table2array "
        "or writetable");
  }
  return std::move(walker.variables);
}

}  // namespace leastaction::unpack
