#include "i2e/program/hardware_log.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "i2e/base/input_error.h"
#include "i2e/base/text.h"
#include "i2e/program/litmus_reader.h"
#include "i2e/program/reader/dialect.h"

namespace i2e {
namespace {

constexpr std::string_view kLogDigits = "0123456789";

// Takes the first word off `text`.
std::string_view take_log_word(std::string_view& text) {
  const std::string_view word = text.substr(0, text.find_first_of(" \t"));
  text = trim(text.substr(word.size()));
  return word;
}

// Counts from 0.
std::string_view log_word(std::string_view line, unsigned index) {
  for (; index > 0; --index) take_log_word(line);
  return take_log_word(line);
}

std::string test_name_in(std::string_view word) {
  reader::strip_suffix(word, ".litmus");
  return std::string(word);
}

// A capture of a board's console keeps its escape sequences, and a serial line adds NULs.
std::string without_terminal_codes(std::string_view line) {
  std::string text;
  for (std::size_t at = 0; at < line.size(); ++at) {
    if (line.substr(at).starts_with("\x1b[")) {
      at = std::min(line.find_first_not_of("0123456789;?", at + 2), line.size());
    } else if (line[at] != '\0') {
      text += line[at];
    }
  }
  return text;
}

// Such as "[  12.50] " or "[UART] ", as opposed to "[x] = 1".
std::string_view without_stamps(std::string_view line) {
  for (line = trim(line); line.starts_with('[');) {
    const std::size_t close = line.find(']');
    if (close == std::string_view::npos || trim(line.substr(close + 1)).starts_with('=')) break;
    line = trim(line.substr(close + 1));
  }
  return line;
}

// "Test NAME KIND", as opposed to prose that starts with that word. The kind may be cut short.
bool is_header(std::string_view line) {
  if (!equal_ignoring_case(take_log_word(line), "test")) return false;
  // With a comma, it is the x86 instruction.
  const std::string_view name = take_log_word(line);
  if (name.empty() || (line.empty() && name.contains(','))) return false;
  const std::string kind = lower(line);
  const auto is = [&](std::string_view known) {
    return kind.starts_with(known) || known.starts_with(kind);
  };
  return is("allow") || is("forbid") || is("require") || is("unknown") || is("undefined");
}

// "Histogram", "Histogram (3 states)" or "States 3".
bool is_histogram(std::string_view line) {
  const std::string_view word = line.substr(0, line.find_first_of(" \t("));
  const std::string_view rest = trim(line.substr(word.size()));
  if (equal_ignoring_case(word, "histogram")) return rest.empty() || rest.starts_with('(');
  return equal_ignoring_case(word, "states") && rest.find_first_not_of(kLogDigits) == rest.npos;
}

// "40 :>" or "3*>".
bool starts_with_count(std::string_view line) {
  const std::size_t digits = std::min(line.find_first_not_of(kLogDigits), line.size());
  const std::string_view rest = trim(line.substr(digits));
  return digits != 0 && (rest.starts_with(":>") || rest.starts_with("*>") ||
                         (rest.starts_with('>') && rest.ends_with(';')));
}

bool is_ending(std::string_view line) {
  const std::string text = lower(line);
  std::string_view rest = text;
  std::string_view word = take_log_word(rest);
  if (word == "loop") word = take_log_word(rest);
  constexpr std::string_view kAlone[] = {"ok", "no", "undef", "??", "succeeded", "witnesses"};
  constexpr std::string_view kFirst[] = {"positive:", "condition", "observation", "time"};
  return (rest.empty() && std::ranges::contains(kAlone, word)) ||
         std::ranges::contains(kFirst, word) || word.starts_with("hash=");
}

std::optional<std::uint64_t> first_number_in(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_of(kLogDigits), line.size()));
  std::uint64_t number = 0;
  const auto read = std::from_chars(line.data(), line.data() + line.size(), number);
  return read.ec == std::errc() ? std::optional(number) : std::nullopt;
}

// Whether this could be a term's name or its value.
bool is_clean(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) {
    return is_letter(c) || is_digit(c) || std::string_view("_.:%+-?[](){},\" \t").contains(c);
  });
}

// litmus7 prints an array as "v={1,2}".
void add_terms(const std::string& name, std::string_view value, LoggedTest::State& state) {
  if (!value.starts_with('{') || !value.ends_with('}')) {
    return state.terms.push_back({name, std::string(value)});
  }
  for (unsigned element = 0; value.size() > 1; ++element) {
    const std::size_t end = value.find_first_of(",}", 1);
    state.terms.push_back(
        {fmt::format("{}[{}]", name, element), std::string(trim(value.substr(1, end - 1)))});
    value.remove_prefix(end);
  }
}

}  // namespace

std::string term_name(std::string_view printed) {
  printed = trim(printed);
  if (printed.starts_with('[') && printed.ends_with(']'))
    printed = printed.substr(1, printed.size() - 2);
  return std::string(trim(printed));
}

std::string loose_term_name(std::string_view name) {
  const std::size_t colon = name.find(':');
  if (colon == std::string_view::npos) return lower(name);
  std::string_view thread = trim(name.substr(0, colon));
  if (thread.starts_with('P') || thread.starts_with('p')) thread.remove_prefix(1);
  std::string_view reg = trim(name.substr(colon + 1));
  if (reg.starts_with('%')) reg.remove_prefix(1);
  auto known = reader::kRiscv.parse_register(reg);
  if (!known) known = reader::kX86_64.parse_register(reg);
  return fmt::format("{}:{}", thread, known ? known->text : lower(reg));
}

bool starts_log(std::string_view line) {
  const std::string clean = without_terminal_codes(line);
  line = trim(clean);
  const bool may_be_comment = line.starts_with('#');
  line = without_stamps(line.substr(may_be_comment ? 1 : 0));
  switch (LogReader::classify(line)) {
    case LogReader::Line::banner:
    case LogReader::Line::counted_state: return true;
    case LogReader::Line::header: return !may_be_comment && !log_word(line, 2).empty();
    case LogReader::Line::histogram: return !may_be_comment;
    default: return false;
  }
}

LogReader::Line LogReader::classify(std::string_view line) {
  if (log_word(line, 0) == "%" && equal_ignoring_case(log_word(line, 1), "results") &&
      equal_ignoring_case(log_word(line, 2), "for")) {
    return Line::banner;
  }
  if (starts_with_count(line)) return Line::counted_state;
  if (is_header(line)) return Line::header;
  if (is_histogram(line)) return Line::histogram;
  if (is_ending(line)) return Line::ending;
  return line.ends_with(';') ? Line::state : Line::other;
}

bool LogReader::next_line() {
  if (std::exchange(held_back_, false)) return true;
  std::string_view line;
  if (!lines_.next(line)) return false;
  const std::string clean = without_terminal_codes(line);
  line = without_stamps(clean);
  const bool has_mark = line.starts_with('#');
  const std::string_view unmarked = has_mark ? without_stamps(line.substr(1)) : line;
  kind_ = classify(unmarked);
  // With no kind, a marked header is more likely a comment.
  if (kind_ == Line::banner ||
      (kind_ == Line::header && !(has_mark && log_word(unmarked, 2).empty()))) {
    transcript_ = has_mark;
  }
  if (has_mark && !transcript_) kind_ = Line::other;
  line_ = transcript_ ? unmarked : line;
  return true;
}

bool LogReader::next(LoggedTest& test) {
  test = {};
  damage_.clear();
  do {
    if (!next_line()) return false;
  } while (kind_ > Line::counted_state);
  test.line = lines_.line_number();
  if (kind_ == Line::banner && !read_printed_test(test)) return true;

  if (kind_ == Line::header) {
    test.name = test_name_in(log_word(line_, 1));
    test.line = lines_.line_number();
    if (!equal_ignoring_case(test.name, printed_.name)) printed_ = {};
    test.text = printed_.text;
    test.text_line = printed_.text_line;
  } else {
    note_damage("these results have no line 'Test NAME Allowed' before them");
    held_back_ = true;
  }
  read_results(test);
  if (!damage_.empty()) throw InputError(damage_);
  return true;
}

// From a banner to its test's results. False if there are none.
bool LogReader::read_printed_test(LoggedTest& test) {
  const std::string_view file = log_word(line_, 3);
  test.name = test_name_in(file.substr(file.rfind('/') + 1));
  if (test.name.empty()) test.name = "a test";
  printed_ = {};
  bool in_text = true;
  bool more = false;
  while ((more = next_line()) && kind_ > Line::counted_state) {
    in_text &= !equal_ignoring_case(line_, "generated assembler") &&
               printed_.text.size() <= kMaxLitmusBytes;
    if (!in_text || (printed_.text.empty() && (line_.empty() || line_[0] == '%'))) continue;
    if (printed_.text.empty()) {
      printed_.text_line = lines_.line_number();
      printed_.name = test_name_in(log_word(line_, 1));
    }
    (printed_.text += line_) += '\n';
  }
  // A log may keep only the text's first line, which has the name.
  if (!printed_.text.contains('{')) printed_.text.clear();
  const bool has_name = !printed_.name.empty() && (!in_text || !printed_.text.empty());
  if (has_name) test.name = printed_.name;
  if (!more) return false;
  held_back_ = kind_ == Line::banner ||
               (kind_ == Line::header &&
                !equal_ignoring_case(test_name_in(log_word(line_, 1)), test.name) && has_name);
  return !held_back_;
}

void LogReader::read_results(LoggedTest& test) {
  using Ending = LoggedTest::Ending;
  const bool has_header = !held_back_;
  std::optional<std::uint64_t> announced;
  std::uint64_t listed = 0;
  bool is_herds = false;  // its states have no counts
  bool saw_empty_line = false;
  bool ended = false;
  const auto check_count = [&] {
    // A state that shows nothing is an empty line in herd's logs, and there is then only one.
    if (announced == 1 && listed == 0 && is_herds && saw_empty_line) {
      test.states.push_back({.line = test.line});
    } else if (announced && listed < *announced) {
      note_damage(fmt::format("{} ends after {} of its {} states", test.name, listed, *announced));
    }
  };
  while (next_line()) {
    const bool has_begun = test.ending != Ending::no_histogram;
    if (kind_ <= Line::header || (kind_ == Line::histogram && has_begun) ||
        (kind_ == Line::counted_state && ended)) {
      held_back_ = true;
      break;
    }
    const bool expects_state = has_begun && !ended && (!announced || listed < *announced);
    if (kind_ == Line::histogram) {
      announced = first_number_in(line_);
      is_herds = to_lower(line_[0]) == 's';
      test.ending = Ending::open;
    } else if (kind_ == Line::counted_state || (kind_ == Line::state && expects_state)) {
      if (!has_begun) test.ending = Ending::open;
      if (announced == listed++) {
        note_damage(
            fmt::format("{} has more than the {} states that it announces", test.name, *announced));
      }
      read_state(test);
    } else if (kind_ == Line::ending && has_begun) {
      if (!std::exchange(ended, true)) check_count();
      const std::string word = lower(log_word(line_, 0));
      if (word.starts_with("hash=")) test.hash = line_.substr(5);
      if (!has_header && (word == "observation" || word == "time")) test.name = log_word(line_, 1);
      if (!test.name.empty() && !test.hash.empty()) break;
    }
    saw_empty_line |= line_.empty();
  }
  if (!ended) check_count();
  if (test.ending == Ending::open && (ended || announced)) test.ending = Ending::whole;
  if (test.ending == Ending::whole && !test.states.empty() && lines_.unterminated() &&
      test.states.back().line == lines_.line_number()) {
    test.ending = Ending::in_state;
  }
}

void LogReader::read_state(LoggedTest& test) {
  LoggedTest::State state = {.line = lines_.line_number()};
  std::string_view rest = line_;
  if (kind_ == Line::counted_state) {
    state.count = first_number_in(rest).value_or(~std::uint64_t{0});
    rest = trim(rest.substr(rest.find('>') + 1));
  }
  const std::string_view terms = rest;
  while (!rest.empty() && !rest.starts_with('#')) {
    const std::size_t equals = rest.find('=');
    const std::size_t end = rest.find(';');
    const std::string name = term_name(rest.substr(0, equals));
    const std::string_view value =
        equals < end ? trim(rest.substr(equals + 1, end - equals - 1)) : "";
    if (end == std::string_view::npos || !is_clean(name) || !is_clean(value)) {
      note_damage(fmt::format("'{:.40}' is not of the form NAME=VALUE;", rest));
      // What comes before a cut is as the board wrote it; noise may have changed any of a line.
      if (end != std::string_view::npos || state.terms.empty()) return;
      break;
    }
    add_terms(name, value, state);
    rest = trim(rest.substr(end + 1));
  }
  state.text = trim(terms.substr(0, terms.size() - rest.size()));
  if (!test.states.empty() && test.states.front().terms.size() != state.terms.size()) {
    note_damage(fmt::format("the states of {} differ in what they show", test.name));
  }
  test.states.push_back(std::move(state));
}

void LogReader::note_damage(std::string_view cause) {
  if (damage_.empty()) damage_ = InputError(lines_.name(), lines_.line_number(), cause).what();
}

}  // namespace i2e
