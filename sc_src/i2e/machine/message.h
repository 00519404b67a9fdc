#pragma once

#include <cstdint>
#include <optional>

#include "i2e/base/event.h"
#include "i2e/base/extent.h"
#include "i2e/machine/slots.h"
#include "i2e/program/instruction.h"

namespace i2e {

// The paper's reqLd, reqSt and reqCom, and the atomics.
struct Request {
  Kind kind = Kind::load;
  Op op = Op::swap;       // of an AMO
  std::uint8_t size = 8;  // in bytes
  Slot slot = 0;          // chosen by the sender to recognise the response
  CoreId core = 0;
  Addr address = 0;
  Word data = 0;
  Word compare = 0;  // of a compare-and-swap
  Tag tag = kNoTag;  // of what it writes

  constexpr Extent bytes() const { return {address, size}; }
  bool operator==(const Request&) const = default;
};

enum class Origin : std::uint8_t { memory, store_buffer, segment };

// The paper's respLd, respSt and respCom. The first four fields and the size repeat the request.
struct Response {
  Kind kind = Kind::load;
  Slot slot = 0;
  CoreId core = 0;
  Addr address = 0;
  Word value = 0;
  Tag from = kNoTag;  // of the store that wrote all of `value`, if one did
  Origin origin = Origin::memory;
  bool failed = false;  // of an SC
  std::uint8_t size = 8;
  std::optional<Word> written;  // by an AMO, where the memory tells

  constexpr Extent bytes() const { return {address, size}; }
  bool operator==(const Response&) const = default;
};

constexpr Response response_to(const Request& request, Word value = 0, Tag from = kNoTag,
                               Origin origin = Origin::memory) {
  return {request.kind, request.slot, request.core, request.address, value,
          from,         origin,       false,        request.size};
}

constexpr bool answers(const Response& response, const Request& request) {
  return request.slot == response.slot && request.kind == response.kind &&
         request.core == response.core && request.address == response.address;
}

// What a monitor reports when the store writes memory. Without a size, it has that of its store.
constexpr Observation perform_of(const Request& store, std::uint8_t size = 0) {
  return {.event = {.kind = EventKind::perform,
                    .size = size,
                    .core = store.core,
                    .address = store.address,
                    .written = store.data,
                    .tag = store.tag}};
}

}  // namespace i2e
