// The records of Excel 5 to 2003 ([MS-XLS]). FreeXL passes over formulas and drops the fractions
// of a second, either of which would misread a recording.
#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <map>
#include <utility>

#include "server/unpack/grid.h"
#include "server/unpack/readers.h"
#include "server/unpack/utf8.h"

namespace leastaction::unpack {
namespace {

enum RecordType : uint16_t {
  kFormula = 0x06,
  kEnd = 0x0A,
  kPassword = 0x2F,
  kContinue = 0x3C,
  kSheet = 0x85,
  kShortNumbers = 0xBD,
  kRichLabel = 0xD6,
  kStyle = 0xE0,
  kStrings = 0xFC,
  kSharedLabel = 0xFD,
  kNumber = 0x203,
  kLabel = 0x204,
  kBoolean = 0x205,
  kFormulaText = 0x207,
  kShortNumber = 0x27E,
  kFormat = 0x41E,
  kBegin = 0x809,
};

[[noreturn]] void ThrowDamaged() { throw InputError("the workbook is damaged or cut short"); }

// Walks the records, and reads on into those that continue one.
class Records {
 public:
  explicit Records(std::string_view stream) : rest_(stream) {}

  uint16_t Next() {
    body_ = std::exchange(rest_, {});
    if (body_.size() < 4) ThrowDamaged();
    const auto type = Take<uint16_t>(), length = Take<uint16_t>();
    if (length > body_.size()) ThrowDamaged();
    rest_ = body_.substr(length);
    body_ = body_.substr(0, length);
    return type;
  }

  size_t left() const { return body_.size(); }
  bool AtEnd() const { return body_.empty() && !rest_.starts_with(static_cast<char>(kContinue)); }

  template <typename Number>
  Number Take() {
    if (body_.empty()) Continue();
    if (body_.size() < sizeof(Number)) ThrowDamaged();
    Number number{};
    std::memcpy(&number, body_.data(), sizeof number);
    body_.remove_prefix(sizeof number);
    return number;
  }

  // A string of so many characters. Before Excel 97 they are bytes, taken as Latin-1.
  std::string Text(size_t length, bool unicode) {
    enum Flags { kWide = 1, kPhonetic = 4, kRich = 8 };
    uint8_t flags = unicode ? Take<uint8_t>() : 0;
    size_t extra = (flags & kRich) != 0 ? size_t{4} * Take<uint16_t>() : 0;
    extra += (flags & kPhonetic) != 0 ? Take<uint32_t>() : 0;
    std::string text;
    for (size_t k = 0; k < length; ++k) {
      if (body_.empty() && unicode) flags = Take<uint8_t>();
      AppendUtf8((flags & kWide) != 0 ? Take<uint16_t>() : Take<uint8_t>(), text);
    }
    for (; extra > 0; --extra) Take<uint8_t>();
    return text;
  }

 private:
  void Continue() {
    if (Next() != kContinue) ThrowDamaged();
  }

  std::string_view rest_, body_;
};

double ShortNumber(uint32_t bits) {
  const double value = (bits & 2) != 0 ? static_cast<int32_t>(bits) >> 2
                                       : std::bit_cast<double>(uint64_t{bits & ~3U} << 32);
  return (bits & 1) != 0 ? value / 100 : value;
}

class Workbook {
 public:
  Workbook(std::string_view stream, Allowance& allowance)
      : stream_(stream), allowance_(allowance) {}

  std::vector<Part> Read() {
    Records records(stream_);
    if (records.Next() != kBegin) ThrowDamaged();
    unicode_ = records.Take<uint16_t>() >= 0x600;
    for (uint16_t type = 0; (type = records.Next()) != kEnd;) ReadGlobal(type, records);
    std::vector<Part> parts;
    for (const Sheet& sheet : sheets_)
      std::ranges::move(ReadSheet(sheet.start).Finish(sheet.name, "xls workbook", sheet.hidden),
                        std::back_inserter(parts));
    return parts;
  }

 private:
  struct Sheet {
    size_t start;
    bool hidden;
    std::string name;
  };

  void ReadGlobal(uint16_t type, Records& records) {
    if (type == kPassword)
      throw InputError("the workbook is encrypted; save it without a password");
    if (type == kSheet) {
      const size_t start = records.Take<uint32_t>();
      const bool hidden = (records.Take<uint8_t>() & 3) != 0;
      if (records.Take<uint8_t>() != 0) return;  // A chart or a macro.
      sheets_.push_back({start, hidden, records.Text(records.Take<uint8_t>(), unicode_)});
    } else if (type == kFormat) {
      const auto id = records.Take<uint16_t>();
      codes_[id] =
          records.Text(unicode_ ? records.Take<uint16_t>() : records.Take<uint8_t>(), unicode_);
    } else if (type == kStyle) {
      styles_.push_back(records.Take<uint32_t>() >> 16);
    } else if (type == kStrings) {
      const uint64_t count = records.Take<uint64_t>() >> 32;
      while (strings_.size() < count && !records.AtEnd())
        strings_.push_back(records.Text(records.Take<uint16_t>(), true));
    }
  }

  Grid ReadSheet(size_t start) {
    if (start > stream_.size()) ThrowDamaged();
    Records records(stream_.substr(start));
    Grid grid(allowance_);
    if (records.Next() != kBegin) ThrowDamaged();
    // A chart within the sheet has numbers of its own.
    for (int depth = 1; depth > 0;) {
      const uint16_t type = records.Next();
      allowance_.Spend(4);  // Any number of sheets could name the same records.
      depth += (type == kBegin) - (type == kEnd);
      if (depth == 1) ReadCell(type, records, grid);
    }
    return grid;
  }

  void AddNumber(Grid& grid, uint16_t style, double value) {
    const bool time =
        style < styles_.size() && IsTimeFormat(styles_[style], codes_[styles_[style]]);
    grid.AddNumber(row_, column_, value, time);
  }

  void ReadCell(uint16_t type, Records& records, Grid& grid) {
    const auto add_text = [&] {
      grid.AddText(row_, column_, records.Text(records.Take<uint16_t>(), unicode_));
    };
    if (type == kFormulaText) return add_text();
    if (std::ranges::count(std::array{kFormula, kShortNumbers, kRichLabel, kSharedLabel, kNumber,
                                      kLabel, kBoolean, kShortNumber},
                           type) == 0)
      return;
    row_ = records.Take<uint16_t>();
    column_ = records.Take<uint16_t>();
    auto style = records.Take<uint16_t>();
    if (type == kLabel || type == kRichLabel) {
      add_text();
    } else if (type == kSharedLabel) {
      const auto index = records.Take<uint32_t>();
      if (index >= strings_.size()) ThrowDamaged();
      grid.AddText(row_, column_, strings_[index]);
    } else if (type == kBoolean) {
      if (const auto value = records.Take<uint16_t>(); value <= 1) AddNumber(grid, style, value);
    } else if (type == kNumber || type == kFormula) {
      // A formula's text, truth or error has the bits of a NaN, which the grid leaves out.
      const auto value = records.Take<double>();
      if (type == kFormula) grid.CountFormula(value < 0 || value > 0 || IsText(value));
      AddNumber(grid, style, value);
    } else {
      AddNumber(grid, style, ShortNumber(records.Take<uint32_t>()));
      while (type == kShortNumbers && records.left() > 6) {
        ++column_;
        style = records.Take<uint16_t>();
        AddNumber(grid, style, ShortNumber(records.Take<uint32_t>()));
      }
    }
  }

  static bool IsText(double result) {
    return (std::bit_cast<uint64_t>(result) & 0xFFFF0000000000FF) == 0xFFFF000000000000;
  }

  std::string_view stream_;
  Allowance& allowance_;
  bool unicode_ = true;
  std::vector<Sheet> sheets_;
  std::vector<std::string> strings_;
  std::map<size_t, std::string> codes_;
  std::vector<size_t> styles_;
  size_t row_ = 0, column_ = 0;
};

}  // namespace

std::vector<Part> ReadBiff(std::string_view stream, Allowance& allowance) {
  return Workbook(stream, allowance).Read();
}

}  // namespace leastaction::unpack
