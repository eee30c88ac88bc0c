// Installed under this path too, for programs that include it from here.
#pragma once

#include "core/reading/interpret.h"  // IWYU pragma: export
