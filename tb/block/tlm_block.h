#pragma once

// What a source of `i2e block` includes, as <i2e/tlm_block.h>, to put a TLM-2.0 model under i2e's
// cores:
//
//   I2E_TLM_BLOCK(bench) { bench.attach((new Ram("ram"))->socket); }

#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <systemc>
#include <tlm>

namespace i2e {

class TlmBench {
 public:
  template <unsigned kBits>
  using Target =
      tlm::tlm_base_target_socket_b<kBits, tlm::tlm_fw_transport_if<>, tlm::tlm_bw_transport_if<>>;

  // Each call adds a port. With n of them, core c uses port c % n.
  template <unsigned kBits>
  void attach(Target<kBits>& target) {
    add_port((new Link<kBits>(sc_core::sc_gen_unique_name("link"), target, false))->upstream,
             kBits);
  }
  // For a target that has b_transport alone.
  template <unsigned kBits>
  void attach_blocking(Target<kBits>& target) {
    add_port((new Link<kBits>(sc_core::sc_gen_unique_name("link"), target, true))->upstream, kBits);
  }

 protected:
  ~TlmBench() = default;

 private:
  // Sockets of different widths cannot be bound to each other.
  template <unsigned kBits>
  struct Link : sc_core::sc_module {
    using Payload = tlm::tlm_generic_payload;

    Link(const sc_core::sc_module_name& link_name, Target<kBits>& target, bool blocks)
        : sc_module(link_name), upstream("upstream"), downstream("downstream") {
      if (blocks) {
        upstream.register_b_transport(this, &Link::call);
      } else {
        upstream.register_nb_transport_fw(this, &Link::forward);
      }
      downstream.register_nb_transport_bw(this, &Link::backward);
      downstream.bind(target);
    }

    void call(Payload& payload, sc_core::sc_time& delay) {
      downstream->b_transport(payload, delay);
    }
    tlm::tlm_sync_enum forward(Payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
      return downstream->nb_transport_fw(payload, phase, delay);
    }
    tlm::tlm_sync_enum backward(Payload& payload, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
      return upstream->nb_transport_bw(payload, phase, delay);
    }

    tlm_utils::simple_target_socket<Link, 64> upstream;
    tlm_utils::simple_initiator_socket<Link, kBits> downstream;
  };

  virtual void add_port(Target<64>& target, unsigned bits) = 0;
};

}  // namespace i2e

// Starts the function that makes the model. It is called once, during elaboration.
// NOLINTNEXTLINE(bugprone-macro-parentheses): `bench` is a name.
#define I2E_TLM_BLOCK(bench) extern "C" void i2e_tlm_block(i2e::TlmBench& bench)
