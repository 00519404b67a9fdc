// A target of a user's whose AMOs write one too many, and which does not say what they wrote.

#include <gmock/gmock.h>

#include "i2e/machine/memory.h"
#include "i2e/program/litmus_reader.h"
#include "platform/elaborated.h"

namespace i2e::testing {
namespace {

class MiscountingMemory final : public MemorySystem, TargetPort::Server {
 public:
  MiscountingMemory(const sc_core::sc_module_name& name, RunContext& context, const bool& tags)
      : MemorySystem(name, context), port_("port", *this, *this), tags_(tags) {}

  TargetSocket& socket(unsigned /*port*/) override { return port_.socket; }
  Word peek(Addr address) override { return memory_.peek(*context().program, address); }
  std::string waiting_for() const override { return ""; }

 private:
  void restart() override {
    port_.reset();
    memory_.reset(*context().program);
  }
  void step() override { port_.resume(); }
  bool take(const Request& request, unsigned /*port*/) override {
    Request wrong = request;
    wrong.data += request.kind == Kind::amo ? 1 : 0;
    const Response response = memory_.serve(wrong);
    if (request.kind == Kind::store) events.write(perform_of(request));
    return port_.respond(response_to(request, response.value, tags_ ? response.from : kNoTag));
  }

  TargetPort port_;
  Memory memory_;
  const bool& tags_;
};

struct MiscountingParts : Parts {
  std::unique_ptr<MemorySystem> memory(RunContext& context, unsigned /*cores*/) override {
    return std::make_unique<MiscountingMemory>("memory", context, tags);
  }

  bool tags = false;
  std::unique_ptr<Scheduler> scheduler = make_scheduler("uniform");
  Platform platform{"miscounting", {.cores = 1}, *this, *scheduler};
};
const Elaborated<MiscountingParts> miscounting;

TEST(AmoTest, AWrongResultIsTracedToItsEventHoweverItShows) {
  for (const bool tags : {false, true}) {
    for (const char* sequel : {"", "lw x8,0(x5);\n", "lr.w x8,0(x5);\n", "amoor.w x8,x0,(x5);\n"}) {
      const Program program =
          parse_litmus(std::string("RISCV t\n{ 0:x5=a; 0:x6=2; a=5; }\nP0;\nli x9,1;\n"
                                   "amoadd.w x7,x6,(x5);\n") +
                           sequel + "exists (a=0)",
                       "t")
              .program;
      miscounting->tags = tags;
      miscounting->platform.load(program);
      const Finding& finding = miscounting->platform.run({});
      EXPECT_EQ(finding.cause, "wrong-amo-value") << tags << sequel << finding.text;
      EXPECT_EQ(finding.position, 3U);
      EXPECT_THAT(finding.text, ::testing::HasSubstr("event 3 (t:5: amoadd.w x7,x6,(x5))\n"
                                                     "  seen:    8\n  allowed: 7"));
    }
  }
}

}  // namespace
}  // namespace i2e::testing
