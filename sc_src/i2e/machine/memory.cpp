#include "i2e/machine/memory.h"

#include <utility>

#include "i2e/program/semantics.h"

namespace i2e {

Tag Memory::Doubleword::tag_of(Extent bytes) const {
  const Tag tag = tags[highest(has_tag & first_slots(bytes.offset() + 1))];
  for (const Slot lane : each(has_tag & bytes.lanes())) {
    if (tags[lane] != tag) return kNoTag;
  }
  return tag;
}

void Memory::Doubleword::write(Extent bytes, Word data, Tag tag) {
  value = bytes.written_into(value, data);
  if (const unsigned end = bytes.offset() + bytes.size(); end < 8) {
    tags[end] = tags[highest(has_tag & first_slots(end + 1))];
    has_tag |= bit(end);
  }
  has_tag = (has_tag & ~bytes.lanes()) | bit(bytes.offset());
  tags[bytes.offset()] = tag;
}

void Memory::reset(const Program& program) {
  words_.assign(std::bit_ceil(2 * program.locations.size() + 2), {});
  used_ = 0;
  reservers_ = 0;
  for (const Location& location : program.locations) {
    put({location.address, program.width_of(location)}, location.initial, kInitialTag);
  }
}

Response Memory::serve(const Request& request) {
  if (request.kind == Kind::commit) return response_to(request);
  if (request.kind == Kind::store) {
    write(request, request.data);
    return response_to(request);
  }
  const Extent bytes = request.bytes();
  if (request.kind == Kind::sc) {
    Response response = response_to(request);
    const Extent reserved = reservation(request.core);
    response.failed = !reserved.covers(bytes) || reserved.offset() != bytes.offset();
    reservers_ &= ~bit(request.core);
    if (!response.failed) write(request, request.data);
    return response;
  }
  const Doubleword& old = around(request.address);
  Response response = response_to(request, bytes.of(old.value), old.tag_of(bytes));
  if (request.kind == Kind::amo) {
    response.written =
        amo_result(request.op, request.size, response.value, request.data, request.compare);
    write(request, *response.written);
  } else if (request.kind == Kind::lr) {
    if (reservations_.size() <= request.core) reservations_.resize(request.core + 1);
    reservations_[request.core] = bytes;
    reservers_ |= bit(request.core);
  }
  return response;
}

Word Memory::peek(const Program& program, Addr address) const {
  const int index = program.find_location(address);
  const Extent bytes(address, index < 0 ? 8 : program.width_of(program.locations[index]));
  return bytes.of(around(address).value);
}

std::size_t Memory::probe(Addr doubleword) const {
  const std::size_t last = words_.size() - 1;
  std::size_t index = ((doubleword ^ doubleword >> 32) * 0x9e3779b97f4a7c15) >> 36 & last;
  while (words_[index].used && words_[index].address != doubleword) index = (index + 1) & last;
  return index;
}

void Memory::put(Extent bytes, Word value, Tag tag) {
  Doubleword& word = words_[probe(bytes.doubleword())];
  word.write(bytes, value, tag);
  if (std::exchange(word.used, true)) return;
  word.address = bytes.doubleword();
  if (2 * ++used_ <= words_.size()) return;
  for (const Doubleword& moved :
       std::exchange(words_, std::vector<Doubleword>(2 * words_.size()))) {
    if (moved.used) words_[probe(moved.address)] = moved;
  }
}

void Memory::write(const Request& request, Word value) {
  put(request.bytes(), value, request.tag);
  for (const Slot other : each(reservers_ & ~bit(request.core))) {
    if (reservations_[other].overlaps(request.bytes())) reservers_ &= ~bit(other);
  }
}

}  // namespace i2e
