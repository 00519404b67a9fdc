// The text decoder and every litmus dialect, on into the logs and the searches.
#include "fuzz/support.h"
#include "i2e/base/text_decoder.h"
#include "i2e/explore/litmus_search.h"
#include "i2e/program/litmus_log.h"
#include "i2e/program/litmus_reader.h"

namespace i2e::fuzz {
namespace {

constexpr SearchOptions kTinyBudget = {.max_states = 60, .max_bytes = 64 << 20};

std::string decoded_in_pieces(std::string_view bytes, std::size_t piece) {
  TextDecoder decoder;
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += piece) {
    decoder.decode(bytes.substr(at, piece), false, text);
  }
  decoder.decode({}, true, text);
  return text;
}

void search_model(const LitmusTest& test, Model model) {
  Subject subject = {.model = model, .options = kTinyBudget};
  const CaseResult tuned = explore_litmus(test, subject, {.wanted = true}, true);
  subject.options.plain = true;
  const Exploration plain = subject.explore(test);
  Histogram histogram;
  for (const Outcome& shown : plain.outcomes) histogram[shown] = 1;
  require(!litmus7_log(test, histogram).empty(), "any histogram prints");
  if (tuned.status == Status::ok && plain.limit.empty()) {
    require(tuned.log == herd_log(test, histogram), "the tuned search equals the plain one");
  }
}

}  // namespace

void run(std::string_view input) {
  require(decoded(input) == decoded_in_pieces(input, 1 + input.size() % 61),
          "pieces decode as the whole");
  const LitmusTest test = parse_litmus(input, "fuzz.litmus");
  search_model(test, model_for(input));
  // Machines are slower, and would starve the parser if they saw every input.
  if (const std::size_t machine = input.size() % 23; machine < kMachines.size()) {
    explore_litmus(test, {.machine = {kMachines[machine]}, .options = kTinyBudget},
                   {.wanted = true}, true);
  }
}

}  // namespace i2e::fuzz
