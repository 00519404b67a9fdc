#include "i2e/stress/shrinker.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace i2e::stress {
namespace {

constexpr std::uint64_t kTotalEffort = 4'000'000;
constexpr std::uint64_t kFirstEffort = 4'000;  // for one candidate
constexpr unsigned kReadableSize = 10;

bool is_hang(const Finding& finding) {
  return finding.cause == "deadlock" || finding.cause == "livelock";
}

Script without_unused(Script script) {
  std::erase_if(script.threads, [](const std::vector<Action>& thread) { return thread.empty(); });
  std::vector<bool> used(script.cells.size());
  for (const std::vector<Action>& thread : script.threads) {
    for (const Action& action : thread) {
      if (action.accesses_cell()) used[action.cell] = true;
      if (action.selects) used[action.cell + 1] = true;
    }
  }
  for (std::size_t cell = used.size(); cell-- > 0;) {
    if (used[cell]) continue;
    script.cells.erase(script.cells.begin() + cell);
    for (std::vector<Action>& thread : script.threads) {
      for (Action& action : thread) action.cell -= action.cell > cell ? 1 : 0;
    }
  }
  return script;
}

class Shrinker {
 public:
  Shrinker(Design& design, bool has_sizes, Failing failing, const Seen& seen)
      : design_(design),
        has_sizes_(has_sizes),
        best_(std::move(failing)),
        last_pc_(seen.last_pc),
        hang_(is_hang(seen.finding)) {}

  Failing run() && {
    if (!last_pc_.empty()) keep_window();
    // A rare failure needs more tries for each candidate, which a common one should not pay for.
    for (; effort_ <= 64 * kFirstEffort; effort_ *= 4) {
      while (drop_groups() || drop_runs() || simplify()) {
      }
      if (memory_instructions(lower(best_.script)) <= kReadableSize) break;
      if (has_sizes_) narrow_buffers();
    }
    renumber();
    return std::move(best_);
  }

 private:
  // What went wrong is usually close to where each core stood.
  void keep_window() {
    std::vector<std::size_t> stood;
    for (CoreId core = 0; core < best_.script.threads.size(); ++core) {
      const std::vector<Action>& thread = best_.script.threads[core];
      std::size_t index = 0;
      for (Pc pc = 0; index < thread.size() && pc < last_pc_[core]; ++index) {
        pc += length_of(thread[index]);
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
    for (std::size_t cell = best_.script.cells.size(); cell-- > 0;) {
      shrunk |=
          drop_all([cell](const Action& one) { return one.accesses_cell() && one.cell == cell; });
    }
    for (unsigned type = Action::close + 1; type-- > 0;) {
      shrunk |= drop_all([type](const Action& one) { return one.type == type; });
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

  // Takes dependencies away, and turns atomics into plain accesses.
  bool simplify() {
    using Change = void (*)(Action&);
    static constexpr std::array<Change, 5> kChanges = {
        [](Action& one) { one.selects = false; },
        [](Action& one) { one.address_source = one.selects ? one.address_source : 0; },
        [](Action& one) { one.data_source = 0; },
        [](Action& one) { one.type = one.type == Action::lr ? Action::load : one.type; },
        [](Action& one) {
          if (one.type != Action::amo && one.type != Action::sc) return;
          one.type = Action::store;
          one.result = 0;
        }};
    bool simplified = false;
    for (const Change change : kChanges) {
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

  // A fault that needs a full buffer needs fewer instructions with a smaller one.
  void narrow_buffers() {
    for (const auto size : {&Sizes::store_buffer, &Sizes::request_buffer, &Sizes::segment}) {
      for (unsigned entries = 1; entries < best_.trial.sizes.*size; entries *= 2) {
        Sizes sizes = best_.trial.sizes;
        sizes.*size = entries;
        try_seeds(best_.script, sizes, effort_);
      }
    }
  }

  // Small values read better.
  void renumber() {
    Script candidate = best_.script;
    std::uint16_t next = 0;
    for (std::vector<Action>& thread : candidate.threads) {
      for (Action& action : thread) action.value = action.value == 0 ? 0 : next++ % 2047 + 1;
    }
    spent_ = 0;
    attempt(std::move(candidate));
  }

  bool attempt(Script candidate) { return attempt(std::move(candidate), effort_); }

  bool attempt(Script candidate, std::uint64_t effort) {
    candidate = without_unused(std::move(candidate));
    if (candidate.cells.empty() || candidate.threads == best_.script.threads) return false;
    return try_seeds(std::move(candidate), best_.trial.sizes, effort);
  }

  // Takes the candidate if some seed makes it fail as the original did.
  bool try_seeds(Script candidate, Sizes sizes, std::uint64_t effort) {
    const Program program = lower(candidate);
    design_.load(program);
    // A seed keeps its biases whatever the program, so the last good one comes first.
    const std::uint64_t end = std::min(spent_ + effort, kTotalEffort);
    for (std::uint64_t seed = best_.trial.seed; spent_ < end; seed = ++fresh_seed_) {
      const Seen& seen = design_.run({seed, sizes});
      spent_ += seen.retired + kRunOverhead;
      if (seen.finding.status == Status::failed && is_hang(seen.finding) == hang_) {
        best_ = {std::move(candidate), {seed, sizes}};
        return true;
      }
    }
    return false;
  }

  static constexpr std::uint64_t kRunOverhead = 4;

  Design& design_;
  bool has_sizes_;
  Failing best_;
  std::vector<Pc> last_pc_;
  bool hang_;
  std::uint64_t effort_ = kFirstEffort;
  std::uint64_t spent_ = 0;
  std::uint64_t fresh_seed_ = 0;
};

}  // namespace

Failing shrink(Design& design, const Setup& setup, Failing failing, const Seen& seen) {
  return Shrinker(design, setup.has_sizes(), std::move(failing), seen).run();
}

unsigned memory_instructions(const Program& program) {
  unsigned count = 0;
  for (const Thread& thread : program.threads) {
    count += std::ranges::count_if(thread.code,
                                   [](const Instruction& ins) { return ins.kind != Kind::nm; });
  }
  return count;
}

}  // namespace i2e::stress
