#include "bus/axi.h"

namespace i2e::bus {

const Bus& axi() {
  using namespace axi4;
  using enum Role::Need;
  // clang-format off
  static constexpr auto kRoles = std::to_array<Role>({
      {"arvalid", true, to_read, true}, {"arready", false, to_read}, {"araddr", true, to_read},
      {"arid", true}, {"arlen", true}, {"arsize", true}, {"arburst", true}, {"arlock", true},
      {"arcache", true},
      {"awvalid", true, to_write, true}, {"awready", false, to_write}, {"awaddr", true, to_write},
      {"awid", true}, {"awlen", true}, {"awsize", true}, {"awburst", true}, {"awlock", true},
      {"awcache", true}, {"awatop", true},
      {"wvalid", true, to_write}, {"wready", false, to_write}, {"wdata", true, to_write},
      {"wstrb", true}, {"wlast", true},
      {"bvalid", false, to_write}, {"bready", true}, {"bid", false}, {"bresp", false},
      {"rvalid", false, to_read}, {"rready", true}, {"rdata", false, to_read},
      {"rid", false}, {"rresp", false}, {"rlast", false}});
  // clang-format on
  static_assert(kRoles.size() == kRLast + 1);
  static const Bus bus = {"AXI4",           kRoles, {pin(kAr, kAddr), pin(kAw, kAddr)},
                          {kRData, kWData}, kWStrb, make_server,
                          make_driver};
  return bus;
}

}  // namespace i2e::bus
