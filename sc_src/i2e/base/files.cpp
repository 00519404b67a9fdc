#include "i2e/base/files.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>

#include "i2e/base/input_error.h"
#include "i2e/base/line_reader.h"
#include "i2e/base/text_decoder.h"

namespace i2e {
namespace {

constexpr std::size_t kLargestFile = std::size_t{256} << 20;

}  // namespace

void write_file(const std::string& path, std::string_view content) {
  std::FILE* const file = std::fopen(path.c_str(), "w");
  bool written =
      file != nullptr && std::fwrite(content.data(), 1, content.size(), file) == content.size();
  if (file != nullptr && std::fclose(file) != 0) written = false;
  if (!written) throw InputError(path, 0, std::string("cannot write: ") + std::strerror(errno));
}

std::string read_file(const std::string& path) {
  LineReader reader(path, LineReader::Writer::must_be_there);
  return std::string(reader.rest(kLargestFile));
}

std::string draft_path(const std::string& path) {
  std::filesystem::path draft = path;
  return draft.replace_filename("." + draft.filename().string() + "." + std::to_string(getpid()) +
                                ".draft");
}

bool is_draft(const std::string& path) { return path.ends_with(".draft"); }

void make_folder(const std::string& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) throw InputError(path, 0, "cannot make the folder: " + error.message());
}

std::string file_name_for(std::string_view text) {
  std::string name;
  for (const unsigned char c : text.substr(0, 120)) {
    const bool inner = c == '+' || c == '-' || c == '.';
    name += std::isalnum(c) != 0 || (inner && !name.empty()) ? static_cast<char>(c) : '_';
  }
  return name.empty() ? "_" : name;
}

std::string shell_word(std::string_view text) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("+,-./:=@_").contains(c);
  };
  if (!text.empty() && std::ranges::all_of(text, plain)) return std::string(text);
  std::string word = "'";
  // Bytes that are not text would not survive JSON, HTML or a terminal.
  const bool is_text = is_utf8(text);
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if ((byte < ' ' && c != '\n') || byte == 0x7f || (byte > 0x7f && !is_text)) {
      word += fmt::format(R"sh('"$(printf '\{:03o}')"')sh", byte);
    } else {
      word += c == '\'' ? "'\\''" : std::string(1, c);
    }
  }
  return word + "'";
}

}  // namespace i2e
