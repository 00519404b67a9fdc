// Whisper's text log. An instruction has a line for each thing that it changes, and all but the
// last end with "+".
//
//   #5 1  M 0000000080000308 00552023 m 0000000080004000 0000000000000007  sw x5,0(x10)
//   [0x80004000]

#include <limits>
#include <utility>

#include "i2e/check/trace/commits/tracer.h"

namespace i2e::commits {
namespace {

// Past the "#" of "#5 1  M 80000308".
bool find_tag(Fields& line) {
  while (line.skip_past("#")) {
    Fields after = line;
    if (line.rest.empty() || !is_digit(line.rest[0]) || (after.digits(), after.digits().empty()))
      continue;
    if (Fields mode = after; privilege_named(mode.word())) after = mode;
    const std::size_t digits = after.hex_digits().digits.size();
    if (digits == 8 || digits == 16) return true;
  }
  return false;
}

class WhisperTracer final : public Tracer {
 public:
  static bool owns(Fields line) {
    if (!find_tag(line)) return false;
    for (unsigned count = 0; count < 6; ++count) {
      const std::string_view word = line.word();
      if (count >= 4 && word.size() == 1 && is_letter(word[0])) return true;
    }
    return false;
  }

  bool take(Fields line) override {
    if (const Fields whole = line; !find_tag(line)) {
      line = whole;
      const bool is_stump = line.skip("#") && (line.rest.empty() ? line.lines().unterminated()
                                                                 : is_digit(line.rest[0]));
      if (is_stump || (whole.has(") [0x") && !trim(whole.rest).ends_with('.')))
        whole.refuse("this is a part of a record, whose other part is lost");
      // The walks of page tables follow a "+" too.
      may_end_ = true;
      return false;
    }
    const Word tag = line.decimal("a tag");
    const auto core =
        static_cast<CoreId>(line.decimal("a hart's number", std::numeric_limits<CoreId>::max()));
    std::optional<std::uint8_t> privilege;
    if (Fields mode = line; (privilege = privilege_named(mode.word()))) line = mode;
    const Hex pc = line.hex("a pc");
    const Hex word = line.hex("an instruction", 8);
    if (open_ != nullptr && (tag != tag_ || core != open_->core)) close(line.lines());
    const bool is_first = open_ == nullptr;
    if (is_first) {
      open_ = &start(line, core, pc.value, word.value, 4 * pc.digits.size());
      open_->privilege = privilege;
      note_number(*open_, tag_ = tag);
      hold(*open_);
    }
    Retirement& record = *open_;
    const bool is_vector = (record.word & 0x5f) == 0x07 && riscv::decode(record.word, {}).size == 0;
    const std::optional<riscv::ShownAccess> write = read_change(line, record);
    if (line.at_end()) line.expected("the disassembly");
    if (is_first) read_addresses(line, record, is_vector);
    if (write)
      record.accesses.push_back({write->address + translation_, true, write->bytes, write->value});
    may_end_ = !trim(line.rest).ends_with('+');
    if (may_end_) close(line.lines());
    return true;
  }

  void finish(const LineReader& lines) override {
    if (open_ != nullptr) close(lines);
  }

 private:
  void close(const LineReader& lines) {
    if (!may_end_)
      lines.fail("a line that ends with `+` needs another of its instruction, which is missing");
    release(*std::exchange(open_, nullptr));
  }

  // Returns a write to memory, at its virtual address.
  static std::optional<riscv::ShownAccess> read_change(Fields& line, Retirement& record) {
    const Fields start = line;
    const std::string_view word = line.word();
    const char resource = word.size() == 1 ? to_lower(word[0]) : '?';
    if (!std::string_view("rfvcm").contains(resource)) start.expected("r, f, v, c or m");
    const Hex where = line.hex("a register or an address");
    const Hex value = line.hex("a value", resource == 'v' ? kAnyWidth : 16);
    if (value.digits.size() % 8 != 0 ||
        (resource == 'r' && 4 * value.digits.size() < record.xlen) ||
        (resource == 'm' ? 4 * where.digits.size() < record.xlen
                         : resource != 'c' && where.value > 31))
      line.refuse("a number has the wrong width, so the record is damaged");
    const auto number = static_cast<unsigned>(where.value);
    if (resource == 'm')
      return {{where.value, true, static_cast<std::uint8_t>(value.digits.size() / 2), value.value}};
    if (resource == 'v') record.vectors.push_back({number, value.bytes()});
    if (resource == 'c') record.csrs.push_back({number, value.value});
    if (resource == 'f') record.results.push_back({riscv::kFirstFloat + number, value.value});
    if (resource == 'r' && number != 0) record.results.push_back({number, value.value});
    return std::nullopt;
  }

  // "[VIRTUAL:PHYSICAL=DATA;…]", which older versions lack.
  void read_addresses(Fields line, Retirement& record, bool is_vector) {
    record.trapped = line.has("(exception)") || line.has("(interrupted)");
    record.habits = {.lists_writes = true};
    translation_ = 0;
    line.cut('[');
    if (!line.sees("0x")) return;
    record.habits.is_physical = record.habits.lists_elements = true;
    do {
      const Addr address = line.hex("an address").value;
      translation_ = line.skip(":") ? line.hex("a physical address").value - address : 0;
      const bool writes = is_vector && line.skip("=");
      record.accesses.push_back({address + translation_, writes,
                                 static_cast<std::uint8_t>(writes ? 8 : 0),
                                 writes ? line.hex("a value").value : 0});
    } while (line.skip(";"));
    line.expect("]");
  }

  Retirement* open_ = nullptr;
  Word tag_ = 0;
  Addr translation_ = 0;  // from its virtual address to the physical one
  bool may_end_ = true;
};

}  // namespace

const Format kWhisper = format_of<WhisperTracer>("Whisper");

}  // namespace i2e::commits
