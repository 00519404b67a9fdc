#include "i2e/verilog/recipe.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <iomanip>
#include <regex>
#include <set>
#include <sstream>
#include <utility>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/line_reader.h"
#include "i2e/base/text.h"

namespace i2e {
namespace {

namespace fs = std::filesystem;

bool has_suffix(const std::string& path, std::initializer_list<std::string_view> suffixes) {
  return std::ranges::contains(suffixes, lower(fs::path(path).extension().string()));
}

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

// A file with another suffix is Verilog if it has a statement.
bool is_list(const std::string& path) {
  if (has_suffix(path, {".f", ".fl", ".vf", ".vc", ".lst", ".flist"})) return true;
  if (is_cxx(path) || has_suffix(path, {".v", ".sv", ".vh", ".svh", ".h", ".vlt"})) return false;
  return read_file(path).find_first_of(";`") == std::string::npos;
}

class ListReader {
 public:
  ListReader(Recipe& recipe, std::string path, bool is_near, unsigned depth)
      : recipe_(recipe), path_(std::move(path)), depth_(depth) {
    // Many lists are written for the root of their project, whichever folder that is.
    for (fs::path folder = fs::absolute(path_).lexically_normal(); folder != folder.root_path();)
      starts_.push_back(folder = folder.parent_path());
    starts_.insert(starts_.begin() + (is_near ? 1 : 0), "");
  }

  void read() {
    constexpr unsigned kDeepest = 32;
    if (depth_ > kDeepest) throw InputError(path_, 0, "this list includes itself");
    LineReader lines(path_);
    for (std::string_view line; lines.next(line);) {
      line_ = lines.line_number();
      std::istringstream words(without_comments(line));
      for (std::string word; words >> std::quoted(word, '"', '\0');) take(word);
    }
    if (!option_.empty()) fail(fmt::format("{} needs a word after it", option_));
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(path_, line_, cause); }

  std::string without_comments(std::string_view line) {
    std::string kept;
    for (std::size_t at = 0; at < line.size(); ++at) {
      const std::string_view rest = line.substr(at);
      const bool starts_word = at == 0 || is_blank(line[at - 1]);
      if (rest.starts_with(in_comment_ ? "*/" : "/*") && (in_comment_ || starts_word)) {
        in_comment_ = !in_comment_;
        ++at;
      } else if (!in_comment_) {
        if (starts_word && (rest.starts_with("//") || rest.starts_with('#'))) break;
        kept += line[at];
      }
    }
    return kept;
  }

  std::string find(std::string word) {
    static const std::regex variable(R"(\$[{(]?(\w+)[})]?)");
    std::ranges::replace(word, '\\', '/');
    std::string unset;
    for (std::smatch found; std::regex_search(word, found, variable);) {
      const char* const value = std::getenv(found.str(1).c_str());
      if (value == nullptr) unset = found.str(1);
      if (value == nullptr && found.position() != 0) fail("the variable " + unset + " is not set");
      std::string text = value != nullptr ? value : ".";
      std::erase(text, '$');
      word.replace(found.position(), found.length(), text);
    }
    for (const fs::path& start : starts_) {
      if (!is_there(start / word)) continue;
      if (!unset.empty() && guessed_.insert(unset).second)
        fmt::print(stderr, "{}:{}: {} is not set; assuming {}\n", path_, line_, unset,
                   fs::absolute(start / "").parent_path().string());
      return (start / word).lexically_normal();
    }
    fail(unset.empty() ? "there is no " + word : "the variable " + unset + " is not set");
  }

  void take(const std::string& word) {
    const std::string option = std::exchange(option_, "");
    if (option == "-f" || option == "-F") {
      ListReader(recipe_, find(word), option == "-F", depth_ + 1).read();
    } else if (option == "-y") {
      recipe_.include_folders.push_back(find(word));
    } else if (option.ends_with("top") || option.ends_with("module")) {
      if (recipe_.top.empty()) recipe_.top = word;
    } else if (std::set<std::string>{"-f", "-F", "-y", "-v", "-top", "--top", "--top-module"}
                   .contains(word)) {
      option_ = word;
    } else if (word.starts_with("+incdir+") || word.starts_with("+define+")) {
      std::istringstream items(word.substr(8));
      for (std::string item; std::getline(items, item, '+');)
        word[1] == 'i' ? recipe_.include_folders.push_back(find(item))
                       : recipe_.defines.push_back(item);
    } else if (word.starts_with("-I")) {
      recipe_.include_folders.push_back(find(word.substr(2)));
    } else if (word.starts_with("-D") || word.starts_with("-G")) {
      (word[1] == 'D' ? recipe_.defines : recipe_.parameters).push_back(word.substr(2));
    } else if (word.starts_with("+libext+") || word.starts_with("-W")) {
      recipe_.flags.push_back(word);
    } else if (word.starts_with('+') || word.starts_with('-')) {
      fmt::print(stderr, "{}:{}: {} is left out; --flag passes a word to Verilator\n", path_, line_,
                 word);
    } else {
      recipe_.sources.push_back(find(word));
    }
  }

  Recipe& recipe_;
  std::string path_;
  unsigned depth_;
  std::vector<fs::path> starts_;  // of a relative path, in the order to try
  std::uint64_t line_ = 0;
  std::string option_;  // that waits for its word
  bool in_comment_ = false;
  std::set<std::string> guessed_;
};

}  // namespace

bool is_cxx(const std::string& source) {
  return has_suffix(source, {".cpp", ".cc", ".cxx", ".c", ".o", ".a"});
}

Recipe expand_lists(Recipe recipe) {
  const std::vector<std::string> given = std::exchange(recipe.sources, {});
  for (const bool is_near : {false, true}) {
    for (const std::string& list : std::exchange(is_near ? recipe.near_lists : recipe.lists, {}))
      ListReader(recipe, list, is_near, 0).read();
  }
  for (const std::string& source : given) {
    std::error_code ignored;
    if (!fs::is_regular_file(source, ignored)) throw InputError(source, 0, "there is no such file");
    is_list(source) ? ListReader(recipe, source, false, 0).read()
                    : recipe.sources.push_back(source);
  }
  std::set<fs::path> seen;
  std::erase_if(recipe.sources, [&](const std::string& one) {
    return !seen.insert(fs::weakly_canonical(one)).second;
  });
  if (recipe.sources.empty()) throw InputError("name a source, or a list of them with -f");
  return recipe;
}

}  // namespace i2e
