#include "i2e/target/image/image.h"

#include <elf.h>

#include <array>

namespace i2e::target {
namespace {

template <class Struct>
void append(std::string& file, const Struct& value) {
  file.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <class Header, class Segment, class Section, class Symbol>
std::string make_elf(const Image& image) {
  using Size = decltype(Section::sh_size);
  constexpr Size kPage = 4096;
  enum : std::uint16_t { kText = 1, kBss, kSymbols, kNames, kSections };

  std::string names(1, '\0');
  const auto name = [&names](const std::string& text) {
    const auto at = static_cast<std::uint32_t>(names.size());
    (names += text) += '\0';
    return at;
  };
  const auto base = static_cast<Size>(image.base);
  const auto size = static_cast<Size>(image.bytes.size());
  const auto memory_size = static_cast<Size>(image.memory_size);
  const Size text_at = kPage + base % kPage;
  std::string file = std::string(text_at, '\0') + image.bytes;
  const auto end = [&file] { return static_cast<Size>(file.size()); };

  const Size symbols_at = end();
  append(file, Symbol{});
  for (const auto& [label, address] : image.labels) {
    if (label.starts_with('.')) continue;
    Symbol symbol = {};
    symbol.st_name = name(label);
    symbol.st_value = address;
    // QEMU takes these two only with their size.
    symbol.st_size = label == "tohost" || label == "fromhost" ? 8 : 0;
    symbol.st_info = ELF32_ST_INFO(STB_GLOBAL, STT_NOTYPE);
    symbol.st_shndx = address - base < size ? kText : kBss;
    append(file, symbol);
  }
  std::array<Section, kSections> sections = {{
      {},
      {name(".text"), SHT_PROGBITS, SHF_ALLOC | SHF_WRITE | SHF_EXECINSTR, base, text_at, size, 0,
       0, 4, 0},
      {name(".bss"), SHT_NOBITS, SHF_ALLOC | SHF_WRITE, base + size, symbols_at, memory_size - size,
       0, 0, 4, 0},
      {name(".symtab"), SHT_SYMTAB, 0, 0, symbols_at, end() - symbols_at, kNames, 1, 4,
       sizeof(Symbol)},
      {name(".strtab"), SHT_STRTAB, 0, 0, end(), 0, 0, 0, 1, 0},
  }};
  sections[kNames].sh_size = names.size();
  file += names;
  file.append(-file.size() % 8, '\0');

  const Header header = {{ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3,
                          sizeof(Size) == 4 ? ELFCLASS32 : ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
                         ET_EXEC,
                         EM_RISCV,
                         EV_CURRENT,
                         base,
                         sizeof(Header),
                         end(),
                         0,
                         sizeof(Header),
                         sizeof(Segment),
                         1,
                         sizeof(Section),
                         kSections,
                         kNames};
  append(file, sections);
  Segment segment = {};
  segment.p_type = PT_LOAD;
  segment.p_flags = PF_R | PF_W | PF_X;
  segment.p_offset = text_at;
  segment.p_vaddr = segment.p_paddr = base;
  segment.p_filesz = size;
  segment.p_memsz = memory_size;
  segment.p_align = kPage;
  std::string start;
  append(start, header);
  append(start, segment);
  return file.replace(0, start.size(), start);
}

}  // namespace

std::string elf_file(const Image& image) {
  return image.xlen == 32 ? make_elf<Elf32_Ehdr, Elf32_Phdr, Elf32_Shdr, Elf32_Sym>(image)
                          : make_elf<Elf64_Ehdr, Elf64_Phdr, Elf64_Shdr, Elf64_Sym>(image);
}

std::string hex_file(const Image& image, unsigned width) {
  std::string text;
  for (std::size_t line = 0; line < image.bytes.size(); line += width) {
    for (std::size_t at = line + width; at-- > line;) {
      const unsigned byte =
          at < image.bytes.size() ? static_cast<unsigned char>(image.bytes[at]) : 0;
      for (const unsigned digit : {byte >> 4, byte & 15}) text += "0123456789abcdef"[digit];
    }
    text += '\n';
  }
  return text;
}

}  // namespace i2e::target
