#include "i2e/target/image/layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <set>

#include "i2e/base/input_error.h"
#include "i2e/base/random.h"
#include "i2e/program/semantics.h"
#include "i2e/target/image/memory_map.h"

namespace i2e::target {
namespace {

constexpr Addr kLineBytes = 64;

bool has_result(const Instruction& ins) {
  return (is_access(ins.kind) && ins.kind != Kind::store) || ins.spelling == Spelling::patch;
}

// Unless the test pins them or has arrays, its locations are evenly spaced and may go anywhere.
bool may_move(const std::vector<Location>& locations) {
  constexpr Addr kUnpinned = 0x5a5b0000;
  for (std::size_t index = 0; index < locations.size(); ++index) {
    if (locations[index].address != kUnpinned + index * kLocationSpacing) return false;
  }
  return true;
}

// The least multiple of `step` with which no two copies share a line of so many bytes.
Addr stride_for(const std::vector<Addr>& offsets, unsigned copies, Addr line, Addr step) {
  std::set<Addr> lines, distances;
  for (const Addr offset : offsets) lines.insert(offset / line);
  for (const Addr from : lines) {
    for (auto to = lines.upper_bound(from); to != lines.end(); ++to)
      distances.insert((*to - from) * line);
  }
  Addr stride = step;
  const auto collides = [&](Addr distance) {
    return distance % stride == 0 && distance / stride < copies;
  };
  while (std::ranges::any_of(distances, collides)) stride += step;
  return stride;
}

// Whether two locations lie side by side across the end of a page.
bool crosses_a_page(const std::vector<Location>& locations) {
  return std::ranges::adjacent_find(locations, [](const Location& one, const Location& next) {
           return next.address % kPageBytes == 0 && next.address - one.address <= sizeof(Word);
         }) != locations.end();
}

}  // namespace

Layout::Layout(const Program& program, const Isa& isa) : program_(&program) {
  const auto refuse = [&](const std::string& cause) { throw InputError(program.file, 0, cause); };
  if (!program.refusal_beyond_sc.empty()) throw InputError(program.refusal_beyond_sc);
  const std::vector<Location>& locations = program.locations;
  for (const Location& location : locations) {
    // Smaller numbers could not be told from pointers.
    if (location.address < kPageBytes || location.address >> (isa.xlen - 1) != 0) {
      refuse(fmt::format("on a target, {} cannot be pinned to {:#x}", location.name,
                         location.address));
    }
    Addr bytes = location.size != 0 ? std::min<Addr>(location.size, isa.word()) : isa.word();
    if (&location != &locations.back())
      bytes = std::min(bytes, (&location)[1].address - location.address);
    bytes_.push_back(
        std::min(std::bit_floor(bytes), Addr{1} << std::countr_zero(location.address)));
  }
  for (const Thread& thread : program.threads) {
    jumps_indirectly_ |= std::ranges::contains(thread.code, Flow::indirect, &Instruction::flow);
    // What an AMO read or an SC did is needed to know what memory holds.
    const auto is_lost = [](const Instruction& ins) {
      return has_result(ins) && ins.rd == 0 && ins.kind != Kind::load && ins.kind != Kind::lr;
    };
    const bool only_waits = program.loops != Program::Loops::any && !jumps_indirectly_;
    records_reads_ &= (only_waits || !may_loop(thread.code)) &&
                      std::ranges::none_of(thread.code, is_lost) && !pointers_escape(thread);
  }
  for (const Location& location : locations) records_reads_ &= !location_at(location.initial);

  for (const Thread& thread : program.threads) {
    std::set<unsigned> results;
    for (Pc pc = 0; pc < thread.code.size(); ++pc) {
      const Instruction& ins = thread.code[pc];
      if (ins.rd != 0 && (!records_reads_ || has_result(ins)))
        results.insert(records_reads_ ? pc : ins.rd);
    }
    results_.emplace_back(results.begin(), results.end());
  }
  takes_traps_ = spells(Spelling::faulting_lr, Spelling::illegal) ||
                 spells(Spelling::interrupt, Spelling::timer);
}

bool Layout::spells(Spelling first, Spelling last) const {
  return std::ranges::any_of(program_->threads, [&](const Thread& thread) {
    return std::ranges::any_of(thread.code, [&](const Instruction& ins) {
      return ins.spelling >= first && ins.spelling <= last;
    });
  });
}

// A pointer differs from round to round. That stays unseen while it is only added to and followed.
bool Layout::pointers_escape(const Thread& thread) const {
  std::uint64_t pointers = 0;
  const auto holds_one = [&](Reg reg, Word imm = 0) {
    return (pointers >> reg & 1) != 0 || location_at(imm);
  };
  for (Reg reg = 1; reg < thread.registers.size(); ++reg) {
    if (location_at(thread.registers[reg])) pointers |= Word{1} << reg;
  }
  // A loop that only waits carries nothing round, so one pass finds all.
  for (const Instruction& ins : thread.code) {
    const bool left = holds_one(ins.rs1, ins.imm1);
    const bool right = holds_one(ins.rs2, ins.imm2) || holds_one(ins.rs3);
    if (ins.kind != Kind::nm ? right
                             : (left || right) && (ins.op != Op::add || ins.flow != Flow::next))
      return true;
    if (ins.kind == Kind::nm && ins.rd != 0 && (left || right)) pointers |= Word{1} << ins.rd;
  }
  return false;
}

unsigned Layout::row_size(CoreId thread) const {
  const unsigned kept = (program_->locations.size() + threads() - 1 - thread) / threads();
  return results_[thread].size() + kept + (takes_traps_ ? 2 : 1);
}

std::optional<unsigned> Layout::location_at(Word value) const {
  const Location* const around = program_->location_around(value);
  if (around == nullptr) return std::nullopt;
  return around - program_->locations.data();
}

std::optional<std::pair<CoreId, Pc>> Layout::instruction_at(Word value) const {
  const Word thread = (value - kCodeBase) / kCodeBytesPerThread;
  const Word pc = (value - kCodeBase) % kCodeBytesPerThread / 4;
  if (!jumps_indirectly_ || value % 4 != 0 || thread >= threads() ||
      pc > program_->threads[thread].code.size()) {
    return std::nullopt;
  }
  return std::pair<CoreId, Pc>(thread, pc);
}

std::uint64_t Layout::round_cost() const {
  constexpr std::uint64_t kMeeting = 40;
  std::size_t longest = 0;
  for (const Thread& thread : program_->threads) longest = std::max(longest, thread.code.size());
  return longest + kMeeting;
}

Addr reach_of(const Target& target) {
  constexpr Addr kRoomy = 1 << 20, kMostOnRv32 = 1 << 29;
  const Addr reach = target.ram_size / (target.ram_size < kRoomy ? 4 : 2);
  return target.isa.xlen == 32 ? std::min(reach, kMostOnRv32) : reach;
}

Placement::Placement(const Layout& layout, const Trial& trial, const Target& target) {
  const Program& program = layout.program();
  const std::vector<Location>& locations = program.locations;
  const auto refuse = [&](const std::string& cause) { throw InputError(program.file, 0, cause); };
  const bool has_blocks = layout.spells(Spelling::block_zero, Spelling::block_invalidate);
  const Addr reach = reach_of(target),
             line = has_blocks ? std::max(kLineBytes, target.cache_block) : kLineBytes;
  const bool keeps_pages = crosses_a_page(locations) && 2 * trial.rounds * kPageBytes <= reach;
  Random random(Random::derive(trial.seed, 0));
  start = keeps_pages ? 0 : line * random.below(kPageBytes / line);
  if (may_move(locations) && (!has_blocks || locations.empty())) {
    Addr spacing = random.pick<Addr>({8, kLineBytes, kLineBytes, 2 * kLineBytes, kPageBytes});
    if (spacing * locations.size() > reach / 2) spacing = kLineBytes;
    for (std::size_t index = 0; index < locations.size(); ++index)
      offsets.push_back(index * spacing);
    random.shuffle(offsets);
  } else {
    const Addr first = locations[0].address & -(keeps_pages ? kPageBytes : line);
    for (const Location& location : locations) offsets.push_back(location.address - first);
  }
  Addr uncached = 0;
  std::vector<Addr> cached;
  for (std::size_t index = 0; index < locations.size(); ++index)
    locations[index].is_uncached ? void(offsets[index] = sizeof(Word) * uncached++)
                                 : cached.push_back(offsets[index]);
  if (uncached != 0 && (uncached * sizeof(Word) > kLineBytes ||
                        trial.rounds * kLineBytes > target.uncached_size || program.is_paged))
    refuse(
        fmt::format("it needs 'uncached' with {} bytes in the target file, and can have eight such "
                    "locations and no paging",
                    trial.rounds * kLineBytes));
  stride = stride_for(cached, trial.rounds, line, keeps_pages ? kPageBytes : line);
  end = start + (cached.empty() ? 0 : std::ranges::max(cached)) + trial.rounds * stride + line;
  if (program.is_paged) end = (end + 2 * kPageBytes - 1) & -(2 * kPageBytes);
  if (end > target.ram_size - target.ram_size / 8)
    refuse("its locations lie further apart than the target's RAM allows");
  if (program.is_paged && end > MemoryMap::kMostMappedPages * kPageBytes)
    refuse("under paging, its locations must lie within 1 MiB");
  if (program.is_paged && !target.real_core_features().has(Feature::paging))
    refuse(fmt::format("paging needs {}", key_for(Feature::paging)));
}

}  // namespace i2e::target
