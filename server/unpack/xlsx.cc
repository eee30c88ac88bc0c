// Office Open XML workbooks (ECMA-376), transitional and strict.
#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <utility>

#include "core/base/text.h"
#include "core/table/cell.h"
#include "server/unpack/grid.h"
#include "server/unpack/readers.h"
#include "server/unpack/xml.h"

namespace leastaction::unpack {
namespace {

constexpr size_t kMostSheets = 1000;

size_t Whole(std::string_view text, size_t otherwise) {
  text = Trim(text);
  std::from_chars(text.data(), text.data() + text.size(), otherwise);
  return otherwise;
}

// Joins the runs of a rich string, without its phonetic reading.
class RichText {
 public:
  void Open(std::string_view name) { phonetic_ |= name == "rPh"; }
  void Close(std::string_view name, const std::string& text) {
    if (name == "t" && !phonetic_) text_ += text;
    phonetic_ &= name != "rPh";
  }
  std::string Take() { return std::exchange(text_, {}); }

 private:
  std::string text_;
  bool phonetic_ = false;
};

struct Book {
  std::vector<std::string> strings;
  std::vector<bool> time_styles;
};

void ReadStrings(const Archive& archive, const std::string& member, Book& book) {
  RichText rich;
  ParseXml(archive, member,
           {[&](const Element& element) { rich.Open(element.name); },
            [&](std::string_view name, const std::string& text) {
              rich.Close(name, text);
              if (name == "si") book.strings.push_back(rich.Take());
            }});
}

void ReadStyles(const Archive& archive, const std::string& member, Book& book) {
  std::map<size_t, std::string> codes;
  bool of_cells = false;
  ParseXml(archive, member,
           {[&](const Element& element) {
              const size_t id = Whole(element.Attribute("numFmtId"), 0);
              if (element.name == "numFmt") codes.emplace(id, element.Attribute("formatCode"));
              if (element.name == "xf" && of_cells)
                book.time_styles.push_back(IsTimeFormat(id, codes[id]));
              of_cells |= element.name == "cellXfs";
            },
            [&](std::string_view name, const std::string&) { of_cells &= name != "cellXfs"; }});
}

class SheetReader {
 public:
  SheetReader(const Book& book, Grid& grid) : book_(book), grid_(grid) {}

  // A row or a cell that does not give its place follows the one before it.
  void Open(const Element& element) {
    rich_.Open(element.name);
    formula_ |= element.name == "f";
    if (element.name == "row") {
      row_ = Whole(element.Attribute("r"), row_ + 1);
      column_ = 0;
    }
    if (element.name != "c") return;
    const std::string place = Lower(element.Attribute("r"));
    size_t letters = 0, column = 0;
    for (; letters < std::min<size_t>(place.size(), 4) && IsLetter(place[letters]); ++letters)
      column = 26 * column + (place[letters] - 'a' + 1);
    column_ = column > 0 ? column : column_ + 1;
    row_ = Whole(std::string_view{place}.substr(letters), row_);
    type_ = element.Attribute("t");
    style_ = Whole(element.Attribute("s"), 0);
    value_.clear();
    formula_ = false;
  }

  void Close(std::string_view name, const std::string& text) {
    rich_.Close(name, text);
    if (name == "v") value_ = text;
    if (name == "is") value_ = rich_.Take();
    if (name == "c") AddCell();
  }

 private:
  void AddCell() {
    if (formula_) grid_.CountFormula(!value_.empty() && value_ != "0");
    if (value_.empty() || type_ == "e") return;
    if (type_ == "s") {
      const size_t index = Whole(value_, SIZE_MAX);
      if (index >= book_.strings.size())
        throw InputError("the workbook is damaged: a cell names a string that it lacks");
      return grid_.AddText(row_ - 1, column_ - 1, book_.strings[index]);
    }
    const Cell cell = ParseCell(Trim(value_), '.');
    if ((!type_.empty() && type_ != "n") || cell.kind != Cell::Kind::kNumber)
      return grid_.AddText(row_ - 1, column_ - 1, value_);
    grid_.AddNumber(row_ - 1, column_ - 1, cell.value,
                    style_ < book_.time_styles.size() && book_.time_styles[style_]);
  }

  const Book& book_;
  Grid& grid_;
  RichText rich_;
  size_t row_ = 0, column_ = 0, style_ = 0;  // The first two count from 1.
  std::string type_, value_;
  bool formula_ = false;
};

}  // namespace

std::vector<Part> ReadXlsx(const Archive& archive, Allowance& allowance) {
  Book book;
  std::map<std::string, std::string, std::less<>> sheets;
  std::string strings = "xl/sharedStrings.xml", styles = "xl/styles.xml";
  ParseXml(archive, "xl/_rels/workbook.xml.rels", {[&](const Element& element) {
             const std::string_view type = element.Attribute("Type");
             const std::string member = (std::filesystem::path("/xl") / element.Attribute("Target"))
                                            .lexically_normal()
                                            .relative_path();
             if (type.ends_with("/worksheet")) sheets.emplace(element.Attribute("Id"), member);
             if (type.ends_with("/sharedStrings")) strings = member;
             if (type.ends_with("/styles")) styles = member;
           }});
  ReadStrings(archive, strings, book);
  ReadStyles(archive, styles, book);
  std::vector<Part> parts;
  ParseXml(archive, "xl/workbook.xml", {[&](const Element& sheet) {
             const auto member = sheets.find(sheet.Attribute("id"));
             if (sheet.name != "sheet" || member == sheets.end()) return;
             if (parts.size() >= kMostSheets) throw LimitError("the workbook has too many sheets");
             Grid grid(allowance);
             SheetReader reader(book, grid);
             ParseXml(archive, member->second,
                      {std::bind_front(&SheetReader::Open, &reader),
                       std::bind_front(&SheetReader::Close, &reader)});
             const bool hidden = Lower(sheet.Attribute("state")).ends_with("hidden");
             std::ranges::move(std::move(grid).Finish(std::string(sheet.Attribute("name")),
                                                      "xlsx workbook", hidden),
                               std::back_inserter(parts));
           }});
  return parts;
}

}  // namespace leastaction::unpack
