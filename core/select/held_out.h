// Forecasts of samples that the coefficients were not fitted to.
#pragma once

#include <vector>

#include "core/estimate/findings.h"
#include "core/estimate/shooting/multiple_shooting.h"

namespace leastaction {

// Samples [begin, end) of a piece.
struct Block {
  size_t piece = 0, begin = 0, end = 0;
};

// The samples before the motion dies away.
size_t CountLively(const Motion& motion, size_t piece);

// Up to a fifth of those, in blocks of at most a period that are spread through each piece.
std::vector<Block> HeldOutBlocks(const Motion& motion);
bool IsHeldOut(const std::vector<Block>& blocks, size_t piece, size_t row);

// A segment that is fitted to the period before the block, and forecasts the block.
Segment ForecastOf(const Motion& motion, const Block& block);

struct HeldOutForecasts {
  Validation validation;
  int worst_coordinate = 0;
  double in_best_coordinate = INFINITY;  // As Validation::against_extrapolation.
};

// Forecasts the blocks with the model as it is.
HeldOutForecasts ForecastBlocks(const Motion& motion, const Model& model, const Deadline& deadline);

// The same, after its parameters have been fitted again without the blocks.
HeldOutForecasts CrossValidate(const Motion& motion, const ShootingFit& fit,
                               const Deadline& deadline);

}  // namespace leastaction
