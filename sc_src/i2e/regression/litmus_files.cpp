#include "i2e/regression/litmus_files.h"

#include <algorithm>

#include "i2e/base/files.h"
#include "i2e/program/litmus_paths.h"
#include "i2e/program/litmus_reader.h"

namespace i2e {

LitmusFiles::LitmusFiles(const std::vector<std::string>& paths)
    : paths_(paths), files_(expand_paths(paths, errors_)) {}

CaseResult LitmusFiles::identify(std::size_t index) const {
  if (index < errors_.size()) return {.name = errors_[index].substr(0, errors_[index].find(": "))};
  const std::string& file = files_[index - errors_.size()];
  return {.name = file, .file = file};
}

std::shared_ptr<const LitmusTest> LitmusFiles::read(std::size_t index) const {
  if (index < kept_.size()) {
    if (const auto* error = std::get_if<InputError>(&kept_[index])) throw InputError(*error);
    return std::get<0>(kept_[index]);
  }
  if (index < errors_.size()) throw InputError(errors_[index]);
  return std::make_shared<LitmusTest>(read_litmus(files_[index - errors_.size()]));
}

unsigned LitmusFiles::read_ahead() {
  std::size_t threads = 1;
  while (kept_.size() < size()) {
    try {
      const auto test = read(kept_.size());
      threads = std::max(threads, test->program.threads.size());
      kept_.emplace_back(test);
    } catch (const InputError& error) {
      kept_.emplace_back(error);  // it is reported in its turn
    }
  }
  return threads;
}

std::string LitmusFiles::digest() const {
  std::string digests;
  for (const std::string& file : files_) {
    try {
      digests += digest_of(file + read_file(file));
    } catch (const InputError& error) {
      digests += error.what();
    }
  }
  return digest_of(digests);
}

Plan LitmusFiles::plan(const std::string& command, const std::string& headline,
                       const std::string& settings,
                       const std::function<CaseResult(const LitmusTest&)>& work) const {
  Plan plan = {.command = command,
               .headline = headline,
               .settings = settings,
               .count = size(),
               .identify = [this](std::uint64_t index) { return identify(index); },
               .work = [this, work](std::uint64_t index) { return work(*read(index)); },
               .inputs = [this] { return digest(); }};
  for (const std::string& path : paths_) plan.settings += '\n' + path;
  return plan;
}

}  // namespace i2e
