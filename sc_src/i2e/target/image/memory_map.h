#pragma once

#include "i2e/target/target_file.h"

namespace i2e::target {

inline constexpr Addr kPageBytes = 4096;

// Where an image's arena lies, which holds the copies of the locations, and how it is mapped for a
// race under paging. The image is below it and its page tables. runtime/paging.S fills those.
class MemoryMap {
 public:
  static constexpr Addr kMostMappedPages = 510;

  // `mapped_bytes` is 0 if no race runs under paging. A Linux program has its arena in its own
  // segment instead.
  MemoryMap(const Target& target, Addr arena_bytes, Addr mapped_bytes);

  Addr arena() const { return arena_; }
  Addr image_end() const { return is_paged() ? tables() : arena_; }

  bool is_paged() const { return mapped_pages_ != 0; }
  Addr mapped_pages() const { return mapped_pages_; }
  Addr tables() const { return arena_ - kTables * kPageBytes; }
  // Entries of the root table: each maps 2^slot_shift() bytes.
  unsigned slot_shift() const { return word_ == 8 ? 30 : 22; }
  Addr first_slot() const { return ram_base_ >> slot_shift(); }
  Addr last_slot() const { return (arena_ + mapped_pages_ * kPageBytes) >> slot_shift(); }
  Addr window_slot() const { return window_slot_; }

  // Neighbouring pages change places, so that an access across two needs both translations.
  static constexpr Addr kSwap = kPageBytes;
  // But for that: from an address in the arena to its usual virtual one, and from that to its
  // synonym.
  Addr to_virtual() const { return window(0) - arena_; }
  Addr to_synonym() const { return window(1) + kPageBytes - window(0); }
  // The page that a thread remaps, and its entry.
  Addr own_page(CoreId thread) const { return window(2) + thread * kPageBytes; }
  Addr own_entry(CoreId thread) const { return arena_ - kPageBytes + thread * word_; }

 private:
  static constexpr Addr kTables = 5;

  Addr window(Addr index) const {
    return (window_slot_ << slot_shift()) + index * kPageBytes / word_ * kPageBytes;
  }

  Addr word_;
  Addr ram_base_;
  Addr arena_;
  Addr mapped_pages_;
  Addr window_slot_ = 0;
};

}  // namespace i2e::target
