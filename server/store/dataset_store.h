#pragma once

#include <mutex>
#include <set>
#include <span>
#include <string>

#include "leastaction/v1/service.pb.h"
#include "server/store/database.h"

namespace leastaction::server {

struct Chunk {
  int64_t file = 0;
  int64_t part = 0;
  std::string bytes;
};

// Thread-safe.
class DatasetStore {
 public:
  explicit DatasetStore(Database& database) : database_(database) {}

  // Keeps chunks of an upload that is still going on, where no reader sees them. It goes on until
  // it is committed or abandoned.
  void Stage(const std::string& id, std::span<const Chunk> chunks);
  // Stores the last chunks and makes the dataset visible. If `request_id` is already taken, drops
  // this upload and returns the earlier one.
  v1::Dataset Commit(const v1::Dataset& dataset, const std::string& request_id,
                     std::span<const Chunk> chunks);
  void Abandon(const std::string& id);

  v1::Dataset Get(const std::string& id);
  v1::ListDatasetsResponse List(const v1::ListDatasetsRequest& request);
  std::string ReadFile(const v1::Dataset& dataset, int file);
  void Delete(const std::string& id);

  // Marks this server's uploads as alive, and deletes others' that have not been marked for so
  // long.
  void SweepUploads(int64_t silence_ms);
  // Deletes older datasets that no job refers to.
  void Expire(int64_t retention_ms);

 private:
  // Returns whether the upload is new.
  bool Remember(const std::string& id);
  void Forget(const std::string& id);
  bool IsUnderWay(const std::string& id);

  Database& database_;
  std::mutex mutex_;
  std::set<std::string> under_way_;
};

}  // namespace leastaction::server
