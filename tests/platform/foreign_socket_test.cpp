// Initiators and targets that know nothing of i2e, bound to its blocks.

#include <gtest/gtest.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <map>

#include "i2e/machine/ccm.h"
#include "i2e/platform/ccm_module.h"
#include "i2e/platform/segment_module.h"
#include "i2e/platform/store_buffer_module.h"
#include "platform/elaborated.h"

namespace i2e::testing {
namespace {

// Writes and reads back through b_transport, with no extension and no memory manager.
struct BlockingInitiator : sc_core::sc_module {
  SC_HAS_PROCESS(BlockingInitiator);
  explicit BlockingInitiator(const sc_core::sc_module_name& name) : sc_module(name) {
    SC_THREAD(run);
  }
  tlm::tlm_response_status access(tlm::tlm_command command, Addr address, Word& data,
                                  unsigned length = 8) {
    tlm::tlm_generic_payload payload;
    payload.set_command(command);
    payload.set_address(address);
    payload.set_data_ptr(reinterpret_cast<unsigned char*>(&data));
    payload.set_data_length(length);
    payload.set_streaming_width(length);
    sc_core::sc_time delay;
    socket->b_transport(payload, delay);
    return payload.get_response_status();
  }
  void run() {
    wait(go);
    for (Word n = 0; n < 40; ++n) access(tlm::TLM_WRITE_COMMAND, 8 * (n % 4), n);
    for (Word n = 0; n < 4; ++n) access(tlm::TLM_READ_COMMAND, 8 * n, read.emplace_back());
    Word unused = 0;
    odd_length = access(tlm::TLM_READ_COMMAND, 0, unused, 3);
  }

  tlm_utils::simple_initiator_socket<BlockingInitiator, kBusWidth> socket;
  sc_core::sc_event go;
  std::vector<Word> read;
  tlm::tlm_response_status odd_length = tlm::TLM_INCOMPLETE_RESPONSE;
};

struct BlockingTarget : sc_core::sc_module {
  explicit BlockingTarget(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_b_transport(this, &BlockingTarget::b_transport);
  }
  void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
    wait(7, sc_core::SC_NS);
    Word& cell = cells[payload.get_address()];
    if (payload.is_write()) std::memcpy(&cell, payload.get_data_ptr(), sizeof cell);
    if (payload.is_read()) std::memcpy(payload.get_data_ptr(), &cell, sizeof cell);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
  }

  tlm_utils::simple_target_socket<BlockingTarget, kBusWidth> socket;
  std::map<Addr, Word> cells;
};

// Keeps many loads in flight, and ends each response only some ticks after it began.
struct SlowInitiator : sc_core::sc_module {
  SC_HAS_PROCESS(SlowInitiator);
  explicit SlowInitiator(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.register_nb_transport_bw(this, &SlowInitiator::nb_transport_bw);
    SC_THREAD(send);
    SC_THREAD(end_responses);
  }
  void send() {
    wait(go);
    for (unsigned n = 0; n < 60; ++n) {
      const Kind kind = n % 3 == 0 ? Kind::store : Kind::load;
      auto& payload = pool.take({.kind = kind, .slot = Slot(n), .address = 8 * (n % 2), .data = n});
      tlm::tlm_phase phase = tlm::BEGIN_REQ;
      sc_core::sc_time delay;
      unaccepted = &payload;
      const tlm::tlm_sync_enum status = socket->nb_transport_fw(payload, phase, delay);
      if (status == tlm::TLM_ACCEPTED) wait(accepted);
      if (status == tlm::TLM_COMPLETED) responses.push_back(pool.give_back(payload));
    }
  }
  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& /*delay*/) {
    if (&payload == unaccepted) accepted.notify(sc_core::SC_ZERO_TIME);
    if (phase == tlm::BEGIN_RESP) {
      responding = &payload;
      response_over.notify(20, sc_core::SC_NS);
    }
    return tlm::TLM_ACCEPTED;
  }
  void end_responses() {
    while (true) {
      wait(response_over);
      tlm::tlm_phase phase = tlm::END_RESP;
      sc_core::sc_time delay;
      socket->nb_transport_fw(*responding, phase, delay);
      responses.push_back(pool.give_back(*responding));
    }
  }

  tlm_utils::simple_initiator_socket<SlowInitiator, kBusWidth> socket;
  PayloadPool pool;
  sc_core::sc_event go, accepted, response_over;
  tlm::tlm_generic_payload* unaccepted = nullptr;
  tlm::tlm_generic_payload* responding = nullptr;
  std::vector<Response> responses;
};

struct ForeignBench {
  ForeignBench() {
    first.socket.bind(buffer.upstream.socket);
    parts.connect(buffer.downstream.socket, segment.upstream.socket);
    parts.connect(segment.downstream.socket, target.socket);
    parts.connect(slow.socket, slow_buffer.upstream.socket);
    parts.connect(slow_buffer.downstream.socket, ccm.socket(0));
    parts.connect(direct.socket, ccm.socket(1));
  }
  void start(std::initializer_list<Block*> blocks,
             std::initializer_list<sc_core::sc_event*> events) {
    scheduler->start(1);
    for (Block* block : blocks) block->reset();
    for (sc_core::sc_event* go : events) go->notify(1, sc_core::SC_NS);
    sc_core::sc_start();
  }

  Program program;
  std::unique_ptr<Scheduler> scheduler = make_scheduler("uniform");
  RunContext context{.scheduler = scheduler.get(), .program = &program, .sizes = {1, 2, 2, 2}};
  CheckedParts parts;
  BlockingInitiator first{"blocking_initiator"};
  StoreBufferModule buffer{"buffer", context, 0, std::make_unique<StoreBuffer>()};
  SegmentModule segment{"segment", context, 0, std::make_unique<Segment>()};
  BlockingTarget target{"blocking_target"};
  SlowInitiator slow{"slow"}, direct{"direct"};
  StoreBufferModule slow_buffer{"slow_buffer", context, 1, std::make_unique<StoreBuffer>()};
  CcmModule ccm{"ccm", context, 2};
};
const Elaborated<ForeignBench> foreign;

TEST(ForeignSocketTest, PlainBlockingModulesWorkAtBothEnds) {
  foreign->start({&foreign->buffer, &foreign->segment}, {&foreign->first.go});
  EXPECT_EQ(foreign->first.read, (std::vector<Word>{36, 37, 38, 39}));
  EXPECT_EQ(foreign->target.cells, (std::map<Addr, Word>{{0, 36}, {8, 37}, {16, 38}, {24, 39}}));
  EXPECT_EQ(foreign->first.odd_length, tlm::TLM_BURST_ERROR_RESPONSE);
  EXPECT_EQ(foreign->parts.complaint(), "");
}

TEST(ForeignSocketTest, AnInitiatorMayWithholdEndResp) {
  foreign->start({&foreign->slow_buffer, &foreign->ccm}, {&foreign->slow.go, &foreign->direct.go});
  EXPECT_EQ(foreign->slow.responses.size(), 60U);
  EXPECT_EQ(foreign->direct.responses.size(), 60U);
  EXPECT_EQ(foreign->parts.complaint(), "");
}

}  // namespace
}  // namespace i2e::testing
