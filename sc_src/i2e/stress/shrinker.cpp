#include "i2e/stress/shrinker.h"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <utility>

#include "i2e/program/litmus_reader.h"
#include "i2e/program/semantics.h"
#include "i2e/stress/candidates.h"
#include "i2e/stress/saved_failure.h"
#include "i2e/stress/usual_forms.h"

namespace i2e::stress {
namespace {

constexpr std::uint64_t kFirstEffort = Candidates::kFirstEffort;
constexpr unsigned kReadableSize = 8;
constexpr std::uint8_t kLongDelay = 5;

// Each pass offers the ways to make the best program smaller, and goes on from one that is taken.
class Shrinker {
 public:
  Shrinker(Candidates& candidates, const Setup& setup)
      : candidates_(candidates), setup_(setup), can_(setup.abilities()), best_(candidates.best) {}

  void run(bool seeks_usual_form) {
    if (kind_of(best_.seen.finding) == FailureKind::hang && !can_.counts_time) {
      candidates_.shorten_waits();
      settle(&Shrinker::drop_runs);
    }
    if (!settle(&Shrinker::keep_culprits)) settle(&Shrinker::keep_window);
    // A rare failure needs more tries for each candidate, which a common one should not pay for.
    for (; effort_ <= 64 * kFirstEffort; effort_ *= 4) {
      while (settle(&Shrinker::keep_culprits) || settle(&Shrinker::drop_groups) ||
             settle(&Shrinker::drop_runs) || settle(&Shrinker::unroll_loops) ||
             settle(&Shrinker::simplify)) {
      }
      if (memory_instructions(lower(best_.script)) <= kReadableSize) break;
      narrow_buffers();
    }
    // Few candidates are left, so each can have the tries that a rare failure needs.
    if (!can_.repeats_trials && effort_ == kFirstEffort) {
      effort_ *= 4;
      while (settle(&Shrinker::drop_runs) || settle(&Shrinker::simplify)) {
      }
      effort_ = kFirstEffort;
    }
    if (seeks_usual_form && memory_instructions(lower(best_.script)) <= 2 * kReadableSize) {
      candidates_.renew_effort();
      effort_ = 4 * kFirstEffort;
      while (settle(&Shrinker::take_usual_form)) {
        while (settle(&Shrinker::drop_runs) || settle(&Shrinker::simplify)) {
        }
      }
    }
    for (const auto pass :
         {&Shrinker::renumber_values, &Shrinker::rename_results, &Shrinker::move_cells}) {
      candidates_.renew_effort();
      settle(pass);
    }
  }

 private:
  bool settle(void (Shrinker::*pass)()) { return candidates_.settle(std::bind_front(pass, this)); }
  bool attempt(Script candidate) { return attempt(std::move(candidate), effort_); }
  bool attempt(Script candidate, std::uint64_t effort) {
    return candidates_.offer(std::move(candidate), effort);
  }

  // The actions that the checker names: alone, and then with more and more of what leads to them.
  void keep_culprits() {
    if (best_.seen.culprits.size() != best_.script.threads.size()) return;
    for (const std::size_t lead : {0, 1, 4, 16, 256}) {
      Script candidate = best_.script;
      for (std::size_t core = 0; core < candidate.threads.size(); ++core)
        candidate.threads[core] = culprits_of(core, lead);
      if (attempt(candidate) || (lead == 0 && attempt(slowed(std::move(candidate)), 2 * effort_)))
        return;
    }
  }

  // Most cycles have an access that passes an earlier one. A late address gives it the time.
  Script slowed(Script script) const {
    if (!setup_.features().has(Feature::late_operands) ||
        memory_instructions(lower(best_.script)) <= kReadableSize)
      return script;
    for (std::vector<Action>& thread : script.threads) {
      if (thread.size() > 1 && thread[0].type <= Action::sc && !thread[0].selects) {
        thread[0].delay = kLongDelay;
        thread[0].delays_data = false;
      }
    }
    return script;
  }

  // With no `lead`, only fences and what the accesses depend on stay between them.
  std::vector<Action> culprits_of(std::size_t core, std::size_t lead) const {
    const std::vector<Pc>& culprits = best_.seen.culprits[core];
    std::vector<Action> before, kept;
    Pc end = 0;
    for (const Action& action : best_.script.threads[core]) {
      const Pc start = std::exchange(end, end + length_of(best_.script, action));
      const auto next = std::ranges::lower_bound(culprits, start);
      if (next == culprits.end()) break;
      if (*next >= end && kept.empty()) {
        before.push_back(action);
      } else if (*next < end || lead != 0 || !action.accesses_cell()) {
        kept.push_back(action);
      }
    }
    kept.insert(kept.begin(), before.end() - std::min(lead, before.size()), before.end());
    return kept;
  }

  // What went wrong is usually close to where each core stood.
  void keep_window() {
    if (best_.seen.last_pc.empty()) return;
    std::vector<std::size_t> stood;
    for (CoreId core = 0; core < best_.script.threads.size(); ++core) {
      const std::vector<Action>& thread = best_.script.threads[core];
      std::size_t index = 0;
      for (Pc pc = 0; index < thread.size() && pc < best_.seen.last_pc[core]; ++index) {
        pc += length_of(best_.script, thread[index]);
      }
      stood.push_back(index);
    }
    for (const std::size_t reach : {6, 16, 48, 512}) {
      Script candidate = best_.script;
      for (std::size_t core = 0; core < stood.size(); ++core) {
        std::vector<Action>& thread = candidate.threads[core];
        thread.resize(std::min(thread.size(), stood[core] + std::min<std::size_t>(reach, 24)));
        thread.erase(thread.begin(), thread.begin() + (stood[core] - std::min(stood[core], reach)));
      }
      if (attempt(std::move(candidate), 4 * effort_)) return;
    }
  }

  // Whole threads, then all actions on a cell, then all of a type.
  void drop_groups() {
    for (std::size_t span = best_.script.threads.size() / 2; span > 0; span /= 2) {
      for (std::size_t end = best_.script.threads.size(); end >= span; end -= span) {
        Script candidate = best_.script;
        candidate.threads.erase(candidate.threads.begin() + (end - span),
                                candidate.threads.begin() + end);
        attempt(std::move(candidate));
      }
    }
    // Of hundreds of cells, most go together.
    for (std::size_t span = std::bit_floor(best_.script.cells.size() / 8 + 1); span > 0;
         span /= 2) {
      for (std::size_t end = best_.script.cells.size(); end >= span;
           end = std::min(end - span, best_.script.cells.size())) {
        drop_all([&](const Action& one) {
          return one.accesses_cell() && one.cell < end && one.cell + span >= end;
        });
      }
    }
    for (unsigned type = Action::await + 1; type-- > 0;) {
      drop_all([type](const Action& one) { return one.type == type; });
    }
    for (const Ordering kind : features_of(best_.script).fences()) {
      drop_all([kind](const Action& one) { return one.ordering == kind; });
    }
  }

  void drop_all(const std::function<bool(const Action&)>& unwanted) {
    Script candidate = best_.script;
    for (std::vector<Action>& thread : candidate.threads) std::erase_if(thread, unwanted);
    attempt(std::move(candidate));
  }

  // Neighbouring actions of a thread, in runs of falling length.
  void drop_runs() {
    for (std::size_t length = 256; length > 0; length /= 2) {
      for (std::size_t core = best_.script.threads.size(); core-- > 0;) {
        for (std::size_t start = 0; core < best_.script.threads.size() &&
                                    start + length <= best_.script.threads[core].size();) {
          Script candidate = best_.script;
          const auto first = candidate.threads[core].begin() + start;
          candidate.threads[core].erase(first, first + length);
          start += attempt(std::move(candidate)) ? 0 : length;
        }
      }
    }
  }

  // One turn of a loop, as the instructions that it is made of.
  void unroll_loops() {
    for (std::size_t core = 0; core < best_.script.threads.size(); ++core) {
      for (std::size_t at = 0;
           core < best_.script.threads.size() && at < best_.script.threads[core].size(); ++at) {
        Script candidate = best_.script;
        if (!candidate.threads[core][at].is_lock()) unroll(candidate.threads[core], at);
        attempt(std::move(candidate));
      }
    }
    // Locks go together. Once its release is dropped, one that is unrolled would hang the others.
    Script candidate = best_.script;
    for (std::vector<Action>& thread : candidate.threads) {
      for (std::size_t at = 0; at < thread.size(); ++at) {
        if (thread[at].is_lock()) unroll(thread, at);
      }
    }
    attempt(std::move(candidate));
  }

  static void unroll(std::vector<Action>& thread, std::size_t at) {
    const std::vector<Action> turn = one_turn_of(thread[at]);
    if (!turn.empty()) thread.insert(thread.erase(thread.begin() + at), turn.begin(), turn.end());
  }

  static std::vector<Action> one_turn_of(const Action& loop) {
    const auto access = [&](Action::Type type, std::int64_t value) {
      return Action{.type = type,
                    .cell = loop.cell,
                    .result = type == Action::store
                                  ? Reg{0}
                                  : Reg(kResultRegisters - (type == Action::sc ? 1 : 0)),
                    .size = loop.size,
                    .offset = loop.offset,
                    .value = value};
    };
    const Action fence = {.type = Action::fence,
                          .ordering = loop.ordering.is_fence() ? loop.ordering : kReconcile};
    const Action commit = {.type = Action::fence, .ordering = kCommit};
    switch (loop.type) {
      case Action::retry: return {access(Action::lr, 0), access(Action::sc, loop.value)};
      case Action::lock_with_amo:
        return {access(Action::amo, 1), fence, commit, access(Action::store, 0)};
      case Action::lock_with_lr_sc:
        return {access(Action::lr, 0), access(Action::sc, 1), fence, commit,
                access(Action::store, 0)};
      case Action::signal: return {access(Action::store, loop.value), fence};
      case Action::await: return {access(Action::load, 0), fence};
      default: return {};
    }
  }

  // Takes dependencies and annotations away, widens accesses, and turns atomics into plain ones.
  void simplify() {
    using Change = void (*)(Action&);
    static constexpr auto kChanges = std::to_array<Change>(
        {[](Action& one) { one.route = Route::usual; },
         [](Action& one) {
           if (one.type > Action::store) return;
           one.spelling = Spelling::plain;
           if (one.type == Action::load && one.result == 0) one.result = 1;
           one.elements = 1;
           one.stride = 0;
         },
         [](Action& one) { one.delay = 0, one.delays_data = false; },
         [](Action& one) { one.selects = false; },
         [](Action& one) { one.address_source = one.selects ? one.address_source : 0; },
         [](Action& one) { one.data_source = 0; },
         [](Action& one) { one.ordering = one.type > Action::sc ? one.ordering : Ordering(); },
         [](Action& one) { one.ordering.acquire = one.ordering.acquire && one.type == Action::lr; },
         [](Action& one) { one.ordering.release = one.ordering.release && one.type == Action::sc; },
         [](Action& one) { one.op = one.type == Action::amo ? Op::swap : one.op; },
         [](Action& one) {
           if (one.spelling != Spelling::plain) return;
           one.size = one.offset = 0;
           one.is_unsigned = false;
         },
         [](Action& one) {
           if (one.type != Action::lr) return;
           one.type = Action::load;
           one.ordering = {};
         },
         [](Action& one) {
           if (one.type != Action::amo && one.type != Action::sc) return;
           one.type = Action::store;
           one.result = 0;
           one.ordering = {};
         }});
    drop_settings();
    for (const Change change : kChanges) {
      // Most often no action needs it.
      Script all = best_.script;
      for (std::vector<Action>& thread : all.threads) std::ranges::for_each(thread, change);
      attempt(std::move(all));
      for (std::size_t core = 0; core < best_.script.threads.size(); ++core) {
        for (std::size_t index = 0; index < best_.script.threads[core].size(); ++index) {
          Script candidate = best_.script;
          change(candidate.threads[core][index]);
          attempt(std::move(candidate));
        }
      }
    }
  }

  void take_usual_form() {
    for (Script& form : usual_forms_of(best_.script, setup_.features())) {
      if (attempt(std::move(form), 2 * effort_)) return;
    }
  }

  void drop_settings() {
    Script unpaged = best_.script;
    unpaged.is_paged = false;
    for (std::vector<Action>& thread : unpaged.threads) {
      std::erase_if(thread, [](const Action& one) { return one.spelling == Spelling::sfence; });
      for (Action& action : thread) action.route = Route::usual;
    }
    attempt(std::move(unpaged));
    Script cached = best_.script;
    for (Script::Cell& cell : cached.cells) cell.is_uncached = false;
    attempt(std::move(cached));
  }

  // A fault that needs a full buffer needs fewer instructions with a smaller one.
  void narrow_buffers() {
    const std::span<const Buffer> buffers = setup_.buffers();
    for (std::size_t index = 0; index < buffers.size(); ++index) {
      if (!buffers[index].narrows) continue;
      for (unsigned fewer = 1; fewer < best_.trial.entries[index]; fewer *= 2) {
        Entries entries = best_.trial.entries;
        entries[index] = fewer;
        candidates_.offer(entries, effort_);
      }
    }
  }

  // Small values read better.
  void renumber_values() {
    Script candidate = best_.script;
    const bool overlaps = features_of(candidate).has(Feature::overlap);
    std::int64_t next = 0;
    for (std::vector<Action>& thread : candidate.threads) {
      for (Action& action : thread) {
        if (!action.writes()) continue;
        const unsigned size = action.size != 0 ? action.size : candidate.cells[action.cell].size;
        const Word in_each_byte = truncate((next % 255 + 1) * Word{0x0101010101010101}, size);
        action.value = overlaps || size == 1 ? to_signed(in_each_byte, std::max(size, 4U))
                                             : next % kLargestImmediate + 1;
        ++next;
      }
    }
    attempt(std::move(candidate), 4 * effort_);
  }

  // A register for each result lets a final state show them all.
  void rename_results() {
    Script candidate = best_.script;
    for (std::vector<Action>& thread : candidate.threads) rename_results_of(thread);
    attempt(std::move(candidate), 4 * effort_);
  }

  // Plain addresses, at most a line apart, show that no bit of them matters.
  void move_cells() {
    // A block that is cleared must keep clear of locks and counts.
    if (features_of(best_.script).has(Feature::block_zero)) return;
    Script candidate = best_.script;
    for (std::size_t cell = 0; cell < candidate.cells.size(); ++cell) {
      const Addr gap =
          cell == 0 ? 0 : best_.script.cells[cell].address - best_.script.cells[cell - 1].address;
      candidate.cells[cell].address =
          cell == 0 ? kPlainAddress
                    : candidate.cells[cell - 1].address + std::min(gap, kLocationSpacing);
    }
    attempt(std::move(candidate), 4 * effort_);
  }

  static void rename_results_of(std::vector<Action>& thread) {
    if (std::ranges::count_if(thread, &Action::result) > kResultRegisters) return;
    std::array<Reg, kResultRegisters + 1> names = {};
    Reg last = 0;
    for (Action& action : thread) {
      action.address_source = names[action.address_source];
      action.data_source = names[action.data_source];
      action.selects &= action.address_source != 0;
      if (action.result == 0) continue;
      Reg& name = names[action.result];
      if (action.op != Op::compare_swap || name == 0) name = ++last;
      action.result = name;
    }
  }

  Candidates& candidates_;
  const Setup& setup_;
  Abilities can_;
  Failing& best_;
  std::uint64_t effort_ = kFirstEffort;
};

}  // namespace

FailureKind kind_of(const Finding& finding) {
  const std::string& cause = finding.cause;
  return cause == "deadlock" || cause == "livelock" || cause == "hang" || cause == "starvation"
             ? FailureKind::hang
         : cause == "trap"     ? FailureKind::trap
         : cause == "bus-rule" ? FailureKind::bus_rule
                               : FailureKind::wrong_value;
}

bool is_failure(const Finding& finding) {
  return finding.status == Status::failed || kind_of(finding) == FailureKind::trap;
}

Failing shrink(Design& design, const Setup& setup, Failing failing, const Shrinking& how,
               const std::function<void(const Failing&)>& on_smaller) {
  Candidates candidates(design, setup, failing, how, on_smaller);
  Shrinker(candidates, setup).run(how.seeks_usual_form);
  // A busy host can make a short wait look like a hang.
  const bool is_sure = candidates.confirm() || kind_of(failing.seen.finding) != FailureKind::hang;
  return std::move(is_sure ? candidates.best : failing);
}

bool still_fails(Design& design, const Setup& setup, const Failing& failing, const Script& other,
                 const Shrinking& how) {
  Candidates candidates(design, setup, failing, how, {});
  return other == failing.script ||
         candidates.settle([&] { candidates.offer(other, 8 * kFirstEffort); });
}

Program program_for(const Setup& setup, const Script& script) {
  if (setup.abilities().repeats_trials) return lower(script);
  return parse_litmus(litmus_text(script, "stress", ""), kTestFile).program;
}

unsigned memory_instructions(const Program& program) {
  unsigned count = 0;
  for (const Thread& thread : program.threads) {
    count += std::ranges::count_if(thread.code, [](const Instruction& ins) {
      return ins.ordering.is_fence() ||
             (ins.kind != Kind::nm && !ins.ordering.lowered && !ins.is_joined);
    });
  }
  return count;
}

}  // namespace i2e::stress
