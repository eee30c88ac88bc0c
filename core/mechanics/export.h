// A model as text for other programs. Only the coordinates' identifiers appear in it, never a
// file's own headers, so no user text can become code.
#pragma once

#include <string>

#include "core/mechanics/model.h"

namespace leastaction {

// Python statements that define the symbols, L and R.
std::string ExportSympy(const Model& model);

// An aligned block with L, R and the equations of motion.
std::string ExportLatex(const Model& model);

// A script with accelerations() and simulate() on NumPy and SciPy.
std::string ExportPython(const Model& model);

// A C99 function that gives the accelerations.
std::string ExportC(const Model& model);

}  // namespace leastaction
