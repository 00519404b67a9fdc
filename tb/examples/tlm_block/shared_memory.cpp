// A loosely timed memory with a 32-bit port for each core, which knows nothing of i2e. With POSTED
// defined, it answers a write before it has carried it out.

#include <i2e/tlm_block.h>
#include <tlm_utils/simple_target_socket.h>

#include <array>
#include <cstring>
#include <vector>

class SharedMemory : public sc_core::sc_module {
 public:
  explicit SharedMemory(const sc_core::sc_module_name& name) : sc_module(name) {
    for (auto& socket : sockets) socket.register_b_transport(this, &SharedMemory::transport);
  }

  std::array<tlm_utils::simple_target_socket<SharedMemory, 32>, 4> sockets;

 private:
  void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    unsigned char* const data = payload.get_data_ptr();
    const unsigned length = payload.get_data_length();
    if (payload.get_address() + length > bytes_.size()) {
      return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }
    unsigned char* const place = &bytes_[payload.get_address()];
    if (payload.is_read()) std::memcpy(data, place, length);
    if (payload.is_write()) write(place, {data, data + length});
    delay += sc_core::sc_time(10, sc_core::SC_NS);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
  }

  static void write(unsigned char* place, const std::vector<unsigned char>& data) {
#ifdef POSTED
    sc_core::sc_spawn([=] {
      sc_core::wait(40, sc_core::SC_NS);
      std::memcpy(place, data.data(), data.size());
    });
#else
    std::memcpy(place, data.data(), data.size());
#endif
  }

  std::array<unsigned char, 4096> bytes_ = {};
};

I2E_TLM_BLOCK(bench) {
  for (auto& socket : (new SharedMemory("memory"))->sockets) bench.attach(socket);
}
