#pragma once

#include "client/arguments.h"
#include "client/connection.h"
#include "client/failure.h"

namespace leastaction::client {

// Calls `use` with the id of the dataset: the one named, or the files uploaded. An upload that was
// made for nothing is taken away again.
template <typename Use>
auto WithDataset(const Arguments& arguments, Connection& connection, bool keep, Use use) {
  if (arguments.files.empty() == arguments.dataset.empty())
    throw Failure(kExitBadInput, "give one or more files, or else --dataset ID");
  if (arguments.files.empty()) return use(arguments.dataset);
  const auto removal = WithId<v1::DeleteDatasetRequest>(
      connection.Upload(arguments.files, arguments.request_id).id());
  try {
    auto result = use(removal.id());
    if (!keep) connection.Call(removal);
    return result;
  } catch (const Failure& failure) {
    // With a request id, the upload may be an earlier command's, and a retry will want it.
    if (failure.refused() && arguments.request_id.empty()) connection.Call(removal);
    throw;
  }
}

}  // namespace leastaction::client
