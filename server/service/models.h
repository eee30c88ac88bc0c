// The calls that work on a model alone.
#pragma once

#include "core/base/deadline.h"
#include "core/base/limits.h"
#include "core/mechanics/model.h"
#include "leastaction/v1/service.pb.h"

namespace leastaction::server {

// The job's chosen model, or the member of its front with that size. Throws ServiceError.
v1::Model ModelOfJob(const v1::Job& job, int front_size);

// The size of the numbers that the request asks for.
size_t ForecastBytes(const v1::Model& source, const v1::PredictRequest& request,
                     const Limits& limits);
v1::PredictResponse PredictWith(const v1::Model& source, const v1::PredictRequest& request,
                                const Limits& limits, const Deadline& deadline);
// Throws LimitError for one that is too long to differentiate.
Model ModelToScore(const v1::Model& source, const Limits& limits);
std::string ExportAs(const v1::Model& source, v1::Format format, const Limits& limits);

}  // namespace leastaction::server
