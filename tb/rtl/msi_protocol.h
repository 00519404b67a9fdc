#pragma once

// The messages and states of rtl/i2e_msi_pkg.sv, and the coverage point of each transition.

#include <array>
#include <initializer_list>

#include "i2e/machine/coverage.h"
#include "rtl/pins.h"

namespace i2e::msi {

// The network carries a message as it is, and reads only its address.
using Message = VlWide<7>;

inline Addr address_of(const Message& message) { return wide_field(message, 0); }
inline std::uint8_t kind_of(const Message& message) { return message[6] & 15; }
inline Word value_of(const Message& message) { return wide_field(message, 1); }

enum class BackDoor : std::uint8_t { peek = 10, poke };

inline Message back_door(BackDoor kind, Addr address, Word value = 0) {
  Message message = {};
  set_wide_field(message, 0, address);
  set_wide_field(message, 1, value);
  set_wide_field(message, 2, kInitialTag);
  message[6] = static_cast<std::uint32_t>(kind);
  return message;
}

enum Line : std::uint8_t { kI, kS, kM, kIS, kIM, kSM, kSI, kMI, kII };
enum Directory : std::uint8_t { kDirI, kDirS, kDirM, kDirSI, kDirMS, kDirMI };

class Transitions {
 public:
  struct Row {
    std::uint8_t from;
    std::uint8_t to;
    Point point;
  };

  constexpr Transitions(std::initializer_list<Row> rows) {
    for (auto& row : points_) row.fill(Point::count);
    for (const Row& row : rows) points_[row.from][row.to] = row.point;
  }

  void count(unsigned from, unsigned to, Coverage& coverage) const {
    if (points_[from][to] != Point::count) coverage.hit(points_[from][to]);
  }

 private:
  std::array<std::array<Point, 16>, 16> points_ = {};
};

inline constexpr Transitions kLineTransitions = {
    {kI, kIS, Point::msi_i_to_is},
    {kI, kIM, Point::msi_i_to_im},
    {kS, kSM, Point::msi_s_to_sm},
    {kS, kSI, Point::msi_s_to_si},
    {kS, kI, Point::msi_s_to_i},
    {kM, kMI, Point::msi_m_to_mi},
    {kM, kS, Point::msi_m_to_s},
    {kM, kI, Point::msi_m_to_i},
    {kIS, kS, Point::msi_is_to_s},
    {kIM, kM, Point::msi_im_to_m},
    {kSM, kM, Point::msi_sm_to_m},
    {kSI, kI, Point::msi_si_to_i},
    {kMI, kI, Point::msi_mi_to_i},
    {kII, kI, Point::msi_ii_to_i},
    {kSM, kIM, Point::msi_upgrade_against_invalidation},
    {kSI, kII, Point::msi_eviction_against_invalidation},
    {kMI, kSI, Point::msi_eviction_against_downgrade},
    {kMI, kII, Point::msi_eviction_against_recall},
};

inline constexpr Transitions kDirectoryTransitions = {
    {kDirI, kDirS, Point::msi_directory_i_to_s},   {kDirI, kDirM, Point::msi_directory_i_to_m},
    {kDirS, kDirM, Point::msi_directory_s_to_m},   {kDirS, kDirI, Point::msi_directory_s_to_i},
    {kDirS, kDirSI, Point::msi_directory_s_to_si}, {kDirM, kDirI, Point::msi_directory_m_to_i},
    {kDirM, kDirMS, Point::msi_directory_m_to_ms}, {kDirM, kDirMI, Point::msi_directory_m_to_mi},
    {kDirSI, kDirI, Point::msi_directory_si_to_i}, {kDirSI, kDirS, Point::msi_directory_si_to_s},
    {kDirMS, kDirS, Point::msi_directory_ms_to_s}, {kDirMI, kDirI, Point::msi_directory_mi_to_i},
};

}  // namespace i2e::msi
