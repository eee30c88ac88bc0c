// MAT files of version 7.3, which are HDF5. matio passes over the variables in those that other
// programs than MATLAB have written.
#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>
#include <array>

#include "server/unpack/readers.h"
#include "server/unpack/scratch_file.h"
#include "server/unpack/utf8.h"

namespace leastaction::unpack {
namespace {

constexpr int kDeepest = 8;
constexpr size_t kBytesOfAnObject = 1024;

[[noreturn]] void ThrowDamaged() { throw InputError("the MAT file is damaged or cut short"); }

class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {
    if (id < 0) ThrowDamaged();
  }
  ~Handle() { H5Idec_ref(id_); }
  Handle(const Handle&) = delete;
  operator hid_t() const { return id_; }  // NOLINT(*-explicit-constructor)

 private:
  hid_t id_;
};

std::string ClassOf(hid_t object) {
  if (H5Aexists(object, "MATLAB_class") <= 0) return "";
  const Handle attribute(H5Aopen(object, "MATLAB_class", H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute)), space(H5Aget_space(attribute));
  std::array<char, 64> text{};
  if (H5Tis_variable_str(type) != 0 || H5Tget_size(type) >= text.size() ||
      H5Sget_simple_extent_npoints(space) != 1 || H5Aread(attribute, type, text.data()) < 0)
    return "";
  return text.data();
}

class Walker {
 public:
  explicit Walker(Allowance& allowance) : allowance_(allowance) {}

  void VisitGroup(hid_t group, const std::string& scope, int depth) {
    std::vector<std::string> names;
    const auto collect = [](hid_t, const char* name, const H5L_info_t* link, void* found) {
      if (link->type == H5L_TYPE_HARD && name[0] != '#')
        static_cast<std::vector<std::string>*>(found)->emplace_back(name);
      return 0;
    };
    if (H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names) < 0) ThrowDamaged();
    for (const std::string& name : names)
      Visit(Handle(H5Oopen(group, name.c_str(), H5P_DEFAULT)), scope, name, depth + 1);
  }

  Variables variables;

 private:
  void Visit(hid_t object, const std::string& scope, const std::string& name, int depth) {
    allowance_.Spend(kBytesOfAnObject);
    if (depth > kDeepest || H5Aexists(object, "MATLAB_sparse") > 0 ||
        H5Aexists(object, "MATLAB_empty") > 0 || H5Aexists(object, "MATLAB_object_decode") > 0)
      return;
    if (H5Iget_type(object) == H5I_GROUP) return VisitGroup(object, scope + name + ".", depth);
    if (H5Iget_type(object) != H5I_DATASET) return;
    const Handle type(H5Dget_type(object)), space(H5Dget_space(object));
    std::array<hsize_t, H5S_MAX_RANK> sides{};
    const int rank = H5Sget_simple_extent_dims(space, sides.data(), nullptr);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    if (rank < 0 || count < 0) ThrowDamaged();
    const H5T_class_t kind = H5Tget_class(type);
    if (count == 0 || (kind != H5T_FLOAT && kind != H5T_INTEGER && kind != H5T_REFERENCE)) return;
    allowance_.Spend(count, sizeof(double));
    if (kind == H5T_REFERENCE) return VisitElements(object, count, scope, name, depth);
    const std::vector<double> values = Read<double>(object, H5T_NATIVE_DOUBLE, count);
    if (ClassOf(object) != "char")
      return variables.Add(scope, name, {sides.rend() - rank, sides.rend()}, values);
    std::string word;
    for (const double code : values) AppendUtf8(code >= 0 && code < 65536 ? code : '?', word);
    words_.push_back(std::move(word));
  }

  // Those of a cell array, or one field of each struct in an array.
  void VisitElements(hid_t object, size_t count, const std::string& scope, const std::string& name,
                     int depth) {
    const bool cell = ClassOf(object) == "cell" || scope.empty();
    words_.clear();
    size_t number = 0;
    for (const hobj_ref_t& reference : Read<hobj_ref_t>(object, H5T_STD_REF_OBJ, count)) {
      const Handle element(H5Rdereference2(object, H5P_DEFAULT, H5R_OBJECT, &reference));
      ++number;
      if (cell) Visit(element, scope + name + ".", fmt::format("{{{}}}", number), depth + 1);
      if (!cell)
        Visit(element, fmt::format("{}({}).", scope.substr(0, scope.size() - 1), number), name,
              depth + 1);
    }
    if (cell) variables.names.push_back({scope, words_});
  }

  template <typename Value>
  static std::vector<Value> Read(hid_t dataset, hid_t type, size_t count) {
    std::vector<Value> values(count);
    if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0) ThrowDamaged();
    return values;
  }

  Allowance& allowance_;
  std::vector<std::string> words_;
};

}  // namespace

Variables ReadHdf5(std::string_view bytes, Allowance& allowance) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  hid_t opened = -1;
  OpenAsFile(bytes, [&](const char* path) { opened = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT); });
  const Handle file(opened);
  const NoNewFiles confined;
  Walker walker(allowance);
  walker.VisitGroup(file, "", 0);
  return std::move(walker.variables);
}

}  // namespace leastaction::unpack
