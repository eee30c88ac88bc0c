// Installed under this path too, for programs that include it from here.
#pragma once

#include "core/reading/recording.h"  // IWYU pragma: export
