#include "i2e/check/trace/axe_reader.h"

#include <fmt/format.h>

#include <charconv>
#include <limits>

#include "i2e/base/text.h"

namespace i2e {

[[gnu::flatten]] bool AxeReader::next_trace(TraceSink& sink) {
  sink.reset();
  if (in_bad_trace_) skip_trace();
  bool has_statements = false;
  in_bad_trace_ = true;  // stays set only if a line throws
  while (find_statement()) {
    has_statements = true;
    if (accept("check")) break;
    if (accept("final")) {
      read_final(sink);
    } else {
      read_operation(sink);
    }
  }
  in_bad_trace_ = false;
  return has_statements;
}

bool AxeReader::find_statement() {
  for (skip_blanks(); rest_.empty() || rest_.front() == '#'; skip_blanks()) {
    rest_ = {};
    if (!lines_->next(rest_)) return false;
  }
  return true;
}

[[gnu::noinline]] void AxeReader::skip_trace() {
  while (find_statement() && !accept("check")) rest_.remove_prefix(1);
}

void AxeReader::read_final(TraceSink& sink) {
  const Addr cell = address();
  expect("==");
  sink.expect_final(cell, number("a value"), lines_->line_number());
}

void AxeReader::read_operation(TraceSink& sink) {
  constexpr Word kLastThread = std::numeric_limits<CoreId>::max();
  const Word thread = number("a thread number, `final` or `check`");
  if (thread > kLastThread) lines_->fail(fmt::format("threads are numbered up to {}", kLastThread));
  expect(":");
  Event event = {.core = static_cast<CoreId>(thread)};
  if (accept("sync")) {
    event.kind = EventKind::reconcile;
  } else if (accept("{")) {
    read_atomic(event, "}");
  } else if (accept("<")) {
    read_atomic(event, ">");
  } else {
    event.address = address();
    if (accept("==")) {
      event.kind = EventKind::load;
      event.read = number("a value");
    } else {
      if (!accept(":=")) fail_expecting("`==` or `:=`");
      event.kind = EventKind::store;
      event.written = number("a value");
    }
  }
  if (accept("@")) read_timestamps(sink, event.core);
  if (event.kind == EventKind::reconcile) {
    sink.add({.kind = EventKind::commit, .core = event.core}, lines_->line_number());
  }
  sink.add(event, lines_->line_number());
}

[[gnu::noinline]] void AxeReader::read_atomic(Event& event, std::string_view closer) {
  event.kind = EventKind::amo;
  event.address = address();
  expect("==");
  event.read = number("a value");
  expect(";");
  if (address() != event.address) lines_->fail("a read-modify-write names two addresses");
  expect(":=");
  event.written = number("a value");
  expect(closer);
}

// `@ BEGIN : END`, where either may be missing.
void AxeReader::read_timestamps(TraceSink& sink, CoreId core) {
  std::uint64_t begin = kAbsent;
  std::uint64_t end = kAbsent;
  if (accept(":") || (begin = number("a time"), accept(":"))) {
    skip_blanks();
    if (!rest_.empty() && is_digit(rest_.front())) end = number("a time");
  }
  if (!ignores_timestamps_) sink.stamp(core, begin, end);
}

Addr AxeReader::address() {
  if (accept("v")) return number("an address");
  if (!accept("m")) fail_expecting("an address such as `M[1]` or `v1`");
  expect("[");
  const Addr cell = number("an address");
  expect("]");
  return cell;
}

Word AxeReader::number(std::string_view what) {
  Word value = 0;
  const bool is_hex = accept("0x");
  const char* last = rest_.data() + rest_.size();
  const auto [end, error] = is_hex ? std::from_chars(rest_.data(), last, value, 16)
                                   : std::from_chars(rest_.data(), last, value);
  if (error == std::errc::result_out_of_range) lines_->fail("a number does not fit in 64 bits");
  if (error != std::errc()) fail_expecting(what);
  rest_ = {end, last};
  return value;
}

void AxeReader::skip_blanks() {
  while (!rest_.empty() && is_blank(rest_.front())) rest_.remove_prefix(1);
}

// `token` is in lower case.
bool AxeReader::accept(std::string_view token) {
  skip_blanks();
  if (rest_.size() < token.size()) return false;
  for (std::size_t n = 0; n < token.size(); ++n) {
    if ((is_letter(token[n]) ? to_lower(rest_[n]) : rest_[n]) != token[n]) return false;
  }
  rest_.remove_prefix(token.size());
  return true;
}

void AxeReader::expect(std::string_view token) {
  if (!accept(token)) fail_expecting(fmt::format("`{}`", token));
}

[[gnu::noinline]] void AxeReader::fail_expecting(std::string_view what) {
  constexpr std::size_t kShown = 24;
  std::string found(trim(rest_.substr(0, kShown)));
  if (found.empty()) lines_->fail(fmt::format("expected {}, but the line ends", what));
  std::ranges::replace_if(found, [](char c) { return c < ' ' || c > '~'; }, '?');
  lines_->fail(fmt::format("expected {}, but found `{}`", what, found));
}

}  // namespace i2e
