#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace i2e {

// A command that may hang, flood its output or start processes of its own.
struct Supervised {
  std::vector<std::string> command;  // runs with no shell
  std::string folder;                // where it runs; empty for here
  std::string scratch;               // a folder to remove if this process is killed meanwhile
  double seconds = 0;                // it is ended after so long
  // Takes each piece of its standard output, and says whether that was progress.
  std::function<bool(std::string_view)> on_output;
};

struct Ending {
  bool timed_out = false;
  int code = 0;
  int signal = 0;
  std::string errors;  // the end of its standard error
  double seconds = 0;
  double last_quiet = 0;     // seconds from its last progress, or its start, to its end
  double longest_quiet = 0;  // of the times between two steps of progress
};

// No process of the command's group outlives the call, or this process. Standard output is a
// terminal, so that a command that hangs has not kept its last lines in a buffer. Throws InputError
// if the command cannot start.
Ending supervise(const Supervised& job);

}  // namespace i2e
