#include "fuzz/support.h"

#include <fmt/format.h>

#include <cstdint>
#include <cstdlib>
#include <filesystem>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/text_decoder.h"

namespace i2e::fuzz {
namespace {

struct ScratchFolder {
  std::string path = std::filesystem::temp_directory_path() / "i2e-fuzz-XXXXXX";

  ScratchFolder() { require(mkdtemp(path.data()) != nullptr, "there is a temporary folder"); }
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
};

}  // namespace

void require(bool holds, std::string_view promise) {
  if (holds) return;
  fmt::print(stderr, "It is not true that {}\n", promise);
  std::abort();
}

Model model_for(std::string_view input) {
  const Model model = trace_model_for(input);
  return model == Model::wmo ? Model::rvwmo : model;
}

Model trace_model_for(std::string_view input) {
  return kAllModels[input.size() % kAllModels.size()];
}

Status status_of_run(const std::string& path, const TraceOptions& options, FileFormat format) {
  const std::unique_ptr<LineReader> lines = open_lines(path);
  guess_format(*lines);
  RunFile file({lines.get()}, {.format = format});
  return check_run(file, options).status;
}

std::string scratch_path(const std::string& name) {
  static const ScratchFolder folder;
  return folder.path + "/" + name;
}

std::string scratch_file(const std::string& name, std::string_view content) {
  std::string path = scratch_path(name);
  // Some file systems flush a file to disk when it is emptied and written again.
  std::filesystem::remove(path);
  write_file(path, content);
  return path;
}

std::string decoded(std::string_view bytes) {
  std::string text;
  TextDecoder().decode(bytes, true, text);
  return text;
}

}  // namespace i2e::fuzz

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer gives the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    i2e::fuzz::run({reinterpret_cast<const char*>(data), size});
  } catch (const i2e::InputError& error) {
    i2e::fuzz::require(*error.what() != '\0', "a refusal gives its cause");
  }
  return 0;
}
