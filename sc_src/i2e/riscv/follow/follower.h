#pragma once

#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "i2e/riscv/follow/doubts.h"
#include "i2e/riscv/follow/hart.h"
#include "i2e/riscv/follow/host.h"

namespace i2e::riscv {

// Addresses that are no main memory, of which RVWMO says nothing.
class Devices {
 public:
  void add(Addr first, Addr last) { ranges_.push_back({first, last}); }
  bool contain(Addr address) const {
    for (const auto [first, last] : ranges_) {
      if (address >= first && address <= last) return true;
    }
    return false;
  }

 private:
  std::vector<std::array<Addr, 2>> ranges_;
};

// What the user knows of the system.
struct System {
  Devices devices;
  std::optional<Addr> tohost;
  std::optional<Addr> fromhost;
  bool has_zcmp = false;  // these two are also learned from what an instruction did
  bool has_zclsd = false;
  std::uint64_t cache_block = 64;
  // Filled as the run goes, for the checker.
  std::shared_ptr<Doubts> doubts = std::make_shared<Doubts>();
};

// Follows each hart's registers and modes, checks what one instruction can get wrong by itself, and
// makes the events that the checkers take. Logs, RVFI and the library all come through here.
class Follower {
 public:
  // `system` must outlive it.
  explicit Follower(System& system) : system_(system) {
    host_.set_words(system.tohost, system.fromhost);
  }

  // Appends the instruction's events. Returns "", or why the record cannot be whole.
  std::string_view follow(const Retirement& retired, std::vector<Event>& events);

  // As this run's harts would.
  Decoded decode(const Retirement& retired);
  const Hart& hart(CoreId core) { return state_of(core).hart; }

  // The first instruction whose own results are wrong.
  const Finding& violation() const { return violation_; }
  // Why the run is not decided even if the checker finds nothing. Ask at its end.
  Finding obstacle() const;
  // What holds of the run in the place of the checker's finding, if anything does.
  std::optional<Finding> overrule(const Finding& checked) const;
  // Accesses that went unchecked for want of a value or an address.
  std::uint64_t skipped() const { return skipped_; }

 private:
  static constexpr std::uint64_t kLargestGroup =
      8192;  // bytes in eight vector registers of any real core
  using Value = std::optional<__uint128_t>;
  struct State {
    Hart hart;
    std::uint64_t next_pc = kAbsent;  // unless it traps
    bool hides_lr = false;
  };
  // One element of an instruction that makes several accesses.
  struct Element {
    Addr address = 0;
    unsigned size = 0;
    std::optional<Word> value;
    Reg reg = 0;
  };

  State& state_of(CoreId core);
  void give_up(Finding why);
  void follow_pc();
  void note_gap();
  void set_results();
  void add_nm(Reg rd, std::array<Reg, 4> rs = {});
  Event& add(EventKind kind, Reg rd);

  // scalar_access.cpp
  std::string_view follow_scalar();
  std::string_view fault_in_record() const;
  Value register_value(Reg reg, bool after) const;
  Value shown_value(bool writes) const;
  Value loaded_value();
  std::optional<bool> sc_succeeded();
  Word bits_that_stay() const;
  void settle_amo(Value& read, Value& written);
  void add_scalar_events(Addr address, Value read, Value written);

  // wide_access.cpp
  void follow_block();
  void follow_stack();
  void follow_part_of_stack(Addr address);
  void follow_moves();
  void follow_vector();
  void follow_unlisted_vector(std::uint64_t bytes);
  Finding invalidation() const;
  void follow_unknown();
  void add_elements(std::vector<Element>& elements, bool writes, bool is_bytewise);

  std::optional<Addr> address_from_registers() const;
  bool is_left_out(Addr address) const {
    return system_.devices.contain(address) || host_.owns(address);
  }
  void note_access(Addr address, unsigned size, bool writes);
  void learn_from_load(Addr address, unsigned size, Word value);
  void take_answer(const std::vector<Host::Bytes>& written);
  void hide_write(Addr address, std::uint64_t size);
  void lose_write();
  Finding finding(Status status, const char* cause, const std::string& text) const;
  void blame(const char* cause, const std::string& text);

  System& system_;
  Host host_;
  std::vector<State> states_;
  // Bytes that hold a value which the run has yet to show, and the hart whose next read will.
  std::unordered_map<Addr, CoreId> unshown_;
  std::optional<bool> amos_show_operands_;
  Finding violation_;
  Finding obstacle_;
  Finding translation_;
  Finding first_gap_;
  std::uint64_t steps_ = 0;  // to the very next instruction
  std::uint64_t gaps_ = 0;
  std::uint64_t last_end_ = 0;  // of the instruction of any hart
  std::uint64_t skipped_ = 0;

  // Of the instruction at hand.
  const Retirement* retired_ = nullptr;
  Decoded decoded_;
  Hart* hart_ = nullptr;
  std::vector<Event>* events_ = nullptr;
};

}  // namespace i2e::riscv
