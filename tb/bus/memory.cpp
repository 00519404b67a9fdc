#include "bus/memory.h"

#include <cstring>

#include "i2e/base/random.h"

namespace i2e::bus {

Beat Beat::on(const Wire& data, const Wire& strobe_pins) {
  Beat beat;
  data.get_bytes(beat.bytes.data());
  for (unsigned lane = 0; lane < data.bits() / 8; lane += 8)
    beat.strobes[lane / 8] = strobe_pins.part(lane, 8).get_or(0xff);
  return beat;
}

Beat Beat::of(unsigned lane, unsigned size, Word value, Word noise) {
  Beat beat;
  for (unsigned at = 0; at < kWidestBus; at += sizeof noise)
    std::memcpy(&beat.bytes[at], &noise, sizeof noise);
  std::memcpy(&beat.bytes[lane], &value, size);
  for (unsigned at = lane; at < lane + size; ++at) beat.strobes[at / 8] |= 1 << at % 8;
  return beat;
}

void Beat::put(const Wire& data, const Wire& strobe_pins) const {
  data.set_bytes(bytes.data());
  for (unsigned lane = 0; lane < strobe_pins.bits(); lane += 8)
    strobe_pins.part(lane, 8).set(strobes[lane / 8]);
}

bool Beat::keep_only(unsigned first, unsigned end, unsigned width) {
  bool was_inside = true;
  for (unsigned lane = 0; lane < width; ++lane) {
    if ((lane >= first && lane < end) || !has(lane)) continue;
    strobes[lane / 8] ^= 1 << lane % 8;
    was_inside = false;
  }
  return was_inside;
}

Word Beat::value(unsigned lane, unsigned size) const {
  Word word = 0;
  std::memcpy(&word, &bytes[lane], size);
  return word;
}

Word Beat::digest(unsigned width) const {
  Word sum = 0;
  for (unsigned lane = 0; lane < width; ++lane) sum = 257 * sum + (has(lane) ? 1 + bytes[lane] : 0);
  return sum;
}

std::uint8_t& Memory::at(Addr address) {
  const auto [page, is_new] = pages_.try_emplace(address / kPageBytes);
  for (Addr offset = 0; is_new && offset < kPageBytes; offset += sizeof(Word)) {
    const Addr place = page->first * kPageBytes + offset;
    const Word word = filler ? filler(place) : Random::derive(place, 0);
    std::memcpy(&page->second[offset], &word, sizeof word);
  }
  return page->second[address % kPageBytes];
}

Beat Memory::read(Addr address, unsigned width) {
  address &= -Addr{width};
  if (on_read) on_read(address);
  Beat beat;
  std::memcpy(beat.bytes.data(), &at(address), width);
  return beat;
}

void Memory::write(Addr address, unsigned width, const Beat& beat) {
  address &= -Addr{width};
  std::uint8_t* const bytes = &at(address);
  for (unsigned lane = 0; lane < width; ++lane) {
    if (!beat.has(lane)) continue;
    bytes[lane] = beat.bytes[lane];
    std::erase_if(reservations_,
                  [&](const Reservation& one) { return address + lane - one.address < one.size; });
  }
  if (on_write) on_write(address, beat, width);
}

void Memory::reserve(Owner owner, Addr address, unsigned size) {
  claim(owner, address, size);
  reservations_.push_back({owner, address, size});
}

bool Memory::claim(Owner owner, Addr address, unsigned size) {
  const auto found = std::ranges::find(reservations_, owner, &Reservation::owner);
  if (found == reservations_.end()) return false;
  const bool holds = address >= found->address && address + size <= found->address + found->size;
  reservations_.erase(found);
  return holds;
}

void Memory::clear() {
  pages_.clear();
  reservations_.clear();
  promised.clear();
}

}  // namespace i2e::bus
