#include "system/bring_up.h"

#include <fmt/format.h>

#include <chrono>
#include <cstring>

#include "i2e/base/input_error.h"
#include "i2e/riscv/source/source_reader.h"

namespace i2e::bench {
namespace {

constexpr std::pair<std::string_view, std::string_view> kProbeSource[] = {
#include "probe_source.inc"
};

constexpr std::uint32_t kMark = 0x5e2a71c3;
constexpr Addr kScratch = 0x1800, kLinesAt = 0x3000, kLine = 64;
constexpr unsigned kRounds = 16, kRoundLength = 8, kLinesShift = 2;

// One run of probe.S.
class Attempt {
 public:
  Attempt(Bench& bench, const target::Target& target, const AddressMap& map)
      : bench_(bench), map_(map), arrivals_(target.harts) {
    riscv::Assembler out(map.xlen, map.entry);
    riscv::SourceReader reader(out);
    for (const auto& [name, value] : {std::pair<const char*, Word>{"HARTS", target.harts},
                                      {"IO", map.io + kWindow},
                                      {"MARK", kMark},
                                      {"SCRATCH", map.entry + kScratch},
                                      {"LINES_AT", map.entry + kLinesAt},
                                      {"ROUNDS", kRounds},
                                      {"LINES_SHIFT", kLinesShift}})
      reader.define(name, static_cast<std::int64_t>(value));
    reader.read("lla t0, park\ncsrw mtvec, t0\n", "the probe");
    reader.read(target.start.text + '\n', "--start");
    reader.read(kProbeSource[0].second, "probe.S");
    bench.start(map, std::move(out).finish().bytes, 1);
  }

  // Until all harts are done, or the buses have been silent for long.
  void run() {
    constexpr std::uint64_t kLongestBoot = 200'000, kLongestSilence = 70'000,
                            kLongestRun = 2'000'000, kSettling = 200;
    bus::Memory& memory = bench_.world.memory;
    const std::uint64_t& cycle = bench_.world.cycle;
    std::uint64_t end = kLongestBoot;
    std::set<Addr> seen;
    memory.on_read = [&](Addr address) {
      first_read = first_read.value_or(address);
      runs_program |= address - map_.entry < kLine;
      if (seen.insert(address).second && !is_done()) end = cycle + kLongestSilence;
    };
    memory.on_write = [&](Addr, const bus::Beat&, unsigned) {
      const bool was_done = is_done();
      for (unsigned hart = 0; hart < arrivals_.size(); ++hart) {
        for (unsigned step = 0; step < kSteps; ++step) {
          if (arrivals_[hart][step] == 0 && is_marked(map_.io + kWindow + hart * kLine + 4 * step))
            arrivals_[hart][step] = cycle + 1;
        }
      }
      if (!was_done) end = cycle + (is_done() ? kSettling : kLongestSilence);
    };
    while (cycle < std::min(end, kLongestRun) && !(stop = bench_.take_stop()) &&
           !starts_within_ram())
      bench_.step();
    memory.on_read = nullptr;
    memory.on_write = nullptr;
  }

  bool starts_within_ram() const {
    return first_read && *first_read > map_.entry && *first_read - map_.ram.base < map_.ram.size;
  }
  bool is_done() const { return first_late(kSteps - 1) == arrivals_.size(); }
  // The lowest hart that has not come so far.
  unsigned first_late(unsigned step) const {
    return std::ranges::find(arrivals_, 0, [step](const auto& cycles) { return cycles[step]; }) -
           arrivals_.begin();
  }
  bool is_heard() const {
    return std::ranges::any_of(arrivals_, [](const auto& cycles) { return cycles[0] != 0; });
  }

  bool writes_through() const {
    for (Addr line = 0; line < arrivals_.size() << kLinesShift; ++line) {
      if (!is_marked(map_.entry + kLinesAt + line * kLine)) return false;
    }
    return true;
  }

  unsigned cycles_per_instruction() const {
    std::uint64_t longest = 0;
    for (const auto& cycles : arrivals_)
      longest = std::max(longest, cycles[1] - std::min(cycles[0], cycles[1]));
    return 2 + longest / kRounds / kRoundLength;
  }

  std::optional<Addr> first_read;
  bool runs_program = false;
  std::optional<std::string> stop;

 private:
  static constexpr unsigned kSteps = 3;

  bool is_marked(Addr address) const {
    std::uint32_t word = 0;
    std::memcpy(&word, &bench_.world.memory.at(address), sizeof word);
    return word == kMark;
  }

  Bench& bench_;
  const AddressMap& map_;
  std::vector<std::array<std::uint64_t, kSteps>>
      arrivals_;  // of each hart: the cycle of each step, or 0
};

void require_life(const Attempt& attempt, const AddressMap& map) {
  if (attempt.stop) throw InputError("it stops the simulation: " + *attempt.stop);
  if (!attempt.first_read)
    throw InputError(
        "it reads nothing after its reset. Are the clocks and resets right, and does an input need "
        "--tie, or a bus --map?");
  if (!attempt.runs_program)
    throw InputError(fmt::format(
        "it reads a jump at {:#x}, and then never the program at {:#x}. Is --ram right, and --isa?",
        *attempt.first_read, map.entry));
}

}  // namespace

Survey bring_up(Bench& bench, const target::Target& target, std::optional<Addr> io) {
  constexpr Addr kPage = 4096, kRoom = 1 << 24;
  Survey survey = {{target.isa.xlen, {target.ram_base, target.ram_size}, target.ram_base}};
  AddressMap& map = survey.map;
  std::vector<Addr> places = {0x10000000, 0xf0000000, 0x60000000, 0x20000000,
                              0xa0000000, 0x40000000, 0x80000000, 0x3000000};
  std::erase_if(places, [&](Addr place) {
    return place + kRoom > map.ram.base && place < map.ram.base + map.ram.size;
  });
  if (io) places = {*io};
  for (std::size_t index = 0; index < places.size(); ++index) {
    map.io = places[index];
    const auto began = std::chrono::steady_clock::now();
    Attempt attempt(bench, target, map);
    attempt.run();
    if (attempt.starts_within_ram() && map.entry == map.ram.base) {
      map.entry = (*attempt.first_read + kLine + kPage) & -kPage;
      --index;
      continue;
    }
    require_life(attempt, map);
    if (!attempt.is_heard()) continue;
    if (!attempt.is_done()) {
      const unsigned hart = attempt.first_late(0);
      throw InputError(hart < target.harts
                           ? fmt::format("hart {} never starts. Is --harts right, and does a "
                                         "hart's number or enable need --tie?",
                                         hart)
                           : fmt::format("hart {} hangs in a loop of a load, a store and a fence",
                                         attempt.first_late(2)));
    }
    survey.first_read = attempt.first_read.value_or(0);
    survey.writes_through = attempt.writes_through();
    survey.cycles_per_instruction = attempt.cycles_per_instruction();
    survey.cycles_per_second =
        static_cast<double>(bench.world.cycle) /
        std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    survey.breach = bench.world.breach;
    return survey;
  }
  throw InputError(
      fmt::format("it starts the program, but no store to {} comes out on a bus. --io names 16 MiB "
                  "that it does not cache",
                  io ? fmt::format("{:#x}", *io) : "the usual addresses of devices"));
}

}  // namespace i2e::bench
