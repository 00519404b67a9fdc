#include "i2e/base/line_reader.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

constexpr std::size_t kChunkBytes = std::size_t{1} << 16;
constexpr int kWriterMilliseconds = 1000;

[[noreturn]] void refuse_file(const std::string& name) {
  throw InputError(name, 0, "cannot read: " + std::generic_category().message(errno));
}

}  // namespace

LineReader::LineReader(const std::string& path, Writer writer)
    : name_(path),
      descriptor_(STDIN_FILENO),
      owns_descriptor_(path != "-"),
      needs_writer_(owns_descriptor_ && writer == Writer::must_be_there) {
  if (owns_descriptor_) {
    descriptor_ = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | (needs_writer_ ? O_NONBLOCK : 0));
  }
  if (descriptor_ < 0) refuse_file(name_);
}

LineReader::LineReader(int descriptor, std::string name)
    : name_(std::move(name)), descriptor_(descriptor) {}

LineReader::~LineReader() {
  if (owns_descriptor_) ::close(descriptor_);
}

void LineReader::fail(std::string_view cause) const {
  throw InputError(name_, line_number_, cause);
}

std::string LineReader::rest(std::size_t max_bytes) {
  text_.erase(0, std::exchange(at_, 0));
  while (!ended_ && text_.size() <= max_bytes) read_more();
  if (text_.size() > max_bytes) {
    throw InputError(name_, 0, fmt::format("the file is over the limit of {} bytes", max_bytes));
  }
  return std::exchange(text_, {});
}

bool LineReader::next_after_reading(std::string_view& line) {
  const std::size_t done = std::min(at_, mark_);
  text_.erase(0, done);
  at_ -= done;
  if (mark_ != std::string::npos) mark_ = 0;
  std::size_t end = std::string::npos;
  while (end == std::string::npos && !ended_ && text_.size() - at_ <= kMaxLineBytes) {
    const std::size_t searched = text_.size();
    read_more();
    end = text_.find('\n', searched);
  }
  if (text_.size() == at_) return false;
  unterminated_ = end == std::string::npos;
  line = std::string_view(text_).substr(at_, end - at_);
  at_ = unterminated_ ? text_.size() : end + 1;
  ++line_number_;
  if (line.size() > kMaxLineBytes) {
    ended_ = true;
    at_ = text_.size();
    fail(fmt::format("the line is over the limit of {} bytes", kMaxLineBytes));
  }
  return true;
}

void LineReader::read_more() {
  std::array<char, kChunkBytes> chunk;
  std::size_t count = unpacker_ ? 0 : read_chunk(chunk);
  try {
    if (unpacker_for_ != nullptr &&
        (unpacker_ = std::exchange(unpacker_for_, nullptr)({chunk.data(), count})))
      packed_left_ = packed_.assign(chunk.data(), count);
    if (unpacker_) count = unpack_chunk(chunk);
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    ended_ = true;
    throw InputError(name_, line_number_ + 1, error.what());
  }
  ended_ = count == 0;
  decoder_.decode({chunk.data(), count}, ended_, text_);
}

std::size_t LineReader::unpack_chunk(std::span<char> chunk) {
  for (;;) {
    if (const std::size_t count = unpacker_->unpack(packed_left_, chunk); count != 0) return count;
    if (!packed_left_.empty()) continue;
    packed_.resize(kChunkBytes);
    packed_left_ = {packed_.data(), read_chunk(packed_)};
    if (packed_left_.empty() && !unpacker_->is_whole)
      throw std::runtime_error("the compressed data is cut off");
    if (packed_left_.empty()) return 0;
  }
}

std::size_t LineReader::read_chunk(std::span<char> chunk) {
  pollfd readable{.fd = descriptor_, .events = POLLIN};
  const bool starts_silent =
      std::exchange(needs_writer_, false) && ::poll(&readable, 1, kWriterMilliseconds) == 0;
  if (patience_ >= 0 && ::poll(&readable, 1, patience_) == 0) fail("the input has stalled");
  ssize_t count = 0;
  while ((count = ::read(descriptor_, chunk.data(), chunk.size())) < 0) {
    if (errno == EAGAIN) {
      ::poll(&readable, 1, -1);
    } else if (errno != EINTR) {
      refuse_file(name_);
    }
  }
  if (count == 0 && starts_silent) throw InputError(name_, 0, "nothing is written to this pipe");
  return count;
}

}  // namespace i2e
