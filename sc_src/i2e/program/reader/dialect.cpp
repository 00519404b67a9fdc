#include "i2e/program/reader/dialect.h"

#include <limits>

namespace i2e::reader {

RegisterName read_register_name(const Dialect& dialect, Scanner& scanner) {
  const bool percent = scanner.accept('%');
  const std::string_view name = scanner.name("a register");
  // Only AT&T syntax writes '%' before its own registers.
  if (!percent || &dialect == &kX86_64) {
    if (auto known = dialect.parse_register(name)) return std::move(*known);
  }
  if (!percent) scanner.fail_naming("unknown register", name);
  return {std::string("%").append(name), std::numeric_limits<unsigned>::max()};
}

Reg register_in(const Dialect& dialect, ThreadBuilder& thread, const RegisterName& name) {
  return name.rank < dialect.fixed_registers ? thread.fixed_register(name.rank, name.text)
                                             : thread.named_register(name.text);
}

}  // namespace i2e::reader
