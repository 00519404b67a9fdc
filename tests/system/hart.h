#pragma once

// RV64IMA with M and S modes, and of F, D, C and V only what moves data.

#include "system/load_store_unit.h"

namespace small_system {

class Hart {
 public:
  Hart(unsigned id, Caches& caches, Devices& devices);

  void step();

 private:
  using Instruction = std::uint32_t;
  struct MissedLoad {
    Word* target = nullptr;
    Word old_value = 0;
    Word next_pc = kNowhere;
    Word at = 0;
  };

  std::uint16_t fetch(Word address);
  void take_trap(Word cause);
  void execute(Instruction word);
  void execute_short(Instruction word);
  Word compute(Instruction word, Word left, Word right);
  void fence(Instruction word);
  void system(Instruction word);
  void atomic(Instruction word);
  void vector_access(Instruction word);
  void write_loaded(Word& target, Word value);
  bool follows_missed_load() const {
    return missed_load_.next_pc == pc_ && is_recent(missed_load_.at, 6);
  }
  LoadStoreUnit::Context context(bool is_float = false) const {
    return {is_float, since_divide_ < 6, since_jump_ < 4};
  }

  unsigned id_;
  Caches& caches_;
  Devices& devices_;
  LoadStoreUnit unit_;
  std::array<Word, 32> x_ = {};
  std::array<Word, 32> f_ = {};
  std::array<std::uint8_t, 33 * 16> v_ = {};
  std::array<Word, 4096> csr_ = {};
  std::array<Line, 64> code_;  // which no store reaches
  Word pc_ = kRamBase;
  Word next_pc_ = 0;
  Word amo_pc_ = kNowhere;  // if that was the last instruction
  unsigned length_ = 0;     // of a vector
  MissedLoad missed_load_;
  Word short_store_pc_ = kNowhere;
  Word fenced_code_at_ = 0;
  unsigned stolen_reservations_ = 0;  // since an SC succeeded
  unsigned since_divide_ = 99;
  unsigned since_jump_ = 99;
  unsigned stall_ = 0;
  bool is_supervisor_ = false;
  bool is_stopped_ = false;
};

}  // namespace small_system
