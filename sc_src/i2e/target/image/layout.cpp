#include "i2e/target/image/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <set>

#include "i2e/base/input_error.h"
#include "i2e/base/random.h"
#include "i2e/program/semantics.h"

namespace i2e::target {
namespace {

constexpr Addr kLineBytes = 64;
constexpr Addr kPageBytes = 4096;
constexpr unsigned kMostRowBytes = 2040;  // so that an offset reaches each word

bool has_result(const Instruction& ins) { return is_access(ins.kind) && ins.kind != Kind::store; }

// Unless the test pins them or has arrays, its locations are evenly spaced and may go anywhere.
bool may_move(const std::vector<Location>& locations) {
  constexpr Addr kUnpinned = 0x5a5b0000;
  for (std::size_t index = 0; index < locations.size(); ++index) {
    if (locations[index].address != kUnpinned + index * kLocationSpacing) return false;
  }
  return true;
}

// The least with which no two copies share a line.
Addr stride_for(const std::vector<Addr>& offsets, unsigned copies) {
  std::set<Addr> distances;
  for (const Addr from : offsets) {
    for (const Addr to : offsets) {
      if (to / kLineBytes > from / kLineBytes)
        distances.insert(to / kLineBytes - from / kLineBytes);
    }
  }
  Addr lines = 1;
  const auto collides = [&](Addr distance) {
    return distance % lines == 0 && distance / lines < copies;
  };
  while (std::ranges::any_of(distances, collides)) ++lines;
  return lines * kLineBytes;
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
    jumps_indirectly_ |= std::ranges::count(thread.code, Flow::indirect, &Instruction::flow) != 0;
    const auto is_lost = [](const Instruction& ins) { return has_result(ins) && ins.rd == 0; };
    records_reads_ &= !may_loop(thread.code) && std::ranges::none_of(thread.code, is_lost) &&
                      !pointers_escape(thread);
  }
  for (const Location& location : locations) records_reads_ &= !location_at(location.initial);

  for (const Thread& thread : program.threads) {
    std::set<unsigned> results;
    for (Pc pc = 0; pc < thread.code.size(); ++pc) {
      const Instruction& ins = thread.code[pc];
      if (records_reads_ ? has_result(ins) : ins.rd != 0)
        results.insert(records_reads_ ? pc : ins.rd);
    }
    results_.emplace_back(results.begin(), results.end());
    if (row_size(results_.size() - 1) * isa.word() > kMostRowBytes) {
      refuse(fmt::format("on this target a thread records at most {} reads and locations",
                         kMostRowBytes / isa.word() - 1));
    }
  }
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
  // Branches only go forward here, so one pass finds all.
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
  return results_[thread].size() + kept + 1;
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

Placement::Placement(const Layout& layout, const Trial& trial, Addr reach) {
  const std::vector<Location>& locations = layout.program().locations;
  Random random(Random::derive(trial.seed, 0));
  start = kLineBytes * random.below(kPageBytes / kLineBytes);
  if (may_move(locations)) {
    Addr spacing = random.pick<Addr>({8, kLineBytes, kLineBytes, 2 * kLineBytes, kPageBytes});
    if (spacing * locations.size() > reach) spacing = kLineBytes;
    for (std::size_t index = 0; index < locations.size(); ++index)
      offsets.push_back(index * spacing);
    random.shuffle(offsets);
  } else {
    const Addr first = locations[0].address / kLineBytes * kLineBytes;
    for (const Location& location : locations) offsets.push_back(location.address - first);
  }
  const Addr span = offsets.empty() ? 0 : std::ranges::max(offsets);
  if (span > std::min<Addr>(4 * reach, 1 << 30)) {
    throw InputError(layout.program().file, 0,
                     "its locations lie further apart than the target's RAM allows");
  }
  stride = stride_for(offsets, trial.rounds);
  end = start + span + trial.rounds * stride;
}

}  // namespace i2e::target
