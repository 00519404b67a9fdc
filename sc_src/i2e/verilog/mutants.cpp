#include "i2e/verilog/mutants.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <fnmatch.h>

#include <algorithm>
#include <filesystem>
#include <future>
#include <set>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/verilog/mutator.h"
#include "i2e/verilog/own_recipes.h"
#include "i2e/verilog/sites.h"

namespace i2e {
namespace {

// Those of `files` that the top needs, where each is named after its module or package.
std::set<std::string> files_below(const Recipe& recipe, const std::vector<std::string>& files) {
  std::vector<std::string> open = {recipe.sources.back()};
  std::set<std::string> needed = {open[0]};
  while (!open.empty()) {
    const std::string text = read_file(open.back());
    open.pop_back();
    for (const verilog::Token& token : verilog::tokens_of(text, {})) {
      for (const std::string& file : files) {
        if (std::filesystem::path(file).stem() == token.text && needed.insert(file).second)
          open.push_back(file);
      }
    }
  }
  return needed;
}

class MutantBuilder {
 public:
  explicit MutantBuilder(const Recipe& given) : defines_(given.defines) {
    const std::vector<std::string> own = own_block_names();
    const std::vector<std::string>& names =
        given.sources == std::vector<std::string>{"all"} ? own : given.sources;
    is_own_ = !names.empty() && std::ranges::all_of(names, [&](const std::string& name) {
      return std::ranges::contains(own, name);
    });
    is_own_ ? take_own(names) : take_users(expand_lists(given));
  }

  Mutants build(std::uint64_t seed, std::size_t count, MachinesFor machines_for) {
    std::vector<std::string> texts;
    texts.reserve(files_.size());
    for (const File& file : files_) texts.push_back(read_file(file.copy));
    const MutatedSources mutated = mutate(texts, defines_, seed, count);
    if (mutated.mutations.empty())
      throw InputError("these sources have no assignment and no `if` to mutate");
    for (std::size_t index = 0; index < files_.size(); ++index) {
      write_file(files_[index].copy, mutated.texts[index]);
      inputs_.push_back(files_[index].copy);
    }

    Mutants mutants = {.possible = mutated.possible, .folder = folder_};
    for (const auto& [file, line, change] : mutated.mutations)
      mutants.all.push_back({files_[file].name, line, change});
    std::map<std::size_t, std::set<std::size_t>> stuck_bits;  // instances may differ in width
    std::vector<std::future<std::string>> blocks;
    for (Top& top : tops_) {
      top.recipe.has_mutants = true;
      blocks.push_back(std::async(std::launch::async, [&] { return compile(top.recipe); }));
    }
    for (std::size_t index = 0; index < tops_.size(); ++index) {
      const std::string block = blocks[index].get();
      for (const std::string& note : Manifest::of(block).value_or(Manifest()).all("stuck_bits"))
        stuck_bits[std::stoul(note) - 1].insert(std::stoul(note.substr(note.find(' '))));
      for (const Machine machine : machines_for(block)) {
        for (std::size_t number = 0; number < mutants.all.size(); ++number) {
          if (tops_[index].files.contains(files_[mutated.mutations[number].file].copy))
            mutants.all[number].benches.push_back(mutants.benches.size());
        }
        mutants.benches.push_back({block, machine});
      }
    }
    for (const auto& [number, bits] : stuck_bits)
      mutants.all.at(number).change.replace(0, kSomeBit.size(),
                                            fmt::format("bit {}", fmt::join(bits, " or ")));
    return mutants;
  }

 private:
  struct File {
    std::string name;
    std::string copy;
  };
  struct Top {
    Recipe recipe;
    std::set<std::string> files;
  };

  // The cache could not tell when a file changes that a user's sources include.
  std::string compile(const Recipe& recipe) const {
    if (is_own_) return cached_block(recipe, inputs_);
    std::string path = folder_->path() + "/mutants.block";
    compile_block(recipe, path);
    return path;
  }

  void take_own(const std::vector<std::string>& names) {
    inputs_ = write_own_sources(folder_->path());
    std::set<std::string> needed;
    for (const std::string& name : names) {
      const Recipe recipe = own_recipe(name, folder_->path());
      const Top& top = tops_.emplace_back(Top{recipe, files_below(recipe, inputs_)});
      needed.insert(top.files.begin(), top.files.end());
    }
    for (const std::string& file : needed)
      files_.push_back({"rtl/" + std::filesystem::path(file).filename().string(), file});
  }

  // Only the files that are named are mutated. Those that they include or use are found as before.
  void take_users(const Recipe& given) {
    Top& top = tops_.emplace_back(Top{given});
    const bool has_verilog = !std::ranges::all_of(given.sources, is_cxx);
    std::vector<std::string> idle_patterns = given.spared;
    for (std::string& source : top.recipe.sources) {
      const std::filesystem::path path = std::filesystem::absolute(source);
      const auto is_spared = [&](const std::string& pattern) {
        std::error_code ignored;
        return fnmatch(pattern.c_str(), path.filename().c_str(), 0) == 0 ||
               fnmatch(pattern.c_str(), source.c_str(), 0) == 0 ||
               std::filesystem::equivalent(pattern, path, ignored);
      };
      std::erase_if(idle_patterns, is_spared);
      if (std::ranges::any_of(given.spared, is_spared) || (is_cxx(source) && has_verilog)) continue;
      if (!path.extension().string().ends_with('v'))
        throw InputError(source, 0, "mutants are made of Verilog, or of i2e's own blocks");
      const std::string copy =
          fmt::format("{}/{}/{}", folder_->path(), files_.size(), path.filename().string());
      make_folder(std::filesystem::path(copy).parent_path());
      write_file(copy, read_file(source));
      files_.push_back({source, copy});
      top.recipe.include_folders.push_back(path.parent_path());
      top.files.insert(source = copy);
    }
    if (!idle_patterns.empty())
      throw InputError(fmt::format("--leave: no source is called {}", idle_patterns[0]));
  }

  std::shared_ptr<BuildFolder> folder_ = std::make_shared<BuildFolder>();
  bool is_own_ = false;
  std::vector<std::string> defines_;
  std::vector<File> files_;  // to mutate
  std::vector<std::string> inputs_;
  std::vector<Top> tops_;
};

}  // namespace

Mutants build_mutants(const Recipe& recipe, std::uint64_t seed, std::size_t count,
                      MachinesFor machines_for) {
  return MutantBuilder(recipe).build(seed, count, machines_for);
}

}  // namespace i2e
