#include "i2e/base/input_error.h"

#include <fmt/format.h>

#include <string>

namespace i2e {

InputError::InputError(std::string_view cause) : std::runtime_error(std::string(cause)) {}

InputError::InputError(std::string_view file, std::uint64_t line, std::string_view cause)
    : std::runtime_error(line == 0 ? fmt::format("{}: {}", file, cause)
                                   : fmt::format("{}:{}: {}", file, line, cause)) {}

}  // namespace i2e
