// Messages as text for a person.
#pragma once

#include <string>

#include "leastaction/v1/service.pb.h"

namespace leastaction::client {

std::string RenderResult(const v1::Result& result, bool details);
std::string RenderJob(const v1::Job& job, bool details);
std::string RenderJobs(const v1::ListJobsResponse& list);
std::string RenderDatasets(const v1::ListDatasetsResponse& list);

}  // namespace leastaction::client
