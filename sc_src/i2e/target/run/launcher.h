#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "i2e/target/image/image_builder.h"
#include "i2e/target/run/runner.h"

namespace i2e::target {

// Both are empty where i2e starts the target itself.
struct Offline {
  std::string images;   // the folder to write to
  std::string outputs;  // the file or folder to judge
};

// What became of a task.
struct Answer {
  std::vector<std::vector<Word>> words;  // the rows of each thread; none if it did not end
  Finding trouble;                       // a hang, or what is wrong with the target

  enum class Blame : std::uint8_t {
    race,
    runtime,
    target
  } blame = Blame::race;  // for that trouble
  bool is_trap = false;
  bool is_stuck = false;  // the harts hang, or the target never answers
  Finding breach;         // of a bus's rules, while it ran
  // Where the task's first copy and its instructions lay, if its results may point there.
  Addr arena = 0;
  std::map<Addr, Addr> code_addresses;  // the program's, by the target's
};

// In instructions of a hart.
double cost_of(std::span<const Task> tasks);

// Runs tasks, and tells a design that hangs from a target that is slow or broken.
class Launcher {
 public:
  Launcher(const Target& target, Offline offline);

  // Answers the first task, and as many of the others as fit an image and come to run. Throws
  // InputError.
  std::vector<Answer> run(std::span<const Task> tasks);

  unsigned patience = 0;  // as a Pace has it
  std::string wave;       // a file for the waveform of each image, on a bench
  double last_seconds = 0;

 private:
  Output output_of(const Image& image, std::span<const Task> tasks);
  std::vector<Answer> answers_of(const Image& image, std::span<const Task> tasks,
                                 const Output& output);
  Finding trap_finding(const Image& image, const Record& record, const Task& task,
                       unsigned thread) const;
  Finding missing_results(const Image& image, const Output& output, bool are_lost) const;
  Finding time_out(const Task& task, const Output& output);
  Finding stuck_outside_race(const Task& task, const Output& idle);
  Finding late_hart(unsigned hart, unsigned threads, const Output& output);
  std::vector<Answer> run_singly(std::span<const Task> tasks);
  Finding broken(const char* cause, const std::string& what, const Output& output) const;
  Finding too_slow() const;
  Answer unanswered(const Image& image, const Output& output, bool are_lost) const;
  std::uint64_t cycles_for(std::span<const Task> tasks) const;

  const Target& target_;
  Offline offline_;
  std::optional<StoredOutputs> stored_;
  double timeout_ = 0;           // of the image at hand
  Finding dead_;                 // why no image at all will finish
  double start_seconds_ = 0;     // of the command; known after a hang
  double seconds_per_cost_ = 0;  // lately, at the most
};

}  // namespace i2e::target
