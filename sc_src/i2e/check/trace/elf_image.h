#pragma once

#include <optional>
#include <string>
#include <vector>

#include "i2e/base/types.h"

namespace i2e {

// What a little-endian ELF file puts into memory.
class ElfImage {
 public:
  // Throws InputError.
  explicit ElfImage(const std::string& path);

  // Nothing outside the file's segments.
  std::optional<std::uint8_t> byte_at(Addr address) const;

  // The words through which a program talks to its simulator.
  std::optional<Addr> tohost;
  std::optional<Addr> fromhost;

 private:
  struct Segment {
    Addr address;
    std::uint64_t size;
    std::string_view bytes;  // the rest is 0
  };

  template <class Header, class ProgramHeader, class SectionHeader, class Symbol>
  void parse();
  template <class Record>
  Record record_at(std::uint64_t offset) const;
  std::string_view bytes_at(std::uint64_t offset, std::uint64_t size) const;

  std::string path_;
  std::vector<char> file_;
  std::vector<Segment> segments_;
};

}  // namespace i2e
