#include "i2e/stress/script.h"

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <utility>

namespace i2e::stress {
namespace {

Feature feature_of(Spelling spelling, unsigned size) {
  using enum Feature;
  constexpr std::array kFromCompressedOn = {
      compressed, vector,     vector,      block_zero, block_clean, block_clean, block_invalidate,
      prefetch,   prefetch,   prefetch,    traps,      traps,       traps,       paging,
      interrupts, interrupts, changed_code};
  if (spelling == Spelling::floating) return size == 4 ? single_float : double_float;
  return kFromCompressedOn[static_cast<unsigned>(spelling) -
                           static_cast<unsigned>(Spelling::compressed)];
}

// Follows the threads as far as their signals let them go.
void drop_endless_waits(Script& script) {
  std::map<CellId, std::int64_t> counts;
  std::vector<std::size_t> done(script.threads.size());
  for (bool has_moved = true;;) {
    bool may_drop = !std::exchange(has_moved, false);
    for (std::size_t core = 0; core < done.size(); ++core) {
      std::vector<Action>& thread = script.threads[core];
      for (std::size_t& at = done[core]; at < thread.size(); ++at, has_moved = true) {
        const Action& action = thread[at];
        if (action.type == Action::signal) counts[action.cell] = action.value;
        if (action.type != Action::await || counts[action.cell] >= action.value) continue;
        if (!std::exchange(may_drop, false)) break;
        thread[at] = {Action::close};
      }
    }
    // A whole pass that could drop one, and found none, is the last.
    if (!has_moved && may_drop) return;
  }
}

// An invalidation may lose another thread's store, which its own cbo.clean comes too early for.
void flush_shared_blocks(Script& script) {
  const auto block_of = [&](unsigned cell) {
    return script.cells[cell].address / script.cache_block;
  };
  std::map<Addr, std::uint64_t> writers;
  for (std::size_t core = 0; core < script.threads.size(); ++core) {
    for (const Action& action : script.threads[core]) {
      const bool writes = action.writes() || action.spelling == Spelling::block_zero ||
                          (action.type > Action::skip_if_even && action.accesses_cell());
      for (unsigned cell = 0; writes && cell < script.cells_of(action); ++cell)
        writers[block_of(action.cell + cell)] |= Word{1} << core;
    }
  }
  for (std::size_t core = 0; core < script.threads.size(); ++core) {
    for (Action& action : script.threads[core]) {
      if (action.spelling == Spelling::block_invalidate &&
          (writers[block_of(action.cell)] & ~(Word{1} << core)) != 0)
        action.spelling = Spelling::block_flush;
    }
  }
}

template <class Test>
bool has_action(const Script& script, Test test) {
  return std::ranges::any_of(script.threads,
                             [&](const auto& thread) { return std::ranges::any_of(thread, test); });
}

// Follows a thread, to tell which of kSequences each action ends.
class Sequences {
 public:
  Features ended_by(const Action& action) const {
    if (action.type == Action::load) return open_ & Features{Feature::load_after_atomic};
    return is_atomic(action) ? open_ & Features{Feature::atomic_after_store} : Features();
  }

  void add(const Action& action) {
    // A fence that may have been skipped parts nothing after its region.
    if (action.type >= Action::skip_if_even) open_ = open_ | std::exchange(at_branch_, {});
    if (action.type == Action::skip_if_even) at_branch_ = open_;
    if (action.type == Action::fence && action.ordering == kFullFence) open_ = {};
    if (action.type == Action::store) open_ = open_ | Features{Feature::atomic_after_store};
    if (is_atomic(action)) open_ = open_ | Features{Feature::load_after_atomic};
  }

 private:
  static bool is_atomic(const Action& action) {
    return (action.type >= Action::amo && action.type <= Action::sc) ||
           action.type == Action::retry || action.is_lock();
  }

  Features open_, at_branch_;
};

}  // namespace

unsigned Script::cells_of(const Action& action) const {
  if (!action.accesses_cell()) return 0;
  if (action.selects) return 2;
  if (action.offset == 0 && action.elements == 1) return 1;
  const unsigned size = size_of(action), step = action.stride != 0 ? action.stride : size;
  return 1 + (action.offset + (action.elements - 1) * step + size - 1) / cells[action.cell].size;
}

Script tidied(Script script) {
  if (has_action(script, [](const Action& one) { return one.type == Action::await; }))
    drop_endless_waits(script);
  if (has_action(script,
                 [](const Action& one) { return one.spelling == Spelling::block_invalidate; }))
    flush_shared_blocks(script);
  std::erase_if(script.threads, [](const std::vector<Action>& thread) { return thread.empty(); });
  std::vector<bool> used(script.cells.size());
  for (const std::vector<Action>& thread : script.threads) {
    for (const Action& action : thread) {
      std::fill_n(used.begin() + action.cell, script.cells_of(action), true);
    }
  }
  std::vector<CellId> names(used.size());
  CellId kept = 0;
  for (std::size_t cell = 0; cell < used.size(); ++cell) {
    names[cell] = kept;
    if (used[cell]) script.cells[kept++] = script.cells[cell];
  }
  script.cells.resize(kept);
  for (std::vector<Action>& thread : script.threads) {
    for (Action& action : thread) {
      action.cell = action.accesses_cell() ? names[action.cell] : 0;
      if (action.spelling == Spelling::interrupt) action.value %= std::ssize(script.threads);
    }
  }
  return script;
}

Features features_of(const Script& script, const Action& action) {
  using enum Feature;
  Features used;
  const auto add = [&used](bool is_used, Feature feature) {
    if (is_used) used = used | Features{feature};
  };
  const Ordering order = action.ordering;
  const bool is_plain = action.type <= Action::store;
  const bool is_access = action.type <= Action::sc;
  if (action.type == Action::fence) return {fence_feature(order)};
  add(action.type == Action::amo, amoswap + static_cast<unsigned>(action.op));
  add(action.type == Action::lr || action.type == Action::sc, lr_sc);
  const unsigned size = action.accesses_cell() ? script.size_of(action) : 0;
  add(action.is_lock(), locks);
  add(action.type == Action::retry, retries);
  add(action.type == Action::await, polling);
  add(action.type == Action::signal && !order.is_fence(), lone_stores);
  add(action.delay != 0, late_operands);
  add(is_access && action.offset % size != 0, misaligned);
  add(size != 0 && script.cells[action.cell].is_uncached, uncached);
  add(action.route != Route::usual, action.route == Route::synonym ? synonyms : remaps);
  if (action.spelling != Spelling::plain) add(true, feature_of(action.spelling, size));
  add(order.acquire, is_plain ? load_acquire : acquire);
  add(order.release, is_plain ? store_release : release);
  add(action.size != 0, overlap);
  add(action.size != 0, byte + std::countr_zero(action.size));
  add(is_access && action.address_source != 0, address_dependency);
  add(is_access && action.data_source != 0, data_dependency);
  add(action.type == Action::skip_if_even, control_dependency);
  return used;
}

Features features_of(const Script& script) {
  Features used = script.is_paged ? Features{Feature::paging} : Features();
  for (const std::vector<Action>& thread : script.threads) {
    Sequences sequences;
    for (const Action& action : thread) {
      used = used | features_of(script, action) | sequences.ended_by(action);
      sequences.add(action);
    }
  }
  return used;
}

Script fenced(Script script, Features unwanted) {
  if (unwanted.empty()) return script;
  for (std::vector<Action>& thread : script.threads) {
    Sequences sequences;
    for (std::size_t at = 0; at < thread.size(); sequences.add(thread[at++])) {
      if (!(sequences.ended_by(thread[at]) & unwanted).empty())
        thread.insert(thread.begin() + at, {.type = Action::fence, .ordering = kFullFence});
    }
  }
  return script;
}

}  // namespace i2e::stress
