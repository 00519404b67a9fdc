// The trace that Rocket prints by default. It has registers and no addresses.
//
//   C0: 103 [1] pc=[80000104] W[r 6=00000000][1] R[r10=80004000] R[r 0=00000000] inst=[00052303]

#include <algorithm>
#include <limits>

#include "i2e/check/trace/commits/tracer.h"

namespace i2e::commits {
namespace {

// Past the "C" of "C0: 103 [".
bool find_record(Fields& line) {
  while (line.skip_past("c")) {
    Fields after = line;
    if (!after.digits().empty() && after.skip(":") && !after.digits().empty() && after.skip("[") &&
        after.digits().size() == 1 && after.skip("]"))
      return true;
  }
  return false;
}

class RocketTracer final : public Tracer {
 public:
  static bool owns(Fields line) { return find_record(line) && line.has("pc=["); }

  bool take(Fields line) override {
    if (const Fields whole = line; !find_record(line)) {
      if (whole.has("pc=[") || whole.has("inst=[") || whole.has("] r[r") ||
          (whole.sees("c") && whole.has(":") && whole.lines().unterminated()))
        whole.refuse("this is a part of a record, whose start is lost");
      return false;
    }
    const auto core =
        static_cast<CoreId>(line.decimal("a hart's number", std::numeric_limits<CoreId>::max()));
    line.expect(":");
    const Word cycle = line.decimal("a cycle");
    const bool has_retired = read_flag(line);
    line.expect("pc=[");
    const Addr pc = line.hex("a pc").value;
    line.expect("] w[r");
    const riscv::RegisterValue result = read_register(line);
    const bool has_result = read_flag(line);
    std::array<riscv::RegisterValue, 2> sources;
    for (riscv::RegisterValue& source : sources) line.expect("r[r"), source = read_register(line);
    line.expect("inst=[");
    const Hex word = line.hex("an instruction", 8);
    line.expect("]");
    if (word.digits.size() % 4 != 0 || line.has("pc=[")) line.refuse("the record is damaged");
    // Older versions print each idle cycle in the same way as an exception.
    if (!has_retired) return note_trap(core), true;

    Retirement& record = start(line, core, pc, word.value, 4 * digits_);
    record.time = cycle;
    record.habits = {};
    const riscv::Decoded decoded = riscv::decode(record.word, {record.xlen});
    for (const riscv::RegisterValue& source : sources) {
      // In the place of a floating-point register it shows the integer one of that number.
      const bool is_integer =
          (record.word & 0x7f) == 0x73 || std::ranges::contains(decoded.rs, source.number);
      if (source.number == 0 || !is_integer) continue;
      supply(core, source.number, source.value);
      record.sources.push_back(source);
    }
    if (has_result || decoded.rd == result.number) supply(core, result.number, std::nullopt);
    if (has_result) record.results.push_back(result);
    // A load that missed shows its value when a later instruction reads the register.
    if (!has_result && decoded.size != 0 && decoded.rd < riscv::kFirstFloat)
      await(record, decoded.rd);
    record.lacks_result = decoded.rd >= riscv::kFirstFloat;
    return true;
  }

 private:
  static bool read_flag(Fields& line) {
    line.expect("[");
    const bool flag = line.decimal("a flag", 1) != 0;
    line.expect("]");
    return flag;
  }

  // "10=80004000]"
  riscv::RegisterValue read_register(Fields& line) {
    const unsigned number = line.decimal("a register's number", 31);
    line.expect("=");
    const Hex value = line.hex("a register's value");
    if (digits_ == 0) digits_ = value.digits.size() <= 8 ? 8 : 16;
    if (value.digits.size() != digits_)
      line.refuse("a register's value has the wrong number of digits");
    line.expect("]");
    return {number, value.value};
  }

  unsigned digits_ = 0;
};

}  // namespace

const Format kRocket = format_of<RocketTracer>("Rocket");

}  // namespace i2e::commits
