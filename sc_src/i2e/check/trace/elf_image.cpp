#include "i2e/check/trace/elf_image.h"

#include <elf.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "i2e/base/input_error.h"

namespace i2e {

ElfImage::ElfImage(const std::string& path) : path_(path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error)
    throw InputError(path, 0, error.message() + "; --initial takes zero, unknown or an ELF file");
  file_.resize(size);
  if (!std::ifstream(path, std::ios::binary).read(file_.data(), std::ssize(file_))) {
    throw InputError(path, 0, std::string("cannot read: ") + std::strerror(errno));
  }
  if (size < EI_NIDENT || bytes_at(0, SELFMAG) != ELFMAG || file_[EI_DATA] != ELFDATA2LSB) {
    throw InputError(path, 0, "this is no little-endian ELF file");
  }
  file_[EI_CLASS] == ELFCLASS32 ? parse<Elf32_Ehdr, Elf32_Phdr, Elf32_Shdr, Elf32_Sym>()
                                : parse<Elf64_Ehdr, Elf64_Phdr, Elf64_Shdr, Elf64_Sym>();
}

std::string_view ElfImage::bytes_at(std::uint64_t offset, std::uint64_t size) const {
  if (offset > file_.size() || size > file_.size() - offset)
    throw InputError(path_, 0, "the ELF file is cut off");
  return {file_.data() + offset, size};
}

template <class Record>
Record ElfImage::record_at(std::uint64_t offset) const {
  Record record;
  std::memcpy(&record, bytes_at(offset, sizeof record).data(), sizeof record);
  return record;
}

template <class Header, class ProgramHeader, class SectionHeader, class Symbol>
void ElfImage::parse() {
  const auto header = record_at<Header>(0);
  for (std::uint64_t n = 0; n < header.e_phnum; ++n) {
    const auto segment = record_at<ProgramHeader>(header.e_phoff + n * header.e_phentsize);
    if (segment.p_type != PT_LOAD) continue;
    segments_.push_back(
        {segment.p_paddr, segment.p_memsz, bytes_at(segment.p_offset, segment.p_filesz)});
  }
  const auto section = [&](std::uint64_t n) {
    return record_at<SectionHeader>(header.e_shoff + n * header.e_shentsize);
  };
  for (std::uint64_t n = 0; n < header.e_shnum; ++n) {
    const SectionHeader table = section(n);
    if (table.sh_type != SHT_SYMTAB) continue;
    const std::string_view names =
        bytes_at(section(table.sh_link).sh_offset, section(table.sh_link).sh_size);
    for (std::uint64_t at = 0; at + sizeof(Symbol) <= table.sh_size; at += sizeof(Symbol)) {
      const auto symbol = record_at<Symbol>(table.sh_offset + at);
      std::string_view name = names.substr(std::min<std::size_t>(symbol.st_name, names.size()));
      name = name.substr(0, name.find('\0'));
      if (name == "tohost") tohost = symbol.st_value;
      if (name == "fromhost") fromhost = symbol.st_value;
    }
  }
}

std::optional<std::uint8_t> ElfImage::byte_at(Addr address) const {
  for (const Segment& segment : segments_) {
    const std::uint64_t offset = address - segment.address;
    if (offset < segment.size) return offset < segment.bytes.size() ? segment.bytes[offset] : 0;
  }
  return std::nullopt;
}

}  // namespace i2e
