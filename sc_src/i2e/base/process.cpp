#include "i2e/base/process.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

// A file in memory stands in for a pipe, so neither side ever waits for the other.
class MemoryFile {
 public:
  explicit MemoryFile(const std::string& content = "")
      : descriptor_(memfd_create("i2e", MFD_CLOEXEC)) {
    if (descriptor_ < 0 ||
        pwrite(descriptor_, content.data(), content.size(), 0) != std::ssize(content)) {
      throw InputError(std::string("cannot start a process: ") + std::strerror(errno));
    }
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor_); }

  int descriptor() const { return descriptor_; }
  std::string content() const {
    std::string text;
    std::array<char, 1 << 16> chunk;
    for (ssize_t count = 0;
         (count = pread(descriptor_, chunk.data(), chunk.size(), std::ssize(text))) > 0;) {
      text.append(chunk.data(), count);
    }
    return text;
  }

 private:
  int descriptor_;
};

}  // namespace

std::string own_program() { return std::filesystem::read_symlink("/proc/self/exe"); }

bool is_on_path(const std::string& name) {
  const char* const path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (access((std::filesystem::path(folder) / name).c_str(), X_OK) == 0) return true;
  }
  return false;
}

unsigned available_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

std::uint64_t physical_memory() { return sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE); }

void cap_memory(std::uint64_t bytes) {
  // The sixth number is the pages of data so far, which under a sanitizer are terabytes.
  std::ifstream sizes("/proc/self/statm");
  std::uint64_t pages = 0;
  for (unsigned field = 0; field < 6; ++field) sizes >> pages;
  rlimit limit = {};
  if (getrlimit(RLIMIT_DATA, &limit) != 0) return;
  limit.rlim_cur = std::min<rlim_t>(limit.rlim_cur, pages * sysconf(_SC_PAGESIZE) + bytes);
  setrlimit(RLIMIT_DATA, &limit);
}

Finished run_process(const std::vector<std::string>& command, const std::string& input) {
  const std::array<MemoryFile, 3> streams = {MemoryFile(input), MemoryFile(), MemoryFile()};
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);

  const pid_t child = fork();
  if (child < 0) throw InputError("cannot start " + command[0] + ": " + std::strerror(errno));
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    for (int stream = 0; stream < 3; ++stream) dup2(streams[stream].descriptor(), stream);
    execvp(words[0], words.data());
    _exit(127);
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return {WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status), streams[1].content(),
          streams[2].content()};
}

void flush_output() {
  std::cout.flush();
  std::fflush(nullptr);
}

OutputAside::OutputAside() : output_(dup(STDOUT_FILENO)) {
  flush_output();
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

OutputAside::~OutputAside() {
  flush_output();
  dup2(output_, STDOUT_FILENO);
  close(output_);
}

}  // namespace i2e
