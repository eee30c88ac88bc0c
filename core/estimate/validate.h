// Forecasts of samples that the fit has not seen. Each starts from a state that is fitted to the
// samples just before it.
#pragma once

#include "core/base/deadline.h"
#include "core/estimate/findings.h"
#include "core/estimate/shooting.h"

namespace leastaction {

Validation Validate(const Motion& motion, const Model& model, const Deadline& deadline);

LongForecast ForecastToTheEnd(const Motion& motion, const Shot& shot, const Deadline& deadline);

}  // namespace leastaction
