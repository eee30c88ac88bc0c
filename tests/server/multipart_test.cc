#include "server/http/multipart.h"

#include <gtest/gtest.h>

#include <map>

#include "core/base/error.h"

namespace leastaction::server {
namespace {

using Files = std::map<std::string, std::string>;

Files ReadInPieces(std::string_view body, size_t piece) {
  Files files;
  std::string current;
  MultipartReader reader("multipart/form-data; boundary=\"XyZ\"",
                         {[&](const std::string& name) { current = name; },
                          [&](std::string_view bytes) { files[current] += bytes; }});
  for (size_t at = 0; at < body.size(); at += piece) reader.Take(body.substr(at, piece));
  reader.Finish();
  return files;
}

TEST(Multipart, GivesTheSameFilesWhereverTheBodyIsCut) {
  const std::string body =
      "--XyZ\r\nContent-Disposition: form-data; name=\"f\"; filename=\"a "
      "b.csv\"\r\n\r\n1,2\r\n--Xy\r\n"
      "\r\n--XyZ\r\nContent-Disposition: form-data; name=\"f\"; filename=c\r\nContent-Type: "
      "text/csv\r\n\r\n3\r\n--XyZ--\r\n";
  for (size_t piece = 1; piece <= body.size(); ++piece) {
    EXPECT_EQ(ReadInPieces(body, piece), (Files{{"a b.csv", "1,2\r\n--Xy\r\n"}, {"c", "3"}}))
        << piece;
  }
  EXPECT_THROW(ReadInPieces(body.substr(0, body.size() - 6), 7), InputError);
}

}  // namespace
}  // namespace leastaction::server
