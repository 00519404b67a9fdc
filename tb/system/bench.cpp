#include "system/bench.h"

#include <cstring>

#include "i2e/base/input_error.h"
#include "i2e/riscv/assembler.h"

namespace i2e::bench {
namespace {

// Its length is a power of two, so that every aligned address starts one.
std::string jump_to(const AddressMap& map) {
  constexpr Reg kT0 = 5;
  riscv::Assembler out(map.xlen, 0);
  out.constant(kT0, map.entry);
  out.emit("jalr", {.rs1 = kT0});
  out.align_code(std::bit_ceil(out.next_address()));
  return std::move(out).finish().bytes;
}

}  // namespace

AddressMap AddressMap::of(const Manifest& manifest) {
  std::vector<Word> numbers;
  for (const std::string& text : manifest.all("address_map"))
    numbers.push_back(std::strtoull(text.c_str(), nullptr, 10));
  if (numbers.size() != 5 || (numbers[0] != 32 && numbers[0] != 64))
    throw InputError("it is no bench; `i2e target` builds one");
  return {static_cast<unsigned>(numbers[0]), {numbers[1], numbers[2]}, numbers[3], numbers[4]};
}

void AddressMap::note_in(Manifest& manifest) const {
  std::vector<std::string>& numbers = manifest.notes["address_map"] = {};
  for (const Word number : {Word{xlen}, ram.base, ram.size, entry, io})
    numbers.push_back(std::to_string(number));
}

Bench::Bench(const std::string& path, const Manifest& manifest)
    : model_(path, "TOP"),
      wiring_(model_.nets(manifest), manifest.all("ties"), manifest.all("maps")) {
  world.may = bus::freedoms_without(manifest.all("without"));
  wiring_.require_controls();
  wiring_.require_whole(true);
}

void Bench::start(const AddressMap& map, std::string_view program, std::uint64_t seed,
                  const std::string& wave) {
  constexpr unsigned kResetCycles = 64;
  world.ranges = {map.ram};
  world.memory.filler = [map, jump = jump_to(map)](Addr address) {
    Word word = Random::derive(address, 0);
    if (address < map.entry || address - map.ram.base >= map.ram.size)
      std::memcpy(&word, &jump[address % jump.size()], sizeof word);
    return word;
  };
  world.start(seed);
  for (std::size_t at = 0; at < program.size(); ++at) world.memory.at(map.entry + at) = program[at];
  servers_.clear();
  for (const bus::Port& port : wiring_.ports) {
    if (port.is_manager) servers_.push_back(port.bus->serve(port, world));
  }
  model_.power_on(0);
  model_.set_checks(false, true);
  if (!wave.empty()) model_.record(wave), time_ = 0;
  // An asynchronous reset needs an edge.
  wiring_.hold_reset(false);
  half_cycle(false);
  wiring_.hold_reset(true);
  for (unsigned edge = 0; edge < 2 * kResetCycles; ++edge) {
    wiring_.set_test_clocks(edge % 2 != 0);
    half_cycle(edge % 2 != 0);
  }
  wiring_.hold_reset(false);
  model_.take_stop();
  model_.set_checks(true, true);
}

}  // namespace i2e::bench
