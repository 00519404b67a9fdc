#include "i2e/stress/shrinker.h"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <utility>

#include "i2e/program/litmus_reader.h"
#include "i2e/program/semantics.h"
#include "i2e/stress/design/litmus_run.h"
#include "i2e/stress/saved_failure.h"

namespace i2e::stress {
namespace {

constexpr std::uint64_t kTotalEffort = 4'000'000;
constexpr std::uint64_t kFirstEffort = 4'000;  // for one candidate
constexpr std::uint64_t kBatchForEachRun = 3'000;
constexpr unsigned kReadableSize = 8;
// How many times as long as it should take a candidate may run, before it counts as a hang.
constexpr unsigned kPatience = 5;

bool is_hang(const Finding& finding) {
  return finding.cause == "deadlock" || finding.cause == "livelock" || finding.cause == "hang" ||
         finding.cause == "starvation";
}

std::uint64_t first_runs(const Traits& traits) {
  return std::max<std::uint64_t>(traits.batch / kBatchForEachRun / traits.rounds, 1) *
         traits.rounds;
}

using OnSmaller = std::function<void(const Failing&)>;

class Shrinker {
 public:
  Shrinker(Design& design, const Setup& setup, Failing failing, const OnSmaller& on_smaller)
      : design_(design),
        on_smaller_(on_smaller),
        setup_(setup),
        can_(setup.abilities()),
        best_(std::move(failing)),
        good_seed_(best_.trial.seed),
        runs_(first_runs(setup.traits())),
        hang_(is_hang(best_.seen.finding)) {}

  Failing run() && {
    const Failing original = best_;
    design_.set_patience(kPatience);
    if (hang_ && !can_.counts_time) shorten_waits();
    if (!keep_culprits() && !best_.seen.last_pc.empty()) keep_window();
    // A rare failure needs more tries for each candidate, which a common one should not pay for.
    for (; effort_ <= 64 * kFirstEffort; effort_ *= 4) {
      while (keep_culprits() || drop_groups() || drop_runs() || simplify()) {
      }
      if (memory_instructions(lower(best_.script)) <= kReadableSize) break;
      narrow_buffers();
    }
    // Few candidates are left, so each can have the tries that a rare failure needs.
    if (!can_.repeats_trials && effort_ == kFirstEffort) {
      effort_ *= 4;
      while (drop_runs() || simplify()) {
      }
    }
    renumber();
    move_cells();
    if (hang_ && !can_.counts_time) {
      // A busy host can make a short wait look like a hang.
      design_.set_patience(4 * kPatience);
      good_seed_ = best_.trial.seed;
      if (!try_series(best_.script, best_.runs)) best_ = original;
    }
    design_.set_patience(0);
    return std::move(best_);
  }

 private:
  // Each candidate that hangs costs a wait of several times its length. So find how few runs will
  // do, and halve the program before anything else.
  void shorten_waits() {
    for (std::uint64_t runs = 2; runs < runs_; runs *= 2) {
      if (!try_series(best_.script, runs)) continue;
      runs_ = 2 * runs;
      break;
    }
    drop_runs();
  }

  // Only the actions that the checker names, with the fences and what the accesses depend on.
  bool keep_culprits() {
    if (best_.seen.culprits.empty()) return false;
    Script candidate = best_.script;
    for (std::size_t core = 0; core < candidate.threads.size(); ++core) {
      const std::vector<Pc>& culprits = best_.seen.culprits[core];
      std::vector<Action> kept;
      Pc end = 0;
      for (const Action& action : best_.script.threads[core]) {
        const Pc start = std::exchange(end, end + length_of(best_.script, action));
        const auto next = std::ranges::lower_bound(culprits, start);
        if (next == culprits.end()) break;
        if (*next < end || (!kept.empty() && !action.accesses_cell())) kept.push_back(action);
      }
      candidate.threads[core] = std::move(kept);
    }
    // Once is enough: the next failure of this script brings its own.
    best_.seen.culprits.clear();
    return attempt(std::move(candidate), 4 * effort_);
  }

  // What went wrong is usually close to where each core stood.
  void keep_window() {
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
  bool drop_groups() {
    bool shrunk = false;
    for (std::size_t span = best_.script.threads.size() / 2; span > 0; span /= 2) {
      for (std::size_t end = best_.script.threads.size(); end >= span; end -= span) {
        Script candidate = best_.script;
        candidate.threads.erase(candidate.threads.begin() + (end - span),
                                candidate.threads.begin() + end);
        shrunk |= attempt(std::move(candidate));
      }
    }
    // Of hundreds of cells, most go together.
    for (std::size_t span = std::bit_floor(best_.script.cells.size() / 8 + 1); span > 0;
         span /= 2) {
      for (std::size_t end = best_.script.cells.size(); end >= span;
           end = std::min(end - span, best_.script.cells.size())) {
        shrunk |= drop_all([&](const Action& one) {
          return one.accesses_cell() && one.cell < end && one.cell + span >= end;
        });
      }
    }
    for (unsigned type = Action::await + 1; type-- > 0;) {
      shrunk |= drop_all([type](const Action& one) { return one.type == type; });
    }
    for (const Ordering kind : features_of(best_.script).fences()) {
      shrunk |= drop_all([kind](const Action& one) { return one.ordering == kind; });
    }
    return shrunk;
  }

  bool drop_all(const std::function<bool(const Action&)>& unwanted) {
    Script candidate = best_.script;
    for (std::vector<Action>& thread : candidate.threads) std::erase_if(thread, unwanted);
    return attempt(std::move(candidate));
  }

  // Neighbouring actions of a thread, in runs of falling length.
  bool drop_runs() {
    bool shrunk = false;
    for (std::size_t length = 256; length > 0; length /= 2) {
      for (std::size_t core = best_.script.threads.size(); core-- > 0;) {
        for (std::size_t start = 0; core < best_.script.threads.size() &&
                                    start + length <= best_.script.threads[core].size();) {
          Script candidate = best_.script;
          const auto first = candidate.threads[core].begin() + start;
          candidate.threads[core].erase(first, first + length);
          const bool dropped = attempt(std::move(candidate));
          shrunk |= dropped;
          start += dropped ? 0 : length;
        }
      }
    }
    return shrunk;
  }

  // Takes dependencies and annotations away, widens accesses, and turns atomics into plain ones.
  bool simplify() {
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
    bool simplified = drop_settings();
    for (const Change change : kChanges) {
      // Most often no action needs it.
      Script all = best_.script;
      for (std::vector<Action>& thread : all.threads) std::ranges::for_each(thread, change);
      simplified |= attempt(std::move(all));
      for (std::size_t core = 0; core < best_.script.threads.size(); ++core) {
        for (std::size_t index = 0; index < best_.script.threads[core].size(); ++index) {
          Script candidate = best_.script;
          change(candidate.threads[core][index]);
          simplified |= attempt(std::move(candidate));
        }
      }
    }
    return simplified;
  }

  bool drop_settings() {
    Script unpaged = best_.script;
    unpaged.is_paged = false;
    for (std::vector<Action>& thread : unpaged.threads) {
      std::erase_if(thread, [](const Action& one) { return one.spelling == Spelling::sfence; });
      for (Action& action : thread) action.route = Route::usual;
    }
    const bool dropped = attempt(std::move(unpaged));
    Script cached = best_.script;
    for (Script::Cell& cell : cached.cells) cell.is_uncached = false;
    return attempt(std::move(cached)) || dropped;
  }

  // A fault that needs a full buffer needs fewer instructions with a smaller one.
  void narrow_buffers() {
    const std::span<const Buffer> buffers = setup_.buffers();
    for (std::size_t index = 0; index < buffers.size(); ++index) {
      if (!buffers[index].narrows) continue;
      for (unsigned fewer = 1; fewer < best_.trial.entries[index]; fewer *= 2) {
        Entries entries = best_.trial.entries;
        entries[index] = fewer;
        try_seeds(best_.script, entries, effort_);
      }
    }
  }

  // Small values read better, and a register for each result lets a final state show them all.
  void renumber() {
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
    spent_ = 0;
    attempt(std::move(candidate), 4 * effort_);
    candidate = best_.script;
    for (std::vector<Action>& thread : candidate.threads) rename_results(thread);
    spent_ = 0;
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
    spent_ = 0;
    attempt(std::move(candidate), 4 * effort_);
  }

  static void rename_results(std::vector<Action>& thread) {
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

  bool attempt(Script candidate) { return attempt(std::move(candidate), effort_); }

  bool attempt(Script candidate, std::uint64_t effort) {
    candidate = tidied(std::move(candidate));
    if (candidate.cells.empty() || candidate == best_.script) return false;
    if (can_.repeats_trials) return try_seeds(std::move(candidate), best_.trial.entries, effort);
    if (spent_ >= kTotalEffort) return false;
    spent_ += effort;
    return try_series(std::move(candidate), effort / kFirstEffort * runs_);
  }

  bool fails_alike(const Seen& seen) const {
    return seen.finding.status == Status::failed && seen.is_of_the_program &&
           is_hang(seen.finding) == hang_;
  }

  // As try_seeds, where only a whole series can be run again.
  bool try_series(Script candidate, std::uint64_t runs) {
    const Program program = program_for(setup_, candidate);
    Series series = series_of(setup_, program, {good_seed_, best_.trial.entries}, runs);
    // Each run of a trial has its own copy of the cells, and a wide program has room for few.
    while (!design_.fits(program, series[0])) {
      series.runs = runs = series[0].rounds / 2;
      if (runs == 0) return false;
    }
    design_.foresee({series});
    design_.load(program);
    for (std::uint64_t index = 0; index < series.size(); ++index) {
      const Seen& seen = design_.run(series[index]);
      if (seen.finding.status == Status::ok) continue;
      if (!fails_alike(seen)) return false;
      good_seed_ = series[index].seed;
      best_ = {std::move(candidate), series.first, runs, seen};
      if (on_smaller_) on_smaller_(best_);
      return true;
    }
    return false;
  }

  // Takes the candidate if some seed makes it fail as the original did.
  bool try_seeds(Script candidate, Entries entries, std::uint64_t effort) {
    const Program program = lower(candidate);
    design_.load(program);
    // A seed keeps its biases whatever the program, so the last good one comes first.
    const std::uint64_t end = std::min(spent_ + effort, kTotalEffort);
    for (std::uint64_t seed = best_.trial.seed; spent_ < end; seed = ++fresh_seed_) {
      const Seen& seen = design_.run({seed, entries});
      spent_ += seen.retired + kRunOverhead;
      if (fails_alike(seen)) {
        best_ = {std::move(candidate), {seed, entries}, 1, seen};
        return true;
      }
    }
    return false;
  }

  static constexpr std::uint64_t kRunOverhead = 4;

  Design& design_;
  const OnSmaller& on_smaller_;
  const Setup& setup_;
  Abilities can_;
  Failing best_;
  std::uint64_t good_seed_;  // of the last trial of a series that failed
  std::uint64_t runs_;       // of a series, at the first effort
  bool hang_;
  std::uint64_t effort_ = kFirstEffort;
  std::uint64_t spent_ = 0;
  std::uint64_t fresh_seed_ = 0;
};

}  // namespace

Failing shrink(Design& design, const Setup& setup, Failing failing, const OnSmaller& on_smaller) {
  return Shrinker(design, setup, std::move(failing), on_smaller).run();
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
