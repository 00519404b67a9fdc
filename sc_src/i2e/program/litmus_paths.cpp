#include "i2e/program/litmus_paths.h"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <filesystem>
#include <utility>

#include "i2e/base/input_error.h"
#include "i2e/base/line_reader.h"
#include "i2e/base/text.h"

namespace i2e {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMaxListDepth = 32;
constexpr std::size_t kMaxListEntries = 2'000'000;

class PathExpander {
 public:
  explicit PathExpander(std::vector<std::string>& errors) : errors_(errors) {}

  // `origin` starts each message, to say which list named the path.
  void add(const fs::path& folder, std::string_view name, const std::string& origin) {
    try {
      add_or_throw(folder, name);
    } catch (const InputError& error) {
      errors_.push_back(origin + error.what());
    }
  }

  std::vector<std::string> take_files() { return std::move(files_); }

 private:
  void add_or_throw(const fs::path& folder, std::string_view name) {
    const fs::path path = folder / name;
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (error && name.starts_with('@') && fs::is_regular_file(folder / name.substr(1), error)) {
      add_list(folder / name.substr(1));
    } else if (!fs::exists(status) && name != "-") {
      throw InputError(path.native(), 0, "cannot read: " + error.message());
    } else if (fs::is_directory(status)) {
      add_folder(path);
    } else if (path.filename().native().starts_with('@')) {
      add_list(path);
    } else {
      files_.push_back(path.native());
    }
  }

  void add_folder(const fs::path& folder) {
    const std::size_t first = files_.size();
    collect(folder);
    if (files_.size() == first) throw InputError(folder.native(), 0, "holds no *.litmus file");
    std::sort(files_.begin() + first, files_.end());
    if (!open_lists_.empty() && !count_entries(files_.size() - first)) {
      files_.resize(first);
      throw InputError(too_many_entries());
    }
  }

  // Follows no link to a folder, so that none can form a cycle.
  void collect(const fs::path& folder) {
    std::error_code error;
    for (fs::directory_iterator at(folder, error), end; !error && at != end; at.increment(error)) {
      std::error_code ignored;
      if (at->is_directory(ignored)) {
        if (!at->is_symlink(ignored)) collect(at->path());
      } else if (equal_ignoring_case(at->path().extension().native(), ".litmus") &&
                 !at->path().filename().native().starts_with('.')) {
        files_.push_back(at->path().native());
      }
    }
    if (error) errors_.push_back(folder.native() + ": cannot read: " + error.message());
  }

  void add_list(const fs::path& list) {
    std::error_code ignored;
    const auto is_list = [&](const fs::path& open) { return fs::equivalent(open, list, ignored); };
    if (std::ranges::any_of(open_lists_, is_list)) {
      throw InputError(list.native(), 0, "the list includes itself");
    }
    if (open_lists_.size() == kMaxListDepth) {
      throw InputError(list.native(), 0, fmt::format("lists nest over {} deep", kMaxListDepth));
    }
    const auto entries = read_entries(list);
    open_lists_.push_back(list);
    for (const auto& [origin, name] : entries) {
      if (entries_read_ <= kMaxListEntries) add(list.parent_path(), name, origin);
    }
    open_lists_.pop_back();
  }

  std::vector<std::pair<std::string, std::string>> read_entries(const fs::path& list) {
    std::vector<std::pair<std::string, std::string>> entries;
    LineReader reader(list.native(), LineReader::Writer::must_be_there);
    for (std::string_view line; reader.next(line);) {
      line = trim(line);
      if (line.empty() || line.starts_with('#')) continue;
      if (line.size() > PATH_MAX || line.contains('\0')) {
        reader.fail("this is no path, so the file is no list");
      }
      if (!count_entries(1)) reader.fail(too_many_entries());
      entries.emplace_back(fmt::format("{}:{}: ", reader.name(), reader.line_number()), line);
    }
    if (entries.empty() && open_lists_.empty()) throw InputError(list.native(), 0, "names no test");
    return entries;
  }

  bool count_entries(std::size_t more) { return (entries_read_ += more) <= kMaxListEntries; }
  static std::string too_many_entries() {
    return fmt::format("the lists name over {} paths", kMaxListEntries);
  }

  std::vector<std::string>& errors_;
  std::vector<std::string> files_;
  std::vector<fs::path> open_lists_;
  std::size_t entries_read_ = 0;
};

}  // namespace

std::vector<std::string> expand_paths(const std::vector<std::string>& paths,
                                      std::vector<std::string>& errors) {
  PathExpander expander(errors);
  for (const std::string& path : paths) expander.add({}, path, "");
  return expander.take_files();
}

}  // namespace i2e
