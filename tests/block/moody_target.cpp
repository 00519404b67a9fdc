// A target with b_transport alone and one 64-bit port for all cores, at 0x80000000. MOOD in the
// environment says what is wrong with it.

#include <i2e/tlm_block.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <string>

namespace {

class MoodyTarget : public sc_core::sc_module, tlm::tlm_fw_transport_if<> {
 public:
  MoodyTarget(const sc_core::sc_module_name& name, std::string mood)
      : sc_module(name), mood_(std::move(mood)) {
    socket.bind(*this);
    std::cout << "chatter\n";
  }

  tlm::tlm_target_socket<64> socket;

 private:
  using Payload = tlm::tlm_generic_payload;

  void b_transport(Payload& payload, sc_core::sc_time& /*delay*/) override {
    // Its timing depends on all that it has ever done.
    wait(static_cast<double>(++accesses_ % 7 * 30), sc_core::SC_NS);
    unsigned char* const place = &bytes_.at(payload.get_address() - 0x80000000);
    if (payload.is_read()) std::memcpy(payload.get_data_ptr(), place, payload.get_data_length());
    const bool is_lost = mood_ == "forgetful" && *payload.get_data_ptr() == 1;
    if (payload.is_write() && !is_lost)
      std::memcpy(place, payload.get_data_ptr(), payload.get_data_length());
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
    if (!payload.is_read()) return;
    if (mood_ == "error") payload.set_response_status(tlm::TLM_GENERIC_ERROR_RESPONSE);
    if (mood_ == "report") SC_REPORT_ERROR("moody", "no reads today");
    if (mood_ == "abort") std::abort();
    if (mood_ == "exit") std::exit(0);
    if (mood_ == "silent" || mood_ == "ticking") wait(never_);
  }
  tlm::tlm_sync_enum nb_transport_fw(Payload&, tlm::tlm_phase&, sc_core::sc_time&) override {
    return tlm::TLM_COMPLETED;
  }
  bool get_direct_mem_ptr(Payload&, tlm::tlm_dmi&) override { return false; }
  unsigned transport_dbg(Payload&) override { return 0; }

  std::string mood_;
  unsigned accesses_ = 0;
  sc_core::sc_event never_;
  std::array<unsigned char, 256> bytes_ = {};
};

}  // namespace

I2E_TLM_BLOCK(bench) {
  sc_core::sc_set_time_resolution(1, sc_core::SC_FS);
  const std::string mood = std::getenv("MOOD") != nullptr ? std::getenv("MOOD") : "";
  if (mood == "ticking") new sc_core::sc_clock("clock", 1, sc_core::SC_US);
  auto* const target = new MoodyTarget("target", mood);
  mood == "non-blocking" ? bench.attach(target->socket) : bench.attach_blocking(target->socket);
}
