#include "server/store/dataset_store.h"

#include "server/store/records.h"

namespace leastaction::server {
namespace {

// From the columns (body, created).
v1::Dataset AsDataset(const Row& row) {
  v1::Dataset dataset;
  MergeStored(row[0], dataset);
  *dataset.mutable_create_time() = StoredTime(row[1]);
  return dataset;
}

// False where the upload's earlier chunks have been swept away.
bool Touch(Connection& connection, const std::string& id) {
  return !connection
              .Run(
                  "UPDATE datasets SET created = {now} WHERE id = $1 AND body IS NULL RETURNING id",
                  {id})
              .empty();
}

void InsertChunks(Connection& connection, const std::string& id, bool first,
                  std::span<const Chunk> chunks) {
  // Until the commit, the request id says that this upload's mark is kept fresh.
  if (first) {
    connection.Run("INSERT INTO datasets (id, request_id, created) VALUES ($1, $2, {now})",
                   {id, "under way\t" + id});
  }
  if (!first && !Touch(connection, id)) {
    throw ServiceError(Code::kUnavailable,
                       "the store was out of reach for so long that the upload was dropped; send "
                       "it again");
  }
  for (const Chunk& chunk : chunks) {
    connection.Run("INSERT INTO chunks VALUES ($1, $2, $3, $4)",
                   {id, chunk.file, chunk.part, Blob{chunk.bytes}});
  }
}

}  // namespace

void DatasetStore::Stage(const std::string& id, std::span<const Chunk> chunks) {
  const bool first = Remember(id);
  database_.Add([&](Connection& connection) { InsertChunks(connection, id, first, chunks); });
}

bool DatasetStore::Remember(const std::string& id) {
  const std::lock_guard lock(mutex_);
  return under_way_.insert(id).second;
}

void DatasetStore::Forget(const std::string& id) {
  const std::lock_guard lock(mutex_);
  under_way_.erase(id);
}

bool DatasetStore::IsUnderWay(const std::string& id) {
  const std::lock_guard lock(mutex_);
  return under_way_.contains(id);
}

v1::Dataset DatasetStore::Commit(const v1::Dataset& dataset, const std::string& request_id,
                                 std::span<const Chunk> chunks) {
  const bool first = !IsUnderWay(dataset.id());
  Rows rows;
  database_.Add([&](Connection& connection) {
    if (!request_id.empty()) {
      connection.Serialise();
      rows =
          connection.Run("SELECT body, created FROM datasets WHERE request_id = $1", {request_id});
      if (!rows.empty()) {
        connection.Run("DELETE FROM datasets WHERE id = $1", {dataset.id()});
        return;
      }
    }
    InsertChunks(connection, dataset.id(), first, chunks);
    rows = connection.Run(
        "UPDATE datasets SET body = $2, request_id = $3 WHERE id = $1 RETURNING body, created",
        {dataset.id(), Blob{dataset.SerializeAsString()}, TextOrNull(request_id)});
  });
  Forget(dataset.id());
  return AsDataset(rows[0]);
}

void DatasetStore::Abandon(const std::string& id) {
  Forget(id);
  database_.Transact([&](Connection& connection) {
    connection.Run("DELETE FROM datasets WHERE id = $1 AND body IS NULL", {id});
  });
}

v1::Dataset DatasetStore::Get(const std::string& id) {
  CheckId("dataset", id);
  const Rows rows = database_.Query(
      "SELECT body, created FROM datasets WHERE id = $1 AND body IS NOT NULL", {id});
  if (rows.empty()) ThrowNotFound("dataset", id);
  return AsDataset(rows[0]);
}

v1::ListDatasetsResponse DatasetStore::List(const v1::ListDatasetsRequest& request) {
  const Page page(request.page_size(), request.page_token());
  Rows rows = database_.Query(
      "SELECT body, created, position FROM datasets WHERE position < $1 AND body IS NOT NULL ORDER "
      "BY position DESC LIMIT $2",
      {page.before, page.size + 1});
  v1::ListDatasetsResponse response;
  response.set_next_page_token(page.Cut(rows));
  for (const Row& row : rows) *response.add_datasets() = AsDataset(row);
  return response;
}

std::string DatasetStore::ReadFile(const v1::Dataset& dataset, int file) {
  const auto size = static_cast<size_t>(dataset.files(file).size_bytes());
  std::string bytes;
  bytes.reserve(size);
  for (int64_t part = 0; bytes.size() < size; ++part) {
    const Rows rows = database_.Query(
        "SELECT bytes FROM chunks WHERE dataset_id = $1 AND file = $2 AND part = $3",
        {dataset.id(), int64_t{file}, part});
    if (rows.empty()) ThrowNotFound("dataset", dataset.id());
    bytes += rows[0][0].bytes;
  }
  return bytes;
}

void DatasetStore::Delete(const std::string& id) {
  CheckId("dataset", id);
  database_.Transact([&](Connection& connection) {
    if (connection.Run("DELETE FROM datasets WHERE id = $1 AND body IS NOT NULL RETURNING id", {id})
            .empty())
      ThrowNotFound("dataset", id);
    // Creating a job locks its dataset, so none can slip in after this look.
    const Rows users =
        connection.Run("SELECT id FROM jobs WHERE dataset_id = $1 AND ended IS NULL LIMIT 1", {id});
    if (!users.empty()) {
      throw ServiceError(
          Code::kFailedPrecondition,
          "job " + users[0][0].bytes + " still needs this dataset; cancel it or let it end");
    }
  });
}

void DatasetStore::SweepUploads(int64_t silence_ms) {
  // Marks are renewed at a quarter of their life, so most rounds write nothing.
  // A replica of an earlier release renews none, and so its uploads get a day.
  constexpr int64_t kDayMs = int64_t{24} * 3600 * 1000;
  const Rows rows = database_.Query(
      "SELECT id FROM datasets WHERE body IS NULL AND created <= {now} - CASE WHEN request_id IS "
      "NULL THEN $2 ELSE $1 END",
      {silence_ms / 4, silence_ms == 0 ? 0 : kDayMs});
  for (const Row& row : rows) {
    const std::string& id = row[0].bytes;
    const bool ours = IsUnderWay(id);
    if (ours && silence_ms == 0) continue;
    database_.Transact([&](Connection& connection) {
      if (ours && Touch(connection, id)) return;
      connection.Run(
          "DELETE FROM datasets WHERE id = $1 AND body IS NULL AND created <= {now} - $2",
          {id, silence_ms});
    });
  }
}

void DatasetStore::Expire(int64_t retention_ms) {
  database_.Transact([&](Connection& connection) {
    connection.Serialise();
    connection.Run(
        "DELETE FROM datasets WHERE id IN (SELECT id FROM datasets WHERE body IS NOT NULL AND "
        "created < {now} - $1 "
        "AND NOT EXISTS (SELECT 1 FROM jobs WHERE dataset_id = datasets.id) LIMIT 200)",
        {retention_ms});
  });
}

}  // namespace leastaction::server
