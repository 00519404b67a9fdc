#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <new>

#include "i2e/base/crash.h"
#include "i2e/cli/command_line.h"

namespace i2e {
namespace {

Status run_program(int argc, char** argv) {
  Commands commands;
  for (const auto make :
       {make_sim_command, make_stress_command, make_target_command, make_bench_command,
        make_block_command, make_bugs_command, make_mutate_command, make_replay_command,
        make_shrink_command, make_explore_command, make_compare_command, make_table_command,
        make_check_command, make_farm_command, make_report_command}) {
    commands.push_back(make());
  }
  return run_command_line(argc, argv, commands);
}

}  // namespace
}  // namespace i2e

int main(int argc, char** argv) {
  using i2e::Status;
  // Past a limit on file size, a write should fail as on a full disk, and not kill the program.
  std::signal(SIGXFSZ, SIG_IGN);
  i2e::announce_crashes();
  Status status = Status::bad_input;
  try {
    status = i2e::run_program(argc, argv);
  } catch (const std::bad_alloc&) {
    std::fputs("i2e: not decided: out of memory\n", stderr);
    status = Status::undecided;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "i2e: %s\n", error.what());
  }
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    std::fprintf(stderr, "i2e: cannot write the results: %s\n", std::strerror(errno));
    status = worst(status, Status::bad_input);
  }
  return static_cast<int>(status);
}
