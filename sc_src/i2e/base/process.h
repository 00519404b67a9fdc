#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace i2e {

// The path of the program that is running.
std::string own_program();

// Whether a program of this name is on the PATH.
bool is_on_path(const std::string& name);

// The cores that this process may use.
unsigned available_cores();

// Of this machine, in bytes.
std::uint64_t physical_memory();
// Has allocation fail once this process has grown by `bytes`, where the system would let it grow
// until it is killed without a word.
void cap_memory(std::uint64_t bytes);

struct Finished {
  int code;  // 128 + the signal, if one ended it
  std::string output;
  std::string errors;
};

// Runs a command without a shell, and waits for it. Throws InputError if it cannot start.
Finished run_process(const std::vector<std::string>& command, const std::string& input = "");

// Of C's streams and of std::cout.
void flush_output();

// While one exists, standard output goes to standard error, so that a block cannot print into the
// results.
class OutputAside {
 public:
  OutputAside();
  OutputAside(const OutputAside&) = delete;
  OutputAside& operator=(const OutputAside&) = delete;
  ~OutputAside();

 private:
  int output_;
};

}  // namespace i2e
