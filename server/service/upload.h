#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/config.h"
#include "server/store/dataset_store.h"

namespace leastaction::server {

// One upload on its way into the store, with at most a chunk of it in memory. Nothing of it remains
// unless Finish succeeds. Not thread-safe.
class Upload {
 public:
  Upload(DatasetStore& store, const Config& config);
  ~Upload();
  Upload(const Upload&) = delete;
  Upload& operator=(const Upload&) = delete;

  // The id that the dataset gets, unless its request id turns out to be taken.
  const std::string& id() const { return dataset_.id(); }

  void Take(const v1::UploadDatasetRequest& message);

  void SetRequestId(const std::string& request_id);
  void StartFile(const v1::FileStart& start);
  void AddText(std::string_view bytes);
  // Refuses a size that is announced ahead, before any of it is sent.
  void CheckSize(int64_t bytes) const;

  v1::Dataset Finish();

 private:
  void AddSamples(const v1::Samples& samples);
  void Append(std::string_view bytes);

  DatasetStore& store_;
  const Config& config_;
  v1::Dataset dataset_;
  std::string request_id_;
  std::vector<Chunk> pending_;
  size_t pending_bytes_ = 0;
  int64_t total_bytes_ = 0;
  int64_t next_part_ = 0;
  bool staged_ = false;
};

}  // namespace leastaction::server
