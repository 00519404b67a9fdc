#pragma once

#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "i2e/base/input_error.h"
#include "i2e/program/litmus_test.h"
#include "i2e/regression/plan.h"

namespace i2e {

// The litmus files of a command line. A path that names none counts as one file that is refused.
class LitmusFiles {
 public:
  explicit LitmusFiles(const std::vector<std::string>& paths);

  std::size_t size() const { return errors_.size() + files_.size(); }
  CaseResult identify(std::size_t index) const;
  // Throws InputError.
  std::shared_ptr<const LitmusTest> read(std::size_t index) const;
  // Reads them all now, and keeps them. Returns the most threads that one has.
  unsigned read_ahead();

  // A case for each file.
  Plan plan(const std::string& command, const std::string& headline, const std::string& settings,
            const std::function<CaseResult(const LitmusTest&)>& work) const;

 private:
  std::string digest() const;

  std::vector<std::string> paths_;
  std::vector<std::string> errors_;
  std::vector<std::string> files_;
  std::vector<std::variant<std::shared_ptr<const LitmusTest>, InputError>> kept_;
};

}  // namespace i2e
