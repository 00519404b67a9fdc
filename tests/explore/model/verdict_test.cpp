#include <fmt/format.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "i2e/explore/model/search.h"
#include "i2e/program/litmus_log.h"
#include "i2e/program/litmus_paths.h"
#include "i2e/program/litmus_reader.h"
#include "support/model_runs.h"

namespace i2e::testing {
namespace {

std::string_view verdict_name(const LitmusTest& test, const Exploration& found) {
  Histogram histogram;
  for (const Outcome& outcome : found.outcomes) histogram[outcome] = 1;
  return found.limit.empty() ? name_of(verdict_of(test, histogram)) : "not decided";
}

TEST(ModelVerdicts, MatchTheExpectLineOfEachLitmusFile) {
  std::vector<std::string> errors;
  const std::vector<std::string> paths = expand_paths({I2E_SOURCE_DIR "/litmus"}, errors);
  ASSERT_FALSE(paths.empty());
  for (const std::string& path : paths) {
    const LitmusTest test = read_litmus(path);
    std::string verdicts;
    for (const Model model : kModels) {
      const Exploration found = explore_model(test, model);
      EXPECT_FALSE(found.outcomes.empty()) << path << " under " << name_of(model);
      verdicts += fmt::format("{}{}:{}", verdicts.empty() ? "" : " ", name_of(model),
                              verdict_name(test, found));
    }
    EXPECT_EQ(verdicts, test.find_info("Expect")) << path;
  }
}

using Assignments = std::set<std::string>;

// Reads "0:x5=1; [x]=2;" and "0:x5=1 x=2" alike.
Assignments assignments(std::string state) {
  std::erase_if(state, [](char c) { return c == ';' || c == '[' || c == ']'; });
  std::istringstream words(state);
  return {std::istream_iterator<std::string>(words), {}};
}

void expect_listed_states(Model model, const std::string& line) {
  std::istringstream fields(line + '\t');  // keeps a last state that is empty
  std::string path;
  std::string verdict;
  std::getline(std::getline(fields, path, '\t'), verdict, '\t');
  std::set<Assignments> listed;
  for (std::string state; std::getline(fields, state, '\t');) listed.insert(assignments(state));

  const LitmusTest test = read_litmus(I2E_CORPUS_DIR "/" + path);
  const Exploration found = explore_model(test, model);
  std::set<Assignments> reached;
  for (const Outcome& outcome : found.outcomes)
    reached.insert(assignments(test.format_state(outcome)));
  EXPECT_EQ(reached, listed) << path;
  EXPECT_EQ(verdict_name(test, found), verdict) << path;
}

TEST(ModelVerdicts, MatchTheStatesListedForASampleOfTheCorpus) {
  if (!std::filesystem::exists(I2E_CORPUS_DIR)) GTEST_SKIP() << "the corpus is absent";
  const std::uint64_t stride = std::max<std::uint64_t>(10 / scaled(1), 1);
  for (const Model model : kModels) {
    SCOPED_TRACE(name_of(model));
    std::ifstream table(fmt::format("{}/expected/{}.tsv", I2E_CORPUS_DIR, name_of(model)));
    std::uint64_t number = 0;
    for (std::string line; std::getline(table, line);) {
      if (number++ % stride == 0) expect_listed_states(model, line);
    }
    EXPECT_GT(number, 0U);
  }
}

}  // namespace
}  // namespace i2e::testing
