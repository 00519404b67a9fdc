#pragma once

#include <cstdint>
#include <string>

#include "i2e/base/status.h"
#include "i2e/base/types.h"

namespace i2e {

// Why checking stopped.
struct Finding {
  Status status = Status::ok;
  std::string cause;           // a short, stable id such as "stale-after-reconcile"
  std::string text;            // a headline, then indented details; no newline at the end
  std::uint64_t position = 0;  // of the event that stopped it
};

// Where the model found a load's value.
struct ReadInfo {
  enum class Source : std::uint8_t { store_buffer, copy, memory, invalidation_buffer };

  Source source = Source::memory;
  unsigned staleness = 0;  // how many writes behind memory
};

// How reports spell things. Called only once there is a finding.
class Names {
 public:
  virtual ~Names() = default;
  virtual std::string address(Addr address) const;                       // "0x1000"
  virtual std::string value(Word value) const;                           // "5"
  virtual std::string instruction(CoreId core, std::uint64_t pc) const;  // "pc 0x80"
  virtual std::string position(std::uint64_t position) const;            // "event 12"
};

// Of a file.
class LineNames : public Names {
 public:
  std::string position(std::uint64_t line) const override;  // "line 12"
};
inline const LineNames kLineNames;

}  // namespace i2e
