#include "i2e/target/run/runner.h"

#include <fmt/format.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <map>
#include <set>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/process.h"

namespace i2e::target {
namespace {

namespace fs = std::filesystem;

class ScratchFolder {
 public:
  ScratchFolder() {
    const char* const root = std::getenv("TMPDIR");
    path = fs::absolute(root != nullptr && *root != '\0' ? root : "/tmp") / "i2e-XXXXXX";
    if (mkdtemp(path.data()) == nullptr) throw InputError(path, 0, std::strerror(errno));
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  std::string path;
};

// In one pass, so that a path that holds braces stays as it is.
std::string fill_in(std::string_view word, const std::map<std::string, std::string>& values) {
  std::string filled;
  while (!word.empty()) {
    const auto found = values.find(std::string(word.substr(0, word.find('}') + 1)));
    filled += found == values.end() ? word.substr(0, 1) : found->second;
    word.remove_prefix(found == values.end() ? 1 : found->first.size());
  }
  return filled;
}

std::vector<std::string> bench_command(const Target& target, const Launch& launch) {
  std::vector<std::string> words = {own_program(),
                                    "bench",
                                    fs::path(".") / target.bench,
                                    "{bin}",
                                    "--seed",
                                    "{seed}",
                                    "--signature",
                                    "{signature}",
                                    "--begin",
                                    "{begin_signature}",
                                    "--end",
                                    "{end_signature}",
                                    "--patience",
                                    std::to_string(launch.cycles)};
  if (!launch.wave.empty()) words.insert(words.end(), {"--wave", fs::absolute(launch.wave)});
  return words;
}

Output output_of(const RecordReader& reader, const Image& image) {
  const auto found = reader.by_image.find(image.id);
  return {found == reader.by_image.end() ? std::vector<RecordReader::Records>(1) : found->second,
          reader.damaged, reader.is_spoiled, reader.last_noise};
}

}  // namespace

std::string file_stem(const Image& image) { return fmt::format("i2e-{:08x}", image.id); }

Output run_command(const Target& target, const Image& image, const Launch& launch) {
  constexpr std::uint64_t kLargestSeed = 0x7fffffff;  // that simulators take; some refuse 0 too
  const ScratchFolder scratch;
  const std::string stem = scratch.path + '/' + file_stem(image);
  const auto address_of = [&](const char* label) {
    if (!image.labels.contains(label)) return std::string("0x0");
    const Addr begin = image.labels.at("begin_signature");
    return fmt::format("{:#x}", image.labels.at(label) - begin + target.window.value_or(begin));
  };
  const std::map<std::string, std::string> values = {
      {"{elf}", stem + ".elf"},
      {"{bin}", stem + ".bin"},
      {"{hex}", stem + ".hex"},
      {"{signature}", stem + ".signature"},
      {"{begin_signature}", address_of("begin_signature")},
      {"{end_signature}", address_of("end_signature")},
      {"{seed}", std::to_string((launch.seed - 1) % kLargestSeed + 1)},
      {"{harts}", std::to_string(target.harts)},
      {"{threads}", std::to_string(launch.threads)}};
  if (target.names("{bin}") || !target.bench.empty()) write_file(stem + ".bin", image.bytes);
  if (target.names("{hex}")) write_file(stem + ".hex", hex_file(image, target.hex_width));
  if (target.names("{elf}")) {
    write_file(stem + ".elf", elf_file(image));
    fs::permissions(stem + ".elf", fs::perms::owner_exec, fs::perm_options::add);
  }

  RecordReader reader(target.isa.xlen);
  std::string printed;  // by a bench
  Supervised job = {.folder = target.folder,
                    .scratch = scratch.path,
                    .seconds = launch.seconds,
                    .on_output = [&](std::string_view text) {
                      if (!target.bench.empty()) printed += text;
                      return reader.take(text);
                    }};
  for (const std::string& word :
       target.bench.empty() ? target.command : bench_command(target, launch))
    job.command.push_back(fill_in(word, values));
  Ending ending;
  try {
    ending = supervise(job);
  } catch (const InputError& error) {
    throw InputError(target.name, 0, error.what());
  }
  // What a time-out cuts short is not damaged.
  if (!ending.timed_out) reader.take("\n");
  if (target.uses_signature() && fs::is_regular_file(stem + ".signature")) {
    reader.take_signature(read_file(stem + ".signature"));
  }
  Output output = output_of(reader, image);
  output.bench = BenchReport::from_text(printed);
  // Its report says what is wrong.
  if (output.bench.cycles != 0) ending.code = 0;
  output.ending = ending;
  return output;
}

void write_image(const Target& target, const Image& image, const std::string& folder) {
  make_folder(folder);
  const std::string stem = fs::path(folder) / file_stem(image);
  write_file(stem + ".elf", elf_file(image));
  fs::permissions(stem + ".elf", fs::perms::owner_exec, fs::perm_options::add);
  write_file(stem + ".bin", image.bytes);
  write_file(stem + ".hex", hex_file(image, target.hex_width));
  write_file(stem + ".S", image.assembly);
}

StoredOutputs::StoredOutputs(const Target& target, const std::string& path)
    : reader_(target.isa.xlen) {
  std::set<fs::path> files;
  std::error_code error;
  for (fs::directory_iterator entry(path, error), end; entry != end; entry.increment(error)) {
    const std::set<fs::path> of_images = {".elf", ".bin", ".hex", ".S"};
    const bool is_image = entry->path().filename().string().starts_with("i2e-") &&
                          of_images.contains(entry->path().extension());
    if (entry->is_regular_file(error) && !is_image) files.insert(entry->path());
  }
  if (!fs::is_directory(path, error)) files.insert(path);
  for (const fs::path& file : files) {
    const std::string text = read_file(file) + '\n';
    target.uses_signature() ? reader_.take_signature(text) : void(reader_.take(text));
  }
}

Output StoredOutputs::of(const Image& image) const { return output_of(reader_, image); }

}  // namespace i2e::target
