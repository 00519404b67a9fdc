// Whole platforms behind links that annotate time, and on a target that knows nothing of i2e.

#include <gmock/gmock.h>
#include <tlm_utils/peq_with_get.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <map>

#include "i2e/program/litmus_reader.h"
#include "platform/elaborated.h"
#include "support/random_program.h"

namespace i2e::testing {
namespace {

using sc_core::SC_NS;
using sc_core::sc_time;

// Adds time to the phases that pass in either direction.
struct SlowLink : sc_core::sc_module {
  explicit SlowLink(const sc_core::sc_module_name& name) : sc_module(name) {
    upstream.register_nb_transport_fw(this, &SlowLink::forward);
    downstream.register_nb_transport_bw(this, &SlowLink::backward);
  }
  tlm::tlm_sync_enum forward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                             sc_time& delay) {
    delay += sc_time(5, SC_NS);
    return downstream->nb_transport_fw(payload, phase, delay);
  }
  tlm::tlm_sync_enum backward(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                              sc_time& delay) {
    if (phase == tlm::BEGIN_RESP) delay += sc_time(3.5, SC_NS);
    return upstream->nb_transport_bw(payload, phase, delay);
  }

  tlm_utils::simple_target_socket<SlowLink, kBusWidth> upstream;
  tlm_utils::simple_initiator_socket<SlowLink, kBusWidth> downstream;
};

struct LinkedParts : CheckedParts {
  explicit LinkedParts(Machine machine, const std::vector<std::string>& rtl = {})
      : CheckedParts({RtlSelection(rtl, machine)}),
        platform(sc_core::sc_gen_unique_name("linked"), {.machine = machine, .cores = 3}, *this,
                 *scheduler) {}
  void connect(InitiatorSocket& initiator, TargetSocket& target) override {
    SlowLink& link = links.emplace_back(sc_core::sc_gen_unique_name("link"));
    CheckedParts::connect(initiator, link.upstream);
    CheckedParts::connect(link.downstream, target);
  }

  std::deque<SlowLink> links;
  std::unique_ptr<Scheduler> scheduler = make_scheduler("biased");
  Platform platform;
};
const Elaborated<LinkedParts> linked_ccm(Machine::ccm_d);
const Elaborated<LinkedParts> linked_hmb(Machine::hmb);
const Elaborated<LinkedParts> linked_rtl(Machine::ccm_vp, std::vector<std::string>{"all"});

// Takes any number of requests at once, and carries out each when its latency is over.
class PlainMemory final : public MemorySystem {
 public:
  struct Habits {
    sc_time read_latency;
    sc_time write_latency;
    bool annotates = false;  // answers at once, with the latency as the annotation
    tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
  };

  PlainMemory(const sc_core::sc_module_name& name, RunContext& context, const Habits& habits)
      : MemorySystem(name, context), habits_(habits) {
    socket_.register_nb_transport_fw(this, &PlainMemory::transport);
    SC_HAS_PROCESS(PlainMemory);
    SC_METHOD(answer);
    sensitive << due_.get_event();
    dont_initialize();
  }

  TargetSocket& socket(unsigned /*port*/) override { return socket_; }
  Word peek(Addr address) override { return cells_[address]; }
  std::string waiting_for() const override { return ""; }

 private:
  void restart() override {
    due_.cancel_all();
    cells_.clear();
    for (const Location& one : context().program->locations) cells_[one.address] = one.initial;
  }
  void step() override {}

  tlm::tlm_sync_enum transport(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                               sc_time& delay) {
    const sc_time latency = payload.is_write() ? habits_.write_latency : habits_.read_latency;
    if (habits_.annotates) {
      carry_out(payload);
      delay += latency;
      return tlm::TLM_COMPLETED;
    }
    due_.notify(payload, delay + latency);
    phase = tlm::END_REQ;
    return tlm::TLM_UPDATED;
  }
  void answer() {
    while (tlm::tlm_generic_payload* const payload = due_.get_next_transaction()) {
      carry_out(*payload);
      tlm::tlm_phase phase = tlm::BEGIN_RESP;
      sc_time delay;
      socket_->nb_transport_bw(*payload, phase, delay);
    }
  }
  void carry_out(tlm::tlm_generic_payload& payload) {
    const bool mapped = cells_.contains(payload.get_address());
    payload.set_response_status(mapped ? habits_.status : tlm::TLM_ADDRESS_ERROR_RESPONSE);
    if (!mapped) return;
    Word& cell = cells_[payload.get_address()];
    if (payload.is_read()) std::memcpy(payload.get_data_ptr(), &cell, payload.get_data_length());
    if (!payload.is_write()) return;
    cell = request_of(payload).data;
    events.write(perform_of(request_of(payload)));
  }

  tlm_utils::simple_target_socket<PlainMemory, kBusWidth> socket_;
  tlm_utils::peq_with_get<tlm::tlm_generic_payload> due_{"due"};
  std::map<Addr, Word> cells_;
  const Habits& habits_;
};

struct PlainParts : CheckedParts {
  std::unique_ptr<MemorySystem> memory(RunContext& context, unsigned /*cores*/) override {
    return std::make_unique<PlainMemory>("memory", context, habits);
  }
  Finding run(const std::string& code, const PlainMemory::Habits& new_habits,
              std::uint64_t seed = 1) {
    habits = new_habits;
    program =
        parse_litmus(
            "RISCV t\n{ 0:x5=a; 0:x6=b; 0:x7=1; 1:x5=a; 1:x6=b; }\n" + code + "\nexists (a=0)", "t")
            .program;
    platform.load(program);
    return platform.run({.seed = seed});
  }

  PlainMemory::Habits habits;
  Program program;
  std::unique_ptr<Scheduler> scheduler = make_scheduler("biased");
  Platform platform{"plain", {.machine = Machine::hmb}, *this, *scheduler};
};
const Elaborated<PlainParts> plain;

const char* const kMessagePassing = R"(
  P0          | P1          ;
  sw x7,0(x5) | lw x8,0(x6) ;
  fence w,w   | fence r,r   ;
  sw x7,0(x6) | lw x9,0(x5) ;
  lw x8,0(x6) | lw x9,0(x5) ;)";

TEST(BaseProtocolTest, AnnotatedLinksBreakNeitherTheProtocolNorTheModel) {
  for (const auto* parts : {&linked_ccm, &linked_hmb, &linked_rtl}) {
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
      Random random(seed);
      const Program program = random_program(random, {.threads = 3, .operations = 12});
      (*parts)->platform.load(program);
      ASSERT_EQ((*parts)->platform.run({.seed = seed}).text, "") << "seed " << seed;
      ASSERT_EQ((*parts)->complaint(), "") << "seed " << seed;
    }
  }
}

TEST(BaseProtocolTest, AnAnnotatedLatencyPassesInTicksOfANanosecond) {
  const sc_time latency(100'000, SC_NS);
  ASSERT_EQ(plain->run("P0|P1;\nlw x8,0(x5)|;", {latency, latency, true}).text, "");
  EXPECT_GE(plain->platform.elapsed(), 100'000U);
  EXPECT_LT(plain->platform.elapsed(), 150'000U);
}

TEST(BaseProtocolTest, NothingOvertakesASlowWriteToTheMemoryOfHmb) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const PlainMemory::Habits slow_writes = {sc_time(2, SC_NS), sc_time(70, SC_NS)};
    ASSERT_EQ(plain->run(kMessagePassing, slow_writes, seed).text, "") << "seed " << seed;
    ASSERT_EQ(plain->complaint(), "") << "seed " << seed;
  }
}

TEST(BaseProtocolTest, ASlowTargetIsNoHang) {
  const sc_time second(1, sc_core::SC_SEC);
  for (const bool annotates : {false, true}) {
    EXPECT_EQ(plain->run(kMessagePassing, {second, second, annotates}).text, "");
  }
}

TEST(BaseProtocolTest, AnErrorResponseNamesItsTransaction) {
  const Finding finding =
      plain->run("P0|P1;\nsw x7,0(x6)|;", {.status = tlm::TLM_GENERIC_ERROR_RESPONSE});
  EXPECT_EQ(finding.status, Status::failed);
  EXPECT_THAT(finding.text,
              ::testing::StartsWith(
                  "the store of b by core 0 is answered with TLM_GENERIC_ERROR_RESPONSE"));
}

TEST(BaseProtocolTest, ALoadOnAWrongPathMayGetAnError) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    ASSERT_EQ(
        plain->run("P0|P1;\nlw x8,0(x5)|;\nbeq x8,x0,L|;\nlw x9,0(x7)|;\nL:|;", {}, seed).text, "");
  }
}

TEST(BaseProtocolTest, AnAtomicThatIsNotCarriedOutIsRefusedByName) {
  const Finding finding = plain->run("P0|P1;\namoadd.w x8,x7,(x5)|;", {});
  EXPECT_EQ(finding.status, Status::bad_input);
  EXPECT_THAT(finding.text,
              ::testing::EndsWith("has no atomics: it did not carry out the AMO of a by core 0"));
}

}  // namespace
}  // namespace i2e::testing
