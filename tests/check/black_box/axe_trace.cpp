// Prints a random run in Axe's format, for axe_benchmark.py.

#include <fmt/format.h>

#include <string>

#include "check/black_box/random_run.h"
#include "i2e/base/status.h"

int main(int argc, char** argv) {
  using namespace i2e;
  const std::vector<std::string> args(argv + 1, argv + argc);
  const std::optional<Model> model = args.size() == 9 ? find_model(args[0]) : std::nullopt;
  if (!model) {
    std::fputs(
        "usage: axe_trace MODEL THREADS OPERATIONS ADDRESSES SYNC% RMW% "
        "by-thread|interleaved ok|stale SEED\n",
        stderr);
    return static_cast<int>(Status::bad_input);
  }
  const auto number = [&](int n) { return static_cast<unsigned>(std::stoul(args[n])); };
  const testing::RunShape shape = {*model,
                                   number(1),
                                   number(2),
                                   number(3),
                                   number(4),
                                   number(5),
                                   args[6] == "by-thread",
                                   args[7] == "stale"};
  for (const Event& e : testing::random_run(shape, number(8))) {
    if (e.kind == EventKind::commit) fmt::print("{}: sync\n", e.core);
    if (e.kind == EventKind::load) fmt::print("{}: M[{}] == {}\n", e.core, e.address, e.read);
    if (e.kind == EventKind::store) fmt::print("{}: M[{}] := {}\n", e.core, e.address, e.written);
    if (e.kind == EventKind::amo) {
      fmt::print("{0}: {{ M[{1}] == {2}; M[{1}] := {3} }}\n", e.core, e.address, e.read, e.written);
    }
  }
  std::puts("check");
}
