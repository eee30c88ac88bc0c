#include "server/unpack/xml.h"

#include <expat.h>
#include <fmt/format.h>

#include <exception>
#include <memory>

#include "core/base/text.h"

namespace leastaction::unpack {
namespace {

std::string_view Local(std::string_view name) { return name.substr(name.rfind(':') + 1); }

class Parser {
 public:
  explicit Parser(const XmlVisitor& visitor) : visitor_(visitor) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), Open, Close);
    XML_SetCharacterDataHandler(parser_.get(), [](void* data, const char* text, int length) {
      Guard(data, [&](Parser& self) { self.text_.append(text, length); });
    });
    // No workbook has one, and its entities could grow without bound.
    XML_SetStartDoctypeDeclHandler(
        parser_.get(), [](void* data, const char*, const char*, const char*, int) {
          Guard(data, [](Parser&) { throw InputError("the workbook's XML has a DOCTYPE"); });
        });
  }

  void Read(const std::string& member, const Archive::Source& source) {
    for (bool last = false; !last;) {
      const std::string_view bytes = source();
      last = bytes.empty();
      if (XML_Parse(parser_.get(), bytes.data(), static_cast<int>(bytes.size()), last) ==
          XML_STATUS_OK)
        continue;
      if (fault_) std::rethrow_exception(fault_);
      throw InputError(fmt::format("the workbook is damaged: {} in {}, at byte {}",
                                   XML_ErrorString(XML_GetErrorCode(parser_.get())), Quote(member),
                                   XML_GetCurrentByteIndex(parser_.get())));
    }
  }

 private:
  // Exceptions must not pass through C.
  template <typename Step>
  static void Guard(void* data, Step step) {
    Parser& self = *static_cast<Parser*>(data);
    try {
      if (!self.fault_) step(self);
    } catch (...) {
      self.fault_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  static void Open(void* data, const char* name, const char** attributes) {
    Guard(data, [&](Parser& self) {
      self.text_.clear();
      if (self.visitor_.open) self.visitor_.open({Local(name), attributes});
    });
  }

  static void Close(void* data, const char* name) {
    Guard(data, [&](Parser& self) {
      if (self.visitor_.close) self.visitor_.close(Local(name), self.text_);
      self.text_.clear();
    });
  }

  const XmlVisitor& visitor_;
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{XML_ParserCreate(nullptr),
                                                                       XML_ParserFree};
  std::string text_;
  std::exception_ptr fault_;
};

}  // namespace

std::string_view Element::Attribute(std::string_view key) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (Local(pair[0]) == key) return pair[1];
  }
  return {};
}

void ParseXml(const Archive& archive, const std::string& member, const XmlVisitor& visitor) {
  archive.ForEach([&](const std::string& name, const Archive::Source& source) {
    if (Lower(name) == Lower(member)) Parser(visitor).Read(name, source);
  });
}

}  // namespace leastaction::unpack
