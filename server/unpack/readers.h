// The readers of each format. They run only in leastaction-unpack, and throw InputError.
#pragma once

#include <string_view>
#include <vector>

#include "server/unpack/allowance.h"
#include "server/unpack/archive.h"
#include "server/unpack/arrays.h"
#include "server/unpack/part.h"

namespace leastaction::unpack {

// Any file, by its content.
std::vector<Part> Unpack(std::string_view bytes, Allowance& allowance);

std::vector<Part> ReadXlsx(const Archive& archive, Allowance& allowance);
std::vector<Part> ReadXls(std::string_view bytes, Allowance& allowance);
// The Workbook stream within an .xls file.
std::vector<Part> ReadBiff(std::string_view stream, Allowance& allowance);
Variables ReadMat(std::string_view bytes, Allowance& allowance);
Variables ReadHdf5(std::string_view bytes, Allowance& allowance);
void ReadNpy(std::string_view bytes, const std::string& name, Allowance& allowance,
             Variables& variables);

}  // namespace leastaction::unpack
