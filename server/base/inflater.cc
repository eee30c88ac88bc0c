#include "server/base/inflater.h"

#define ZLIB_CONST
#include <zlib.h>

#include <string>

#include "core/base/error.h"

namespace leastaction::server {

Inflater::Inflater(Sink sink) : sink_(std::move(sink)), stream_(std::make_unique<z_stream>()) {
  constexpr int kEitherHeader = 32;
  if (inflateInit2(stream_.get(), MAX_WBITS + kEitherHeader) != Z_OK) throw std::bad_alloc();
}

Inflater::~Inflater() { inflateEnd(stream_.get()); }

void Inflater::Take(std::string_view bytes) {
  std::string piece(size_t{64} << 10, '\0');
  stream_->next_in = reinterpret_cast<const Bytef*>(bytes.data());
  stream_->avail_in = bytes.size();
  while (stream_->avail_in > 0 || (!whole_ && stream_->avail_out == 0)) {
    // A gzip file may be several, one after another.
    if (whole_) inflateReset(stream_.get());
    stream_->next_out = reinterpret_cast<Bytef*>(piece.data());
    stream_->avail_out = piece.size();
    const int status = inflate(stream_.get(), Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
      throw InputError("the compressed data is corrupt near byte " +
                       std::to_string(stream_->total_in));
    }
    whole_ = status == Z_STREAM_END;
    if (stream_->avail_out < piece.size()) sink_({piece.data(), piece.size() - stream_->avail_out});
  }
}

void Inflater::Finish() const {
  if (!whole_) throw InputError("the compressed data is cut short");
}

}  // namespace leastaction::server
