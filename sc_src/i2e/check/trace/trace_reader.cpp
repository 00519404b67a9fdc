#include "i2e/check/trace/trace_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <string>

namespace i2e {
namespace {

constexpr std::uint8_t kNoDigit = 16;
constexpr auto kDigitValues = [] {
  std::array<std::uint8_t, 256> values = {};
  values.fill(kNoDigit);
  for (unsigned digit = 0; digit < 10; ++digit) values['0' + digit] = digit;
  for (unsigned digit = 0; digit < 6; ++digit)
    values['a' + digit] = values['A' + digit] = 10 + digit;
  return values;
}();

// A word of up to ten letters as one number, so that a switch can tell keywords apart.
constexpr std::uint64_t packed(std::string_view word) {
  std::uint64_t code = 0;
  for (const char c : word) code = code << 6 | (c & 31);
  return code;
}

// Parses one line. The byte after it is '\n' or '\0', where every scan stops.
class EventParser {
 public:
  EventParser(const LineReader& lines, std::string_view line)
      : lines_(lines), at_(line.data()), end_(line.data() + line.size()) {}

  bool at_end() {
    skip_blanks();
    return at_ == end_ || *at_ == '#';
  }

  void parse(Event& event) {
    event = {};
    if (digit_value(*at_) < 10) {
      event.core = number("a core", std::numeric_limits<CoreId>::max(), ':');
      if (*at_ == ':') refuse("this looks like Axe's format, which needs --format axe");
      parse_kind(event);
    } else {
      const char* const start = at_;
      const std::uint64_t first = word();
      if (first == packed("test"))
        refuse("this looks like a litmus7 log, which needs --tests DIR or --format log");
      if (first != packed("init")) expected("a core's number or `init`", start);
      event.kind = EventKind::init;
      event.address = number("an address");
      event.written = value();
    }
    for (unsigned seen = 0; !at_end();) parse_field(event, seen);
    if (event.rs0_is_address) put_base_first(event);
  }

 private:
  static unsigned digit_value(char c) { return kDigitValues[static_cast<unsigned char>(c)]; }
  static bool is_blank(char c) { return c == ' ' || c == '\t'; }

  void skip_blanks() {
    while (is_blank(*at_)) ++at_;
  }
  bool ends_word(char also = ' ') const {
    return is_blank(*at_) || at_ == end_ || *at_ == '#' || *at_ == also;
  }

  // 0 if what follows is no word, or longer than any keyword.
  std::uint64_t word(char may_follow = ' ') {
    const char* const start = at_;
    std::uint64_t code = 0;
    for (; static_cast<unsigned char>((*at_ | 0x20) - 'a') < 26; ++at_)
      code = code << 6 | (*at_ & 31);
    return at_ - start <= 10 && (ends_word(may_follow) || *at_ == '.') ? code : 0;
  }

  void parse_kind(Event& event) {
    skip_blanks();
    const char* const start = at_;
    switch (word()) {
      case packed("ld"): event.kind = EventKind::load; break;
      case packed("st"): event.kind = EventKind::store; break;
      case packed("perform"): event.kind = EventKind::perform; break;
      case packed("amo"): event.kind = EventKind::amo; break;
      case packed("lr"): event.kind = EventKind::lr; break;
      case packed("sc"): event.kind = EventKind::sc; break;
      case packed("nm"): event.kind = EventKind::nm; return;
      case packed("commit"): event.kind = EventKind::commit; return;
      case packed("reconcile"): event.kind = EventKind::reconcile; return;
      case packed("branch"): event.kind = EventKind::branch; return;
      case packed("fence"): return parse_fence(event);
      default:
        expected("ld, st, perform, amo, lr, sc, fence, nm, branch, commit or reconcile", start);
    }
    for (unsigned seen = 0; *at_ == '.';) ++at_, parse_field(event, seen);
    event.address = number("an address");
    const bool reads = event.kind == EventKind::load || event.kind == EventKind::lr;
    if (event.reads()) parse_read(event);
    if (!reads) event.written = value();
    if (event.kind == EventKind::sc) parse_sc_result(event);
  }

  void parse_read(Event& event) {
    skip_blanks();
    event.read_is_unknown = *at_ == '?';
    if (event.read_is_unknown) {
      ++at_;
    } else {
      event.read = value();
    }
  }

  // `fence`, `fence PRED,SUCC`, or `fence tso` in either spelling.
  [[gnu::noinline]] void parse_fence(Event& event) {
    event.kind = EventKind::fence;
    event.ordering = {.pred = Ordering::kRW, .succ = Ordering::kRW};
    const bool is_dotted = *at_ == '.';
    at_ += is_dotted ? 1 : 0;
    skip_blanks();
    const char* const start = at_;
    const std::uint64_t first = word('=');
    if (is_dotted && first == packed("i")) {
      event = {.core = event.core};
    } else if (first == packed("tso")) {
      event.ordering.tso = true;
    } else if (is_dotted) {
      expected("`tso` or `i`", start);
    } else if (const bool is_field = *at_ == '='; at_ = start, !is_field && !at_end()) {
      event.ordering.pred = fence_set();
      skip_blanks();
      if (*at_ != ',') expected("a fence's sets, as in `rw,w`", start);
      ++at_;
      event.ordering.succ = fence_set();
    }
  }

  std::uint8_t fence_set() {
    skip_blanks();
    const char* const start = at_;
    std::uint8_t set = 0;
    for (; Ordering::member(*at_) != 0; ++at_) set |= Ordering::member(*at_);
    if (at_ == start && *at_ == '0') ++at_;
    if (at_ == start || !ends_word(',')) expected("a set of i, o, r and w", start);
    return set;
  }

  [[gnu::noinline]] void parse_annotation(Event& event, std::uint64_t key, const char* start) {
    if (!event.reads() && event.kind != EventKind::store && event.kind != EventKind::sc) {
      refuse(fmt::format("only an access can be `{}`", std::string_view(start, at_)));
    }
    // `aq=0` suits a bench that prints a signal.
    if (*at_ == '=' && (++at_, number("0 or 1", 1) == 0)) return;
    event.ordering.acquire |= key == packed("aq") || key == packed("aqrl");
    event.ordering.release |= key == packed("rl") || key == packed("aqrl");
    event.ordering.rcsc |= key == packed("rcsc");
    event.is_scattered |= key == packed("bytewise");
    event.is_joined |= key == packed("joined");
    event.failed |= key == packed("cas") && event.kind == EventKind::load;
  }

  void put_base_first(Event& event) const {
    if (event.rs.back() != 0) refuse("with base=, rs= takes at most 3 registers");
    std::shift_right(event.rs.begin(), event.rs.end(), 1);
    event.rs[0] = base_;
  }

  void parse_sc_result(Event& event) {
    skip_blanks();
    const char* const start = at_;
    const std::uint64_t result = word();
    event.failed = result == packed("fail");
    if (!event.failed && result != packed("ok")) expected("`ok` or `fail`", start);
  }

  void parse_field(Event& event, unsigned& seen) {
    const char* const start = at_;
    const std::uint64_t key = word('=');
    const auto once = [&](unsigned field) {
      if (*at_ != '=') expected("'=' and a number", at_);
      if ((seen >> field & 1) != 0)
        refuse(fmt::format("{}= is given twice", std::string_view(start, at_)));
      seen |= 1U << field;
      ++at_;
    };
    switch (key) {
      case packed("rs"): once(0), parse_sources(event); break;
      case packed("rd"): once(1), event.rd = a_register(); break;
      case packed("tag"): once(2), event.tag = number("a tag"); break;
      case packed("from"): once(3), event.from = number("a tag"); break;
      case packed("pc"): once(4), event.pc = number("a pc"); break;
      case packed("t"): once(5), event.time = number("a time"); break;
      case packed("size"): once(6), parse_size(event); break;
      case packed("base"): once(7), base_ = a_register(), event.rs0_is_address = true; break;
      case packed("aq"):
      case packed("rl"):
      case packed("aqrl"):
      case packed("rcsc"):
      case packed("joined"):
      case packed("cas"):
      case packed("bytewise"): parse_annotation(event, key, start); break;
      default:
        expected("aq, rl, base=, rs=, rd=, tag=, from=, size=, pc=, t= or the end of the line",
                 start);
    }
  }

  void parse_sources(Event& event) {
    for (Reg& source : event.rs) {
      source = a_register();
      if (*at_ != ',') return;
      ++at_;
    }
    refuse(fmt::format("rs= takes at most {} registers; an `nm` event can join more",
                       event.rs.size()));
  }

  void parse_size(Event& event) {
    const Word size = number("a size");
    if (size != 1 && size != 2 && size != 4 && size != 8) {
      refuse(fmt::format("size={} is not 1, 2, 4 or 8", size));
    }
    event.size = size;
  }

  Reg a_register() { return number("a register", std::numeric_limits<Reg>::max(), ','); }

  // A bench that prints a signed signal writes a minus.
  Word value() {
    skip_blanks();
    if (*at_ != '-') return number("a value");
    ++at_;
    return 0 - number("a value", Word{1} << 63);
  }

  Word number(const char* what, Word most = ~Word{0}, char may_follow = ' ') {
    skip_blanks();
    const char* const start = at_;
    const unsigned base = at_[0] == '0' && (at_[1] | 0x20) == 'x' ? 16 : 10;
    const char* const digits = at_ += base == 16 ? 2 : 0;
    Word number = 0;
    for (unsigned digit = 0; (digit = digit_value(*at_)) < base; ++at_)
      number = number * base + digit;
    if (at_ == digits || !ends_word(may_follow)) expected(what, start);
    if (number > most || (at_ - digits > 16 && overflows(digits, base))) {
      refuse(fmt::format("{} is too large for {}; the most is {}", token_at(start), what, most));
    }
    return number;
  }

  bool overflows(const char* digits, unsigned base) const {
    Word number = 0;
    for (; digits != at_; ++digits) {
      if (__builtin_mul_overflow(number, base, &number) ||
          __builtin_add_overflow(number, digit_value(*digits), &number)) {
        return true;
      }
    }
    return false;
  }

  std::string token_at(const char* start) const {
    std::string token;
    for (; start != end_ && !is_blank(*start) && token.size() < 40; ++start) {
      token += static_cast<unsigned char>(*start) < ' ' ? '?' : *start;
    }
    return token;
  }

  [[noreturn, gnu::cold, gnu::noinline]] void expected(const char* what, const char* start) const {
    const std::string token = token_at(start);
    if (token.empty() || token[0] == '#')
      refuse(fmt::format("the line ends where it needs {}", what));
    const bool unknown_bits =
        token.find_first_not_of("0123456789abcdefABCDEFxXzZ") == std::string::npos &&
        token.find_first_of("xXzZ", token.starts_with("0x") ? 2 : 0) != std::string::npos;
    refuse(fmt::format("expected {}, not '{}'{}", what, token,
                       unknown_bits ? "; was the signal X or Z?" : ""));
  }

  [[noreturn, gnu::cold, gnu::noinline]] void refuse(const std::string& cause) const {
    lines_.fail(cause +
                (lines_.unterminated() ? " (this last line has no end: was it cut off?)" : ""));
  }

  const LineReader& lines_;
  const char* at_;
  const char* end_;
  Reg base_ = 0;
};

}  // namespace

[[gnu::flatten]] bool TraceReader::next(Event& event) {
  for (std::string_view line; lines_.next(line);) {
    EventParser parser(lines_, line);
    if (parser.at_end()) continue;
    parser.parse(event);
    // Tag 0 names initial memory, unless the bench numbers its stores from 0. Then it names
    // nothing.
    if (event.tag == kInitialTag) {
      tag_zero_is_taken_ = true;
      event.tag = kNoTag;
    }
    if (tag_zero_is_taken_ && event.from == kInitialTag) event.from = kNoTag;
    return true;
  }
  return false;
}

}  // namespace i2e
