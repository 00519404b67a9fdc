#pragma once

// Containers that empty in constant time and keep their memory, since a litmus run is over after a
// dozen events.

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "i2e/base/types.h"

namespace i2e::lockstep {

// Objects at stable addresses. take() returns one as its last user left it.
template <class T>
class Pool {
 public:
  T& take() {
    if (!free_.empty()) {
      T* item = free_.back();
      free_.pop_back();
      return *item;
    }
    if (used_ == items_.size()) grow();
    return *items_[used_++];
  }
  void give_back(T& item) { free_.push_back(&item); }
  void clear() {
    used_ = 0;
    free_.clear();
  }
  // Includes those given back.
  std::span<T* const> taken() const { return {items_.data(), used_}; }

 private:
  using Chunk = std::array<T, 64>;

  [[gnu::noinline]] void grow() {
    for (T& item : *chunks_.emplace_back(std::make_unique<Chunk>())) items_.push_back(&item);
  }

  std::vector<std::unique_ptr<Chunk>> chunks_;
  std::vector<T*> items_;
  std::vector<T*> free_;
  std::size_t used_ = 0;
};

// A hash table from an address. A slot of an earlier epoch is empty.
template <class T>
class AddressMap {
 public:
  T* find(Addr address) const {
    const Slot& slot = slots_[probe(address)];
    return is_live(slot) ? slot.item : nullptr;
  }
  void insert(Addr address, T& item) {
    // A small table is kept sparse, since each collision is a mispredicted branch.
    if (++count_ * (slots_.size() < kSmallTable ? 16 : 2) > slots_.size()) grow();
    slots_[probe(address)] = {address, epoch_, &item};
  }
  void clear() {
    ++epoch_;
    count_ = 0;
  }

 private:
  struct Slot {
    Addr address = 0;
    std::uint64_t epoch = 0;
    T* item = nullptr;
  };
  static constexpr std::size_t kSmallTable = 1 << 14;
  static constexpr unsigned kFirstBits = 8;

  bool is_live(const Slot& slot) const { return slot.epoch == epoch_; }

  std::size_t probe(Addr address) const {
    std::uint64_t hash = address * 0x9e3779b97f4a7c15;
    hash = (hash ^ (hash >> 32)) * 0xbf58476d1ce4e5b9;
    for (std::size_t i = hash >> shift_;; i = (i + 1) & (~std::uint64_t{0} >> shift_)) {
      const Slot& slot = slots_[i];
      if (slot.address == address || !is_live(slot)) return i;
    }
  }

  [[gnu::noinline]] void grow() {
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
    --shift_;
    for (const Slot& slot : old) {
      if (is_live(slot)) slots_[probe(slot.address)] = slot;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(std::size_t{1} << kFirstBits);
  unsigned shift_ = 64 - kFirstBits;
  std::size_t count_ = 0;
  std::uint64_t epoch_ = 1;
};

}  // namespace i2e::lockstep
