#include "i2e/riscv/isa.h"

#include "i2e/base/text.h"

namespace i2e::riscv {

std::optional<IsaString> parse_isa_string(const std::string& text) {
  if (!text.starts_with("rv32") && !text.starts_with("rv64")) return std::nullopt;
  if (text.size() < 5 || (text[4] != 'i' && text[4] != 'g' && text[4] != 'e')) return std::nullopt;
  IsaString isa = {.xlen = text[2] == '3' ? 32U : 64U};
  for (std::size_t at = 4; at < text.size(); ++at) {
    if (!is_letter(text[at]) && !is_digit(text[at]) && text[at] != '_') return std::nullopt;
    const bool is_long = text[at] == 'z' || text[at] == 's' || text[at] == 'x';
    const std::size_t end = is_long ? std::min(text.find('_', at), text.size()) : at + 1;
    std::string name = text.substr(at, end - at);
    // A version is as "2p1". Other digits are part of a name, as in "zama16b".
    const bool is_paging_mode = name.starts_with("sv") && name.size() == 4;
    for (std::size_t last = 0;
         !is_paging_mode && (last = name.find_last_not_of("0123456789")) + 1 < name.size();) {
      const bool has_minor =
          last != std::string::npos && name[last] == 'p' && is_digit(name[last - 1]);
      name.erase(has_minor ? last : last + 1);
    }
    isa.extensions.insert(name);
    at = end - 1;
  }
  return isa;
}

}  // namespace i2e::riscv
