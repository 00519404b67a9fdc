#include "i2e/check/unpack.h"

#include <zlib.h>
#include <zstd.h>

#include <new>
#include <stdexcept>

namespace i2e {
namespace {

class Gzip final : public Unpacker {
 public:
  Gzip() {
    constexpr int kWithHeader = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kWithHeader) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

  std::size_t unpack(std::string_view& packed, std::span<char> out) override {
    if (is_whole && packed.empty()) return 0;
    // Files may be joined end to end.
    if (is_whole) inflateReset(&stream_);
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
    stream_.avail_in = packed.size();
    stream_.next_out = reinterpret_cast<Bytef*>(out.data());
    stream_.avail_out = out.size();
    const int result = inflate(&stream_, Z_NO_FLUSH);
    if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
      throw std::runtime_error(std::string("the gzip data is damaged: ") +
                               (stream_.msg != nullptr ? stream_.msg : ""));
    is_whole = result == Z_STREAM_END;
    packed.remove_prefix(packed.size() - stream_.avail_in);
    return out.size() - stream_.avail_out;
  }

 private:
  z_stream stream_ = {};
};

class Zstd final : public Unpacker {
 public:
  std::size_t unpack(std::string_view& packed, std::span<char> out) override {
    if (!context_) throw std::bad_alloc();
    if (is_whole && packed.empty()) return 0;
    ZSTD_inBuffer from = {packed.data(), packed.size(), 0};
    ZSTD_outBuffer to = {out.data(), out.size(), 0};
    const std::size_t result = ZSTD_decompressStream(context_.get(), &to, &from);
    if (ZSTD_isError(result) != 0)
      throw std::runtime_error(std::string("the zstd data is damaged: ") +
                               ZSTD_getErrorName(result));
    is_whole = result == 0;
    packed.remove_prefix(from.pos);
    return to.pos;
  }

 private:
  std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(),
                                                                   ZSTD_freeDCtx};
};

}  // namespace

std::unique_ptr<Unpacker> unpacker_for(std::string_view start) {
  if (start.starts_with("\x1f\x8b")) return std::make_unique<Gzip>();
  // The second is a frame to skip, with which pzstd starts.
  if (start.starts_with("\x28\xb5\x2f\xfd") || start.starts_with("\x50\x2a\x4d\x18"))
    return std::make_unique<Zstd>();
  if (start.starts_with("\3757zXZ") ||
      (start.starts_with("BZh") && start.substr(4 % start.size()).starts_with("1AY&SY")))
    throw std::runtime_error("i2e unpacks only gzip and zstd; pipe this through xzcat or bzcat");
  return nullptr;
}

}  // namespace i2e
