#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "i2e/base/status.h"

namespace CLI {
class App;
}

namespace i2e {

// The options of one command. CLI11 does the parsing; its header takes seconds to compile, so only
// one file includes it.
class Options {
 public:
  explicit Options(CLI::App& app) : app_(app) {}

  void paths(std::vector<std::string>& paths);
  // One or more positional arguments.
  void words(const std::string& name, std::vector<std::string>& values, const std::string& help,
             bool is_required = true);
  void positional(const std::string& name, std::string& value, const std::string& help);
  void flag(const std::string& name, bool& value, const std::string& help);
  void text(const std::string& name, const std::string& placeholder, std::string& value,
            const std::string& help);
  void choice(const std::string& name, std::string& value, const std::vector<std::string>& choices,
              const std::string& help);
  // Separated by commas, or given several times.
  void list(const std::string& name, std::vector<std::string>& values, const std::string& help);
  // Given any number of times, and never split.
  void repeated(const std::string& name, const std::string& placeholder,
                std::vector<std::string>& values, const std::string& help);
  void number(const std::string& name, std::uint64_t& value, std::uint64_t least,
              std::uint64_t most, const std::string& help);
  void number(const std::string& name, unsigned& value, unsigned least, unsigned most,
              const std::string& help);

 private:
  CLI::App& app_;
};

class Command {
 public:
  struct About {
    const char* name;
    const char* summary;
    const char* examples;
  };

  virtual ~Command() = default;
  virtual About about() const = 0;
  virtual void declare(Options& options) = 0;
  // May throw InputError.
  virtual Status run() = 0;
};

using Commands = std::vector<std::unique_ptr<Command>>;

std::unique_ptr<Command> make_check_command();
std::unique_ptr<Command> make_farm_command();
std::unique_ptr<Command> make_sim_command();
std::unique_ptr<Command> make_explore_command();
std::unique_ptr<Command> make_compare_command();
std::unique_ptr<Command> make_table_command();
std::unique_ptr<Command> make_stress_command();
std::unique_ptr<Command> make_block_command();
std::unique_ptr<Command> make_target_command();
std::unique_ptr<Command> make_bench_command();
std::unique_ptr<Command> make_bugs_command();
std::unique_ptr<Command> make_mutate_command();
std::unique_ptr<Command> make_replay_command();
std::unique_ptr<Command> make_shrink_command();
std::unique_ptr<Command> make_report_command();

Status run_command_line(int argc, char** argv, const Commands& commands);

// A decimal or 0x number in [least, most]. Throws InputError, which names `option`.
std::uint64_t parse_number(const std::string& option, std::string_view text, std::uint64_t least,
                           std::uint64_t most);

// As "90s", "10m", "1h30m" or a number of seconds.
std::chrono::seconds parse_duration(const std::string& option, const std::string& text);

// "A..B" with both ends included, or one number.
std::pair<std::uint64_t, std::uint64_t> parse_range(const std::string& option,
                                                    std::string_view text, std::uint64_t most);

}  // namespace i2e
