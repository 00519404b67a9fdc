// Trees, @lists, result logs and stored results. Each parser sees every input.
#include <algorithm>
#include <cctype>
#include <filesystem>
#include <vector>

#include "fuzz/support.h"
#include "i2e/base/files.h"
#include "i2e/machine/topology.h"
#include "i2e/program/litmus_paths.h"
#include "i2e/regression/stored_run.h"

namespace i2e::fuzz {
namespace {

// Where a list might name a path outside the scratch folder.
bool may_leave_folder(std::string_view list) {
  const auto starts_at_root = [](unsigned char before, char c) {
    return c == '/' && std::isalnum(before) == 0;
  };
  return list.starts_with('/') || list.find("..") != std::string_view::npos ||
         std::ranges::adjacent_find(list, starts_at_root) != list.end();
}

void make_files_to_list() {
  make_folder(scratch_path("lists/sub"));
  scratch_file("lists/sub/a.litmus", "");
  scratch_file("lists/@inner", "sub\n@list\n");
  std::filesystem::create_symlink("loop", scratch_path("lists/loop"));
  make_folder(scratch_path("results"));
}

void read_list(std::string_view input) {
  if (may_leave_folder(decoded(input))) return;
  std::vector<std::string> errors;
  const auto files = expand_paths({scratch_file("lists/@list", input)}, errors);
  require(!files.empty() || !errors.empty(), "a list gives tests or says why not");
}

void read_results(std::string_view input) {
  scratch_file("results/shard-0-of-1.jsonl", input);
  std::vector<std::string> errors;
  for (const StoredRun& stored : load_runs({scratch_path("results")}, errors)) {
    std::uint64_t cases = 0;
    stored.for_each([&cases](const CaseResult& result, const std::string& /*folder*/) {
      ++cases;
      const std::string json = to_json(result);
      require(to_json(case_from_json(json)) == json, "a stored result reads back as it was");
    });
    for (const StoredRun::Gap& gap : stored.gaps()) cases += gap.missing;
    require(cases == stored.header().cases, "each case is either stored or missing");
  }
}

void read_tree(std::string_view input) {
  const std::string text = Topology::parse(input).to_string();
  require(Topology::parse(text).to_string() == text, "a tree reads back as it prints");
}

}  // namespace

void run(std::string_view input) {
  if (!std::filesystem::exists(scratch_path("lists"))) make_files_to_list();
  read_list(input);
  read_results(input);
  read_tree(input);
}

}  // namespace i2e::fuzz
