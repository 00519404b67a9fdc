#include "i2e/explore/rvwmo/terrain.h"

#include <algorithm>
#include <bitset>

#include "i2e/base/input_error.h"
#include "i2e/program/reader/known_accesses.h"
#include "i2e/program/semantics.h"

namespace i2e::rvwmo {

Terrain::Terrain(const Program& of, Model under)
    : program(of), model(under), footprints_(of.threads.size()) {
  if (!program.refusal_beyond_sc.empty()) throw InputError(program.refusal_beyond_sc);
  for (CoreId core = 0; core < program.threads.size(); ++core) {
    const Thread& thread = program.threads[core];
    std::size_t accesses = 0;
    for (const Instruction& ins : thread.code) {
      if (is_access(ins.kind)) ++accesses, unit = std::min<unsigned>(unit, ins.size);
    }
    Footprint& footprint = footprints_[core];
    for (const auto [pc, address] : reader::known_accesses(thread, core)) {
      footprint.accesses.emplace_back(address, &thread.code[pc]);
    }
    footprint.is_whole = footprint.accesses.size() == accesses;
  }
  for (const Location& location : program.locations) {
    for (const Addr byte : {location.address, location.address + width_of(location) - 1}) {
      if (words_.empty() || words_.back() < byte / 8) words_.push_back(byte / 8);
    }
  }
}

unsigned Terrain::width_of(const Location& location) const {
  const Addr room =
      &location == &program.locations.back() ? 8 : (&location)[1].address - location.address;
  return std::min<Addr>(room, program.width_of(location));
}

bool Terrain::is_private(CoreId core, Addr address, unsigned size, bool writes) const {
  for (CoreId other = 0; other < footprints_.size(); ++other) {
    if (other == core) continue;
    if (!footprints_[other].is_whole) return false;
    for (const auto& [at, ins] : footprints_[other].accesses) {
      const bool only_reads = ins->kind == Kind::load || ins->kind == Kind::lr;
      if ((writes || !only_reads) && at < address + size && address < at + ins->size) return false;
    }
  }
  return true;
}

bool Terrain::only_waits(CoreId core, Pc first, Pc pc) const {
  std::bitset<kMaxRegisters> written;
  std::bitset<kMaxRegisters> inherited;
  for (Pc at = first; at <= pc; ++at) {
    const Instruction& ins = program.threads[core].code[at];
    // A swap that finds a lock taken writes what it found.
    const bool may_repeat =
        ins.op == Op::swap || ins.op == Op::bit_or || ins.op == Op::compare_swap;
    if (ins.kind == Kind::store || (ins.kind == Kind::amo && !may_repeat)) return false;
    for (const Reg source : {ins.rs1, ins.rs2, ins.rs3})
      inherited[source] = inherited[source] || !written[source];
    written[ins.rd] = ins.rd != 0;
  }
  return (written & inherited).none();
}

std::vector<Word> Terrain::initial_memory() const {
  std::vector<Word> memory(words_.size());
  for (const Location& location : program.locations) {
    write(memory.data(), location.address, width_of(location), location.initial);
  }
  return memory;
}

std::size_t Terrain::word_of(Addr address) const {
  return std::ranges::lower_bound(words_, address / 8) - words_.begin();
}

Word Terrain::read(const Word* memory, Addr address, unsigned size) const {
  const std::size_t word = word_of(address);
  const unsigned offset = address % 8;
  Word value = memory[word] >> 8 * offset;
  if (offset + size > 8 && word + 1 < words_.size()) value |= memory[word + 1] << 8 * (8 - offset);
  return truncate(value, size);
}

void Terrain::write(Word* memory, Addr address, unsigned size, Word value) const {
  const unsigned offset = address % 8;
  const unsigned here = std::min(size, 8 - offset);
  const Word mask = truncate(~Word{0}, here) << 8 * offset;
  Word& word = memory[word_of(address)];
  word = (word & ~mask) | (value << 8 * offset & mask);
  if (here < size) write(memory, address + here, size - here, value >> 8 * here);
}

void Terrain::note_access(Addr address, unsigned size) {
  if (address % size == 0 || unit == 1) return;
  unit = 1;
  has_grown = true;
}

}  // namespace i2e::rvwmo
