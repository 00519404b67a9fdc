#pragma once

// Messages to and from the packed structs of rtl/i2e_pkg.sv: four 64-bit fields from the lowest
// bit, and the narrow ones in the last word.

#include <array>
#include <cstring>

#include "i2e/machine/message.h"

namespace i2e {

inline constexpr unsigned kMessageWords = 9;
inline constexpr unsigned kMessageBits = 32 * kMessageWords;

inline Word wide_field(const std::uint32_t* pins, unsigned index) {
  Word value = 0;
  std::memcpy(&value, pins + 2 * index, sizeof value);
  return value;
}

inline void set_wide_fields(std::uint32_t* pins, const std::array<Word, 4>& fields) {
  std::memcpy(pins, fields.data(), sizeof fields);
}

template <class Message>
std::uint32_t identity_bits(const Message& message) {
  return static_cast<std::uint32_t>(message.kind) | (message.slot & 63U) << 3 |
         (message.core & 63U) << 9;
}

template <class Message>
Message message_with_identity(std::uint32_t bits) {
  return {.kind = static_cast<Kind>(bits & 7),
          .slot = static_cast<Slot>(bits >> 3 & 63),
          .core = static_cast<CoreId>(bits >> 9 & 63)};
}

inline void put(std::uint32_t* pins, const Request& request) {
  set_wide_fields(pins, {request.address, request.data, request.compare, request.tag});
  pins[8] = identity_bits(request) | (request.size & 15U) << 15 |
            (static_cast<std::uint32_t>(request.op) & 15U) << 19;
}

inline Request sample_request(const std::uint32_t* pins) {
  auto request = message_with_identity<Request>(pins[8]);
  request.size = pins[8] >> 15 & 15;
  request.op = static_cast<Op>(pins[8] >> 19 & 15);
  request.address = wide_field(pins, 0);
  request.data = wide_field(pins, 1);
  request.compare = wide_field(pins, 2);
  request.tag = wide_field(pins, 3);
  return request;
}

// How many older stores a store buffer has merged into the request.
inline unsigned sample_merged(const std::uint32_t* pins) { return pins[8] >> 23 & 15; }

inline void put(std::uint32_t* pins, const Response& response) {
  set_wide_fields(pins,
                  {response.address, response.value, response.from, response.written.value_or(0)});
  pins[8] = identity_bits(response) | static_cast<std::uint32_t>(response.origin) << 15 |
            std::uint32_t{response.failed} << 17 |
            std::uint32_t{response.written.has_value()} << 18 | (response.size & 15U) << 19;
}

inline Response sample_response(const std::uint32_t* pins) {
  auto response = message_with_identity<Response>(pins[8]);
  response.origin = static_cast<Origin>(pins[8] >> 15 & 3);
  response.failed = (pins[8] >> 17 & 1) != 0;
  response.size = pins[8] >> 19 & 15;
  response.address = wide_field(pins, 0);
  response.value = wide_field(pins, 1);
  response.from = wide_field(pins, 2);
  if ((pins[8] >> 18 & 1) != 0) response.written = wide_field(pins, 3);
  return response;
}

}  // namespace i2e
