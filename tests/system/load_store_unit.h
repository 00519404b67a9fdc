#pragma once

// A hart's store buffer and TLBs, and its way to the devices.

#include <deque>
#include <optional>

#include "system/caches.h"

namespace small_system {

struct Trap {
  Word cause;
};

struct Devices {
  static constexpr Word kUart = 0x10000000, kFinish = 0x100000, kClint = 0x2000000,
                        kUncached = 0x70000000;

  std::array<std::uint8_t, 0x10000> uncached = {};
  std::array<std::uint8_t, 0x10000> clint = {};

  bool interrupts(unsigned hart, Word mask, Word& cause) const;
};

Word draw(Word bound);

class LoadStoreUnit {
 public:
  // What the hart knows of an access.
  struct Context {
    bool is_float = false;
    bool follows_divide = false;
    bool follows_jump = false;
    bool is_paired = false;  // with a compressed store in the same four bytes
  };

  LoadStoreUnit(unsigned hart, Caches& caches, Devices& devices)
      : hart_(hart), caches_(caches), devices_(devices) {}

  // They throw Trap.
  Word translate(Word address);
  Word load(Word address, unsigned size, Context context);
  void store(Word address, unsigned size, Word value, Context context);
  void prefetch(Word address, bool writes);
  void zero_block(Word address);
  void manage_block(Word address, unsigned operation);
  // The bytes in the cache, once the stores that an atomic must follow have left.
  std::uint8_t* for_atomic(Word physical, bool writes, bool releases);

  void tick();
  void drain(std::size_t left = 0);
  void flush_tlb(std::optional<Word> address);
  std::size_t buffered() const { return buffer_.size(); }
  void drop_youngest() { buffer_.pop_back(); }
  bool youngest_upgrades() const;
  void undo_uncached_store();

  Word satp = 0;  // while it translates
  bool missed_tlb = false;
  bool missed_cache = false;  // the last load
  Word read_fenced_at = 0;
  Word acquired_at = 0;  // by an atomic that missed
  static constexpr std::size_t kEntries = 8;

 private:
  struct Entry {
    Word address;
    Word virtual_address;
    unsigned size;  // 64 for a block of zeros
    Word value;
    Caches::Need need;
    Word since;
    bool is_late;
  };
  struct Mapping {
    Word page = kNowhere;
    Word frame = 0;
    Word filled = 0;
  };
  struct Access {
    Word address = kNowhere;
    unsigned size = 0;
    Word at = 0;
  };

  Word walk(Word address);
  const Line* stale_copy(const Line& line, Word physical, unsigned size) const;
  Word load_piece(Word physical, Word address, unsigned size, Context context);
  Word load_device(Word physical, unsigned size, Context context);
  void store_device(Word physical, unsigned size, Word value);
  void push(const Entry& entry);
  void perform(std::size_t index);
  void drain_line(Word physical);
  bool holds_store_to(Word physical) const;
  Caches::Private& own() const { return caches_.privates[hart_]; }

  unsigned hart_;
  Caches& caches_;
  Devices& devices_;
  std::deque<Entry> buffer_;
  std::array<Mapping, 4> first_tlb_;
  std::array<Mapping, 32> second_tlb_;
  Access last_load_;
  Access last_clean_;
  Access last_uncached_store_;
  Word replaced_uncached_ = 0;
  Word last_uncached_ = 0;
  Word divided_at_ = 0;
  Word last_frame_ = kNowhere;
  Word flushed_tlb_at_ = 0;
  Word last_second_half_ = 0;
  Word split_at_ = 0;
  unsigned split_streak_ = 0;
};

}  // namespace small_system
