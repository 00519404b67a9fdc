#include "i2e/machine/memory.h"

#include <utility>

#include "i2e/program/semantics.h"

namespace i2e {

void Memory::reset(const Program& program) {
  cells_.assign(std::bit_ceil(2 * program.locations.size() + 2), {});
  used_ = 0;
  reservers_ = 0;
  for (const Location& location : program.locations) {
    put(location.address, location.initial, kInitialTag);
  }
}

Response Memory::serve(const Request& request) {
  if (request.kind == Kind::commit) return response_to(request);
  if (request.kind == Kind::store) {
    write(request, request.data);
    return response_to(request);
  }
  if (request.kind == Kind::sc) {
    Response response = response_to(request);
    response.failed = !is_reserved(request.core, request.address);
    reservers_ &= ~bit(request.core);
    if (!response.failed) write(request, request.data);
    return response;
  }
  const Cell old = read(request.address);
  Response response = response_to(request, old.value, old.tag);
  if (request.kind == Kind::amo) {
    response.written =
        amo_result(request.op, request.size, old.value, request.data, request.compare);
    write(request, *response.written);
  } else if (request.kind == Kind::lr) {
    if (reservations_.size() <= request.core) reservations_.resize(request.core + 1);
    reservations_[request.core] = request.address;
    reservers_ |= bit(request.core);
  }
  return response;
}

std::size_t Memory::probe(Addr address) const {
  const std::size_t last = cells_.size() - 1;
  std::size_t index = (address * 0x9e3779b97f4a7c15) >> 36 & last;
  while (cells_[index].used && cells_[index].address != address) index = (index + 1) & last;
  return index;
}

void Memory::put(Addr address, Word value, Tag tag) {
  Cell& cell = cells_[probe(address)];
  used_ += cell.used ? 0 : 1;
  cell = {address, value, tag, true};
  if (2 * used_ <= cells_.size()) return;
  for (const Cell& moved : std::exchange(cells_, std::vector<Cell>(2 * cells_.size()))) {
    if (moved.used) cells_[probe(moved.address)] = moved;
  }
}

void Memory::write(const Request& request, Word value) {
  put(request.address, value, request.tag);
  for (const Slot other : each(reservers_ & ~bit(request.core))) {
    if (reservations_[other] == request.address) reservers_ &= ~bit(other);
  }
}

}  // namespace i2e
