#pragma once

#include <optional>
#include <string>

#include "i2e/cli/common_options.h"
#include "i2e/explore/litmus_search.h"

namespace i2e {

// The options of an exhaustive search.
class SearchFlags {
 public:
  void declare(Options& options);
  void declare_machine(Options& options);
  // `name` is a model or a machine. Throws InputError if it is neither.
  Subject subject(const std::string& name) const;
  // Throws InputError for an option that none of the subjects would use.
  void require_used(const std::vector<Subject>& subjects) const;
  // Of --max-memory.
  std::optional<std::uint64_t> given_bytes() const;
  // All that was given, as text.
  std::string settings() const;

 private:
  SearchOptions options_;
  std::uint64_t megabytes_ = 0;  // 0: not given
  std::string topology_;
  Sizes sizes_ = {0, 0, 0, 0};
};

}  // namespace i2e
