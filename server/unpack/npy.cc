// NumPy's own format, versions 1 to 3. Its header is a Python literal, which is only searched.
#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <utility>

#include "core/base/text.h"
#include "server/unpack/readers.h"
#include "server/unpack/utf8.h"

namespace leastaction::unpack {
namespace {

[[noreturn]] void ThrowDamaged() { throw InputError("the NumPy file is damaged or cut short"); }

// One member of an element, which has only one unless the array is structured.
struct Field {
  std::string name;
  char kind = 0;
  bool swapped = false;
  size_t size = 0, count = 1;
  double seconds = 1;  // In a unit of a date or a duration.
};

std::string_view After(std::string_view text, std::string_view mark) {
  const size_t at = text.find(mark);
  if (at == std::string_view::npos) ThrowDamaged();
  return Trim(text.substr(at + mark.size()));
}

std::string_view TakeQuoted(std::string_view& text) {
  const size_t open = text.find_first_of("'\"");
  const size_t close = open == std::string_view::npos ? open : text.find(text[open], open + 1);
  if (close == std::string_view::npos) ThrowDamaged();
  return std::exchange(text, Trim(text.substr(close + 1))).substr(open + 1, close - open - 1);
}

// From "(3, 4)". No side of an array can be longer than its file.
std::vector<size_t> Sizes(std::string_view text, size_t most) {
  std::vector<size_t> sizes;
  text = text.substr(0, text.find(')'));
  for (size_t at = 0, product = 1; (at = text.find_first_of("0123456789", at)) != text.npos;) {
    size_t size = SIZE_MAX;
    at = std::from_chars(&text[at], text.data() + text.size(), size).ptr - text.data();
    if (size > most / std::max<size_t>(product, 1)) ThrowDamaged();
    product *= size;
    sizes.push_back(size);
  }
  return sizes;
}

size_t Product(const std::vector<size_t>& sizes) {
  size_t product = 1;
  for (const size_t size : sizes) product *= size;
  return product;
}

Field FieldOf(std::string_view name, std::string_view type, size_t most) {
  if (type.size() >= 2 && type[1] == 'O') {
    throw InputError(
        "it holds Python objects, and a pickle is never opened; save plain numeric arrays");
  }
  if (type.size() < 3 || Sizes(type, most).empty()) ThrowDamaged();
  Field field{std::string(name), type[1], type[0] == '>', Sizes(type, most)[0]};
  if (field.kind == 'U') field.size *= 4;
  for (const auto& [unit, seconds] : {std::pair("[ns]", 1e-9),
                                      {"[us]", 1e-6},
                                      {"[ms]", 1e-3},
                                      {"[m]", 60},
                                      {"[h]", 3600},
                                      {"[D]", 86400}}) {
    if (type.ends_with(unit)) field.seconds = seconds;
  }
  if (field.size == 0) ThrowDamaged();
  return field;
}

std::vector<Field> FieldsOf(std::string_view text, size_t most) {
  if (!text.starts_with('[')) return {FieldOf("", TakeQuoted(text), most)};
  std::vector<Field> fields;
  for (text.remove_prefix(1); (text = Trim(text)).starts_with('(');) {
    const std::string_view name = TakeQuoted(text);
    if (text.starts_with(", [")) throw InputError("its dtype is nested; save plain numeric arrays");
    fields.push_back(FieldOf(name, TakeQuoted(text), most));
    if (text.starts_with(',')) {
      fields.back().count = Product(Sizes(text, most / fields.back().size));
      text = After(text, ")");
    }
    text = After(text, ")");
    if (text.starts_with(',')) text.remove_prefix(1);
  }
  return fields;
}

uint64_t BitsAt(const char* at, size_t size, bool swapped) {
  uint64_t bits = 0;
  for (size_t k = 0; k < size; ++k)
    bits = bits << 8 | static_cast<unsigned char>(at[swapped ? k : size - 1 - k]);
  return bits;
}

double Half(uint64_t bits) {
  const int exponent = static_cast<int>(bits >> 10 & 31);
  const double size = exponent == 31  ? NAN
                      : exponent == 0 ? std::ldexp(bits & 1023, -24)
                                      : std::ldexp(1024 + (bits & 1023), exponent - 25);
  return (bits >> 15) != 0 ? -size : size;
}

bool IsNumeric(const Field& field) {
  return std::string_view("fiubmM").find(field.kind) != std::string_view::npos && field.size <= 8 &&
         std::has_single_bit(field.size);
}

// Dates count from `origin`, which keeps their nanoseconds.
double NumberAt(const char* at, const Field& field, const char* origin) {
  const uint64_t bits = BitsAt(at, field.size, field.swapped);
  if (field.kind == 'f' && field.size == 8) return std::bit_cast<double>(bits);
  if (field.kind == 'f')
    return field.size == 4 ? std::bit_cast<float>(static_cast<uint32_t>(bits)) : Half(bits);
  if (field.kind == 'u' || field.kind == 'b') return static_cast<double>(bits);
  if (field.kind != 'i' && bits == uint64_t{1} << 63) return NAN;
  const uint64_t own = bits - (field.kind == 'M' ? BitsAt(origin, field.size, field.swapped) : 0);
  const size_t spare = 64 - 8 * field.size;
  return field.seconds * static_cast<double>(static_cast<int64_t>(own << spare) >> spare);
}

std::string WordAt(const char* at, const Field& field) {
  const size_t unit = field.kind == 'U' ? 4 : 1;
  std::string word;
  for (size_t k = 0; k < field.size && BitsAt(at + k, unit, false) != 0; k += unit)
    AppendUtf8(BitsAt(at + k, unit, field.swapped), word);
  return word;
}

}  // namespace

void ReadNpy(std::string_view bytes, const std::string& name, Allowance& allowance,
             Variables& variables) {
  constexpr size_t kMostNames = 256;
  if (bytes.size() < 12) ThrowDamaged();
  const size_t start = bytes[6] == 1 ? 10 : 12, length = BitsAt(&bytes[8], start - 8, false);
  if (length > bytes.size() - start) ThrowDamaged();
  const std::string_view header = bytes.substr(start, length), data = bytes.substr(start + length);
  const std::vector<Field> fields = FieldsOf(After(header, "'descr':"), bytes.size());
  std::vector<size_t> sizes = Sizes(After(header, "'shape':"), bytes.size());
  if (!After(header, "'fortran_order':").starts_with("True")) std::ranges::reverse(sizes);
  size_t stride = 0;
  for (const Field& field : fields) stride += field.size * field.count;
  const size_t count = Product(sizes);
  if (count == 0) return;
  if (stride == 0 || count > data.size() / stride) ThrowDamaged();
  const size_t folder = name.rfind('/') + 1;
  const char* first = data.data();
  for (const Field& field : fields) {
    const bool structured = !field.name.empty();
    const std::string scope = structured && !name.empty() ? name + "." : name.substr(0, folder);
    if (IsNumeric(field)) {
      allowance.Spend(count * field.count, sizeof(double));
      std::vector<double> values;
      for (size_t k = 0; k < count * field.count; ++k) {
        values.push_back(NumberAt(first + k / field.count * stride + k % field.count * field.size,
                                  field, first));
      }
      std::vector<size_t> own = sizes;
      own.insert(own.begin(), field.count);
      variables.Add(scope, structured ? field.name : name.substr(folder), own, values);
    } else if ((field.kind == 'U' || field.kind == 'S') && !structured && count <= kMostNames) {
      variables.names.push_back({scope});
      for (size_t k = 0; k < count; ++k)
        variables.names.back().words.push_back(WordAt(first + k * stride, field));
    }
    first += field.size * field.count;
  }
}

}  // namespace leastaction::unpack
