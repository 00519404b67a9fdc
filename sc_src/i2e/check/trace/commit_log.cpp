#include "i2e/check/trace/commit_log.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <limits>
#include <optional>

#include "i2e/base/text.h"

namespace i2e {
namespace {

constexpr unsigned kSatp = 0x180;
constexpr unsigned kMachineMode = 3;

// The low 128 bits of a hexadecimal number, and how many digits it was printed with.
struct Hex {
  __uint128_t value = 0;
  std::size_t digits = 0;

  Word low() const { return static_cast<Word>(value); }
};

// What one line says.
struct Commit {
  unsigned core = 0;
  unsigned privilege = kMachineMode;
  Hex pc;
  Hex word;
  std::array<std::optional<Word>, 2> results;  // of rd, and of the register after it
  std::uint64_t other_registers = 0;           // that it writes
  std::optional<Word> satp;
  std::optional<Addr> loaded;  // the first address of each kind
  std::optional<Addr> stored;
  __uint128_t data = 0;
  std::size_t stored_bytes = 0;
};

class LineParser {
 public:
  LineParser(const LineReader& lines, std::string_view line) : lines_(lines), rest_(line) {}

  // False for another of Spike's lines, such as its disassembly or an exception.
  bool read_start(Commit& commit) {
    rest_ = trim(rest_).substr(4);
    const std::size_t colon = rest_.find(':');
    commit.core = decimal(trim(rest_.substr(0, colon)), "a hart's number",
                          std::numeric_limits<CoreId>::max());
    rest_.remove_prefix(colon + 1);
    std::string_view word = next_word();
    if (word.size() == 1 && is_digit(word[0])) {
      commit.privilege = word[0] - '0';
    } else if (word.empty() || is_digit(word[0])) {
      if (word.size() > 2 && word.starts_with("0x") && !lines_.unterminated()) return false;
      expected("a privilege level", word);
    } else {
      return false;
    }
    commit.pc = address(next_word(), "a pc");
    word = next_word();
    if (!word.starts_with('(') || !word.ends_with(')'))
      expected("an instruction in brackets", word);
    commit.word = hex(word.substr(1, word.size() - 2), "an instruction");
    return true;
  }

  void read_effects(Commit& commit, Reg rd) {
    for (std::string_view word = next_word(); !word.empty();) {
      if (equal_ignoring_case(word, "mem")) {
        word = read_access(commit);
        continue;
      }
      read_register(commit, word, rd);
      word = next_word();
    }
    // A number that was cut off would read as another.
    if (lines_.unterminated() && last_digits_ < wanted_digits_)
      refuse("its last number is too short");
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    lines_.fail(cause +
                (lines_.unterminated() ? " (this last line has no end: was it cut off?)" : ""));
  }

 private:
  // "mem ADDRESS" or "mem ADDRESS VALUE". Returns the word after it.
  std::string_view read_access(Commit& commit) {
    const Addr at = address(next_word(), "an address").low();
    wanted_digits_ = commit.pc.digits;
    const std::string_view word = next_word();
    if (word.empty() || !is_digit(word[0])) {
      if (!commit.loaded) commit.loaded = at;
      return word;
    }
    const Hex data = hex(word, "a value");
    wanted_digits_ = 0;
    if (!commit.stored) commit.stored = at;
    if (at - *commit.stored < 16) commit.data |= data.value << 8 * (at - *commit.stored);
    commit.stored_bytes += data.digits / 2;
    return next_word();
  }

  void read_register(Commit& commit, std::string_view name, Reg rd) {
    const char file = to_lower(name[0]);
    const bool is_numbered = name.size() > 1 && is_digit(name[1]);
    // A vector instruction shows its element width, grouping and length.
    if ((is_numbered && (file == 'e' || file == 'm' || file == 'l')) || name.starts_with("mf"))
      return;
    if (!is_numbered || (file != 'x' && file != 'f' && file != 'v' && file != 'c')) {
      expected("a register, `mem` or the end of the line", name);
    }
    const unsigned number =
        decimal(name.substr(1, name.find('_') - 1), "a register's number", file == 'c' ? 4095 : 31);
    const Word value = hex(next_word(), "a register's value").low();
    wanted_digits_ = file == 'x' ? commit.pc.digits : 0;
    if (file == 'c' && number == kSatp) commit.satp = value;
    if (file == 'c' || file == 'v' || (file == 'x' && number == 0)) return;
    const unsigned reg = file == 'f' ? riscv::kFirstFloat + number : number;
    if (rd != 0 && reg - rd < commit.results.size()) commit.results[reg - rd] = value;
    if (reg != rd) commit.other_registers |= Word{1} << reg;
  }

  std::string_view next_word() {
    while (!rest_.empty() && is_blank(rest_.front())) rest_.remove_prefix(1);
    const std::string_view word(rest_.begin(), std::ranges::find_if(rest_, is_blank));
    rest_.remove_prefix(word.size());
    return word;
  }

  unsigned decimal(std::string_view word, const char* what, unsigned most) const {
    unsigned value = 0;
    const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
    if (error != std::errc() || end != word.end() || value > most) {
      expected(fmt::format("{} up to {}", what, most), word);
    }
    return value;
  }

  Hex hex(std::string_view word, const char* what) {
    if (word.size() < 3 || word[0] != '0' || to_lower(word[1]) != 'x') expected(what, word);
    Hex number = {.digits = word.size() - 2};
    for (const char c : word.substr(2)) {
      const unsigned letter = to_lower(c) - 'a';
      if (!is_digit(c) && letter >= 6) expected(what, word);
      number.value = number.value << 4 | (is_digit(c) ? c - '0' : 10 + letter);
    }
    last_digits_ = number.digits;
    return number;
  }

  Hex address(std::string_view word, const char* what) {
    const Hex number = hex(word, what);
    if (number.digits > 16) expected(what, word);
    return number;
  }

  [[noreturn, gnu::cold]] void expected(std::string_view what, std::string_view word) const {
    if (word.empty()) refuse(fmt::format("the line ends where it needs {}", what));
    std::string shown(word.substr(0, 40));
    std::ranges::replace_if(
        shown, [](char c) { return c < ' ' || c > '~'; }, '?');
    refuse(fmt::format("expected {}, not '{}'", what, shown));
  }

  const LineReader& lines_;
  std::string_view rest_;
  std::size_t last_digits_ = 0;
  std::size_t wanted_digits_ = 0;
};

// Zcmp and Zcmt reuse the encodings of compressed floating-point stores.
bool is_other_extension(const Commit& commit, const riscv::Decoded& decoded) {
  return (commit.word.low() & 0xe003) == 0xa002 &&
         (commit.other_registers != 0 || commit.loaded || commit.stored_bytes > decoded.size);
}

// What the line lacks, or has too much of, for its instruction; or null.
const char* fault_in(const Commit& commit, const riscv::Decoded& decoded, unsigned xlen,
                     bool is_last) {
  if (!decoded.is_known || !decoded.unsupported.empty()) return nullptr;
  if (decoded.size == 0) {
    return commit.loaded || commit.stored
               ? "this instruction accesses no memory, but the line has `mem`"
               : nullptr;
  }
  const EventKind kind = decoded.kind;
  const bool must_store = kind == EventKind::store || (kind == EventKind::amo && !decoded.is_cas) ||
                          (kind == EventKind::sc && commit.results[0] == 0U);
  const bool fills_pair = decoded.is_cas && 8 * decoded.size > xlen;
  if (decoded.rd != 0 && (!commit.results[0] || (fills_pair && !commit.results[1]))) {
    return "the line lacks the register that this instruction writes";
  }
  if ((kind == EventKind::load || kind == EventKind::lr) && commit.stored)
    return "a load writes no memory";
  if (kind != EventKind::store && kind != EventKind::sc && !commit.loaded && !commit.stored)
    return "the line lacks `mem ADDRESS`";
  if (must_store && !commit.stored) return "the line lacks `mem ADDRESS VALUE`";
  if (is_last && commit.stored && commit.stored_bytes < decoded.size)
    return "the stored value is too short";
  return nullptr;
}

}  // namespace

bool starts_commit_log(std::string_view line) {
  line = trim(line);
  if (!equal_ignoring_case(line.substr(0, 4), "core")) return false;
  line = trim(line.substr(4));
  const std::size_t digits = std::ranges::find_if_not(line, is_digit) - line.begin();
  return digits != 0 && line.substr(digits).starts_with(':');
}

bool CommitLogReader::next(Event& event) {
  for (std::string_view line; taken_ == events_.size();) {
    events_.clear();
    taken_ = 0;
    if (obstacle_.status != Status::ok || !lines_.next(line)) return false;
    read_line(line);
  }
  event = events_[taken_++];
  return true;
}

void CommitLogReader::read_line(std::string_view line) {
  LineParser parser(lines_, line);
  if (!starts_commit_log(line)) {
    // To skip what is left of a hart's line could lose a store, and so blame a load.
    const std::string_view text = trim(line);
    const bool is_stump = !text.empty() && lines_.unterminated() &&
                          std::string_view("core").starts_with(text.substr(0, 4));
    if (is_stump || line.find(" (0x") != std::string_view::npos ||
        line.find(" mem 0x") != std::string_view::npos) {
      parser.refuse("a line of a commit log starts with `core N:`");
    }
    return;
  }
  Commit commit;
  if (!parser.read_start(commit)) return;
  const unsigned xlen = xlen_ != 0 ? xlen_ : commit.pc.digits == 8 ? 32 : 64;
  riscv::Decoded decoded = riscv::decode(commit.word.low(), xlen);
  parser.read_effects(commit, decoded.rd);
  if (is_other_extension(commit, decoded))
    decoded = {.unsupported = "an instruction of Zcmp or Zcmt"};
  if (const char* fault = fault_in(commit, decoded, xlen, lines_.unterminated()))
    parser.refuse(fault);

  const Word upper = commit.results[1].value_or(0);
  const riscv::Retirement retired = {
      .core = static_cast<CoreId>(commit.core),
      .word = static_cast<std::uint32_t>(commit.word.low()),
      .xlen = xlen,
      .touches_memory = commit.loaded || commit.stored,
      .has_read = commit.results[0].has_value(),
      .has_written = commit.stored.has_value(),
      .address = commit.stored.value_or(commit.loaded.value_or(0)),
      .read = {commit.results[0].value_or(0) | (xlen == 32 && decoded.is_cas ? upper << 32 : 0),
               upper},
      .written = {static_cast<Word>(commit.data), static_cast<Word>(commit.data >> 64)},
      .pc = commit.pc.low()};
  if (commit.core >= translates_.size()) translates_.resize(commit.core + 1);
  if (commit.satp) translates_[commit.core] = *commit.satp >> (xlen == 32 ? 31 : 60) != 0;
  if (retired.touches_memory && translates_[commit.core] && commit.privilege != kMachineMode) {
    obstacle_ = {
        Status::undecided, "virtual-addresses",
        "not decided: this hart has turned paging on, and the log shows only virtual addresses",
        lines_.line_number()};
    return;
  }
  if (const std::string name = add_events(retired, decoded, devices_, events_); !name.empty()) {
    obstacle_ = {Status::undecided, "unknown-instruction", riscv::unsupported_text(name),
                 lines_.line_number()};
    return;
  }
  // Whatever else it writes no longer depends on anything.
  for (Word left = decoded.is_cas ? 0 : commit.other_registers; left != 0; left &= left - 1) {
    events_.push_back({.rd = static_cast<Reg>(std::countr_zero(left)), .core = retired.core});
  }
}

}  // namespace i2e
