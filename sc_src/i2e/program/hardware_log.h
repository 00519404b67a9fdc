#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "i2e/base/line_reader.h"

namespace i2e {

// One test's histogram in a log of litmus7, or its states in one of herd7.
struct LoggedTest {
  struct Term {
    std::string name;  // "0:x5", "x" or "v[1]"
    std::string value;
  };
  struct State {
    std::uint64_t line = 0;
    std::uint64_t count = 1;
    std::string text;
    std::vector<Term> terms;
  };
  enum class Ending : std::uint8_t {
    no_histogram,
    open,      // the histogram has no count, and no line that ends it
    in_state,  // the log stops on the line of the last state, which may have had more terms
    whole,
  };

  std::string name;  // empty if the log has lost it
  std::uint64_t line = 0;
  std::string hash;
  std::vector<State> states;
  Ending ending = Ending::no_histogram;
  // The test itself, where litmus7 printed it. It prints no filter.
  std::string text;
  std::uint64_t text_line = 0;
};

// The spelling of Term::name.
std::string term_name(std::string_view printed);
// One spelling for all the names of a register, whatever their case. Anything else in lower case.
std::string loose_term_name(std::string_view name);

// Whether this is a line that only a log has: a banner, a result's header, or a counted state.
bool starts_log(std::string_view line);

// Skips whatever else a console shows, between tests and within them.
class LogReader {
 public:
  explicit LogReader(LineReader& lines) : lines_(lines) {}

  // False at the end of the log. Throws InputError for a damaged test, with all that could be read
  // of it in `test`; the next call goes on with the test after it.
  bool next(LoggedTest& test);

 private:
  // The first four can start a test.
  enum class Line : std::uint8_t { banner, header, histogram, counted_state, state, ending, other };
  friend bool starts_log(std::string_view line);
  static Line classify(std::string_view line);

  bool next_line();
  bool read_printed_test(LoggedTest& test);
  void read_results(LoggedTest& test);
  void read_state(LoggedTest& test);
  void note_damage(std::string_view cause);

  LineReader& lines_;
  std::string line_;
  Line kind_ = Line::other;
  bool held_back_ = false;   // `line_` starts the next test
  bool transcript_ = false;  // a simulator puts '#' before each line
  std::string damage_;       // the first of this test
  LoggedTest printed_;       // the last banner's test, which may run several times
};

}  // namespace i2e
