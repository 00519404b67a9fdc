// Runs a command, and then prints its CPU seconds and peak kilobytes. A child's peak starts at its
// parent's, so Python itself cannot measure a program that is smaller than it is.

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  const pid_t child = fork();
  if (child == 0) {
    execv(argv[1], argv + 1);
    _exit(127);
  }
  rusage usage = {};
  if (child < 0 || wait4(child, nullptr, 0, &usage) < 0) return 2;
  const auto seconds = [](timeval time) { return time.tv_sec + time.tv_usec / 1e6; };
  std::printf("%f %ld\n", seconds(usage.ru_utime) + seconds(usage.ru_stime), usage.ru_maxrss);
}
