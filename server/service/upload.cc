#include "server/service/upload.h"

#include <fmt/format.h>

#include "core/base/error.h"
#include "core/base/text.h"
#include "server/store/records.h"

namespace leastaction::server {
namespace {

constexpr size_t kChunkBytes = 1 << 20;
constexpr int kMostFiles = 1000;
constexpr size_t kLongestName = 255;

void CheckName(const std::string& name, const char* what) {
  if (name.size() > kLongestName || !IsUtf8(name))
    throw InputError(
        fmt::format("{} {} must be UTF-8 and at most {} bytes", what, Quote(name), kLongestName));
}

}  // namespace

Upload::Upload(DatasetStore& store, const Config& config) : store_(store), config_(config) {
  dataset_.set_id(NewId());
}

Upload::~Upload() {
  try {
    if (staged_) store_.Abandon(dataset_.id());
  } catch (const std::exception&) {
    // Housekeeping removes what is left.
  }
}

void Upload::Take(const v1::UploadDatasetRequest& message) {
  if (!message.request_id().empty()) SetRequestId(message.request_id());
  if (message.has_file()) StartFile(message.file());
  if (message.has_chunk()) AddText(message.chunk());
  if (message.has_samples()) AddSamples(message.samples());
}

void Upload::SetRequestId(const std::string& request_id) {
  CheckRequestId(request_id);
  request_id_ = request_id;
}

void Upload::StartFile(const v1::FileStart& start) {
  if (dataset_.files_size() == kMostFiles)
    throw LimitError(fmt::format("a dataset may have at most {} files", kMostFiles));
  if (std::cmp_greater(start.columns_size(), config_.limits.columns)) {
    throw LimitError(fmt::format("{} columns, but the limit is {}", start.columns_size(),
                                 config_.limits.columns));
  }
  CheckName(start.name(), "the file name");
  for (const std::string& column : start.columns()) CheckName(column, "the column name");
  v1::File& file = *dataset_.add_files();
  file.set_name(start.name().empty() ? fmt::format("file {}", dataset_.files_size())
                                     : start.name());
  *file.mutable_columns() = start.columns();
  next_part_ = 0;
}

void Upload::AddText(std::string_view bytes) {
  if (dataset_.files().empty()) StartFile({});
  if (!dataset_.files().rbegin()->columns().empty())
    throw InputError("a file that names columns takes samples, not a chunk of text");
  Append(bytes);
}

void Upload::AddSamples(const v1::Samples& samples) {
  const int width = dataset_.files().empty() ? 0 : dataset_.files().rbegin()->columns_size();
  if (width == 0) throw InputError("samples must follow a file message that names their columns");
  if (samples.values_size() % width != 0) {
    throw InputError(
        fmt::format("{} values are no whole rows of {} columns", samples.values_size(), width));
  }
  Append({reinterpret_cast<const char*>(samples.values().data()),
          samples.values_size() * sizeof(double)});
}

void Upload::CheckSize(int64_t bytes) const {
  if (bytes > config_.max_upload_bytes) {
    throw LimitError(
        fmt::format("the upload is larger than the limit of {} bytes (--max-upload-bytes)",
                    config_.max_upload_bytes));
  }
}

void Upload::Append(std::string_view bytes) {
  total_bytes_ += std::ssize(bytes);
  CheckSize(total_bytes_);
  const int index = dataset_.files_size() - 1;
  v1::File& file = *dataset_.mutable_files(index);
  file.set_size_bytes(file.size_bytes() + std::ssize(bytes));
  while (!bytes.empty()) {
    if (pending_bytes_ == kChunkBytes) {
      staged_ = true;
      store_.Stage(dataset_.id(), pending_);
      pending_.clear();
      pending_bytes_ = 0;
    }
    if (pending_.empty() || pending_.back().file != index)
      pending_.push_back({index, next_part_++});
    const std::string_view part = bytes.substr(0, kChunkBytes - pending_bytes_);
    // One block, which the allocator hands back whole, instead of a trail of ever larger ones.
    std::string& chunk = pending_.back().bytes;
    if (chunk.size() + part.size() > kChunkBytes / 16) chunk.reserve(kChunkBytes);
    chunk += part;
    pending_bytes_ += part.size();
    bytes.remove_prefix(part.size());
  }
}

v1::Dataset Upload::Finish() {
  if (dataset_.files().empty()) throw InputError("the upload is empty: it holds no file");
  for (const v1::File& file : dataset_.files()) {
    if (file.size_bytes() == 0) throw InputError(Quote(file.name()) + ": the file is empty");
  }
  v1::Dataset stored = store_.Commit(dataset_, request_id_, pending_);
  staged_ = false;
  return stored;
}

}  // namespace leastaction::server
