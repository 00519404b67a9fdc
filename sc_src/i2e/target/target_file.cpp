#include "i2e/target/target_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <filesystem>
#include <limits>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/text.h"
#include "i2e/program/program.h"
#include "i2e/riscv/source/source_reader.h"
#include "i2e/target/guarded_toml.h"

namespace i2e::target {
namespace {

constexpr auto kKeys = std::to_array<std::string_view>(
    {"isa",         "harts",      "runtime",   "ram_base",  "ram_size", "uart",
     "uart_status", "uart_ready", "uart_full", "finish",    "clint",    "cache_block",
     "uncached",    "start",      "stop",      "hex_width", "timeout",  "emulator",
     "batch",       "without",    "command",   "bench",     "window",   "cycles_per_instruction"});

// QEMU's SC compares values, and so misses a write that puts the same one back.
constexpr const char* kQemuSystem = R"(isa = "rv{0}gc_zicclsm_{1}"
harts = 64
ram_base = 0x80000000
ram_size = 0x2000000
uart = 0x10000000
finish = 0x100000
clint = 0x2000000
emulator = true
without = ["aba"]
command = ["qemu-system-riscv{0}", "-nodefaults", "-nic", "none", "-display", "none", "-M", "virt",
           "-m", "64M", "-smp", "{{threads}}", "-accel", "tcg,thread=multi,tb-size=64", "-bios", "none",
           "-serial", "file:/dev/stdout", "-kernel", "{{elf}}"]
)";
constexpr const char* kQemuLinux = R"(isa = "rv64gc_zicclsm"
harts = 64
runtime = "linux"
emulator = true
without = ["aba"]
command = ["qemu-riscv64", "{elf}"]
)";

constexpr std::array kPlaceholders = {
    "{elf}",           "{bin}",  "{hex}",   "{signature}", "{begin_signature}",
    "{end_signature}", "{seed}", "{harts}", "{threads}"};

class TargetReader {
 public:
  TargetReader(const std::string& text, const std::string& file)
      : file_(file), table_(parse_toml(text, file)) {
    for (const auto& [key, value] : table_) {
      if (std::ranges::contains(kKeys, key.str())) continue;
      throw InputError(
          file, key.source().begin.line,
          fmt::format("no key is called '{}'; the keys are {}", key.str(), fmt::join(kKeys, ", ")));
    }
  }

  Target read() const {
    Target target = {.name = file_};
    const std::optional<Isa> isa = parse_isa(lower(text("isa")));
    if (!isa) fail("isa", "must name an instruction set, as \"rv32ima\" or \"rv64gc_zacas\"");
    target.isa = *isa;
    for (const std::string& name : isa->unknown_extensions())
      warn(target, "isa",
           fmt::format("names '{}', which is no extension that i2e has heard of", name));
    target.harts = number("harts", 1, kMaxCores);
    const std::string runtime = has("runtime") ? text("runtime") : "bare";
    if (runtime != "bare" && runtime != "linux") fail("runtime", R"(must be "bare" or "linux")");
    target.is_linux = runtime == "linux";
    read_memory_map(target);
    if (has("cache_block")) target.cache_block = number("cache_block", 8, 4096);
    if (!std::has_single_bit(target.cache_block)) fail("cache_block", "must be a power of two");
    target.start = snippet("start", target);
    target.stop = snippet("stop", target);
    if (has("hex_width")) target.hex_width = number("hex_width", 1, 4096);
    if (has("timeout")) {
      target.timeout = table_["timeout"].value<double>().value_or(0);
      if (!(target.timeout > 0.0)) fail("timeout", "must be a number of seconds above 0");
    }
    if (has("emulator") && !table_["emulator"].is_boolean())
      fail("emulator", "must be true or false");
    target.is_emulator = table_["emulator"].value_or(false);
    target.batch = has("batch")         ? number("batch", 1, 100'000'000)
                   : target.is_emulator ? 2'000'000
                                        : 200'000;
    target.is_batch_given = has("batch");
    if (has("bench")) read_bench(target);
    if (has("without")) target.without = features("without");
    if (has("command")) read_command(target);
    return target;
  }

 private:
  bool has(std::string_view key) const { return table_.contains(key); }

  [[noreturn]] void fail(std::string_view key, std::string_view cause) const {
    if (!has(key)) throw InputError(file_, 0, fmt::format("the key '{}' is missing", key));
    throw InputError(file_, table_.get(key)->source().begin.line,
                     fmt::format("'{}' {}", key, cause));
  }

  void warn(Target& target, std::string_view key, std::string_view what) const {
    target.warnings.push_back(fmt::format("{}:{}: warning: '{}' {}", file_,
                                          table_.get(key)->source().begin.line, key, what));
  }

  // It is assembled once here, so that an error comes before any run.
  Snippet snippet(std::string_view key, const Target& target) const {
    if (!has(key)) return {};
    Snippet code = {text(key)};
    const unsigned last_line = table_.get(key)->source().end.line,
                   first_line = table_.get(key)->source().begin.line;
    const auto lines = static_cast<unsigned>(std::ranges::count(code.text, '\n'));
    code.line = last_line - std::min(lines, last_line - first_line);
    riscv::Assembler out(target.isa.xlen, target.ram_base);
    riscv::SourceReader(out).read(code.text, file_, code.line);
    return code;
  }

  std::string text(std::string_view key) const {
    if (!table_[key].is_string()) fail(key, "must be text in quotes");
    return *table_[key].value<std::string>();
  }

  std::uint64_t number(std::string_view key, std::int64_t least, std::int64_t most) const {
    const std::optional<std::int64_t> value = table_[key].value_exact<std::int64_t>();
    if (value && *value >= least && *value <= most) return *value;
    fail(key, most > 0xfffffff
                  ? fmt::format("must be a whole number from {:#x} to {:#x}", least, most)
                  : fmt::format("must be a whole number from {} to {}", least, most));
  }

  Features features(std::string_view key) const {
    const toml::array* const names = table_[key].as_array();
    if (names == nullptr || !(names->empty() || names->is_homogeneous<std::string>()))
      fail(key, R"(must be a list of features, as ["lr-sc", "fence.tso"])");
    Features all;
    try {
      for (const toml::node& name : *names) all = all | Features::named(*name.value<std::string>());
    } catch (const InputError& error) {
      fail(key, fmt::format("is wrong: {}", error.what()));
    }
    return all;
  }

  void read_memory_map(Target& target) const {
    if (target.is_linux) {
      for (const char* key : {"ram_base", "ram_size", "uart", "uart_status", "uart_ready",
                              "uart_full", "finish", "clint", "uncached", "window", "bench"}) {
        if (has(key)) fail(key, "means nothing to a Linux program");
      }
      return;
    }
    const std::int64_t last =
        target.isa.xlen == 32 ? 0xffffffff : std::numeric_limits<std::int64_t>::max();
    target.ram_base = number("ram_base", 0, last);
    if (target.ram_base % 4 != 0) fail("ram_base", "must be a multiple of 4");
    target.ram_size = number("ram_size", 0x4000, std::numeric_limits<std::int64_t>::max());
    if (target.ram_size - 1 > last - target.ram_base)
      fail("ram_size", "reaches past the last address");
    const auto device = [&](const char* key, unsigned alignment) -> std::optional<Addr> {
      if (!has(key)) return std::nullopt;
      const Addr address = number(key, 0, last);
      if (address - target.ram_base < target.ram_size) fail(key, "lies in the RAM");
      if (address % alignment != 0) fail(key, fmt::format("must be a multiple of {}", alignment));
      return address;
    };
    target.uart = device("uart", 1);
    target.uart_status = device("uart_status", 1);
    const char* const bits = has("uart_full") ? "uart_full" : "uart_ready";
    if (target.uart_status || has(bits)) {
      if (!target.uart_status) fail(bits, "needs 'uart_status'");
      if (!target.uart) fail("uart_status", "needs 'uart'");
      if (has("uart_full") && has("uart_ready")) fail(bits, "cannot go with 'uart_ready'");
      (has("uart_full") ? target.uart_full : target.uart_ready) = number(bits, 1, 255);
    }
    if (has("uncached")) read_uncached(target, last);
    target.finish = device("finish", 4);
    target.clint = device("clint", 8);
    target.window = device("window", 128);
    if (target.window && target.uart)
      fail("window", "is for a signature, and cannot go with 'uart'");
  }

  void read_uncached(Target& target, std::int64_t last) const {
    constexpr std::int64_t kLine = 64;
    const toml::array* const pair = table_["uncached"].as_array();
    if (pair == nullptr || pair->size() != 2 || !pair->is_homogeneous<std::int64_t>())
      fail("uncached", "must be a base and a size, as [0x70000000, 0x10000]");
    const std::int64_t base = (*pair)[0].value_or(std::int64_t{0}),
                       size = (*pair)[1].value_or(std::int64_t{0});
    if (base < 0 || base % 8 != 0 || size < kLine || size - 1 > last - base)
      fail("uncached",
           "must start at a multiple of 8, have 64 bytes or more, and end by the last address");
    target.uncached_base = base;
    target.uncached_size = size;
    if (target.uncached_base - target.ram_base < target.ram_size ||
        target.ram_base - base < target.uncached_size)
      fail("uncached", "overlaps the RAM");
  }

  void read_bench(Target& target) const {
    target.bench = text("bench");
    if (target.bench.empty() || has("command") || target.uart || !target.finish)
      fail("bench",
           "must name a file of `i2e target`, and goes with 'finish' and without 'command' and "
           "'uart'");
    if (has("cycles_per_instruction"))
      target.cycles_per_instruction = number("cycles_per_instruction", 1, 1'000'000);
  }

  void read_command(Target& target) const {
    const toml::array* const words = table_["command"].as_array();
    if (words == nullptr || !words->is_homogeneous<std::string>()) {
      fail("command", R"(must be a list of words, as ["./bench", "{elf}"]; no shell splits it)");
    }
    for (const toml::node& word : *words) target.command.push_back(*word.value<std::string>());
    for (const std::string& word : target.command) {
      for (std::size_t open = 0; (open = word.find('{', open)) != std::string::npos; ++open) {
        const std::string name = word.substr(
            open, word.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", open + 1) + 1 - open);
        const bool is_shells = open != 0 && word[open - 1] == '$';
        if (name.size() > 2 && name.ends_with('}') && !is_shells &&
            !std::ranges::contains(kPlaceholders, name))
          warn(target, "command",
               fmt::format("has {}, which stays as it is; i2e fills in {}", name,
                           fmt::join(kPlaceholders, " ")));
      }
    }
    if (!target.names("{elf}") && !target.names("{bin}") && !target.names("{hex}")) {
      fail("command", "must name the program as {elf}, {bin} or {hex}");
    }
    if (target.uses_signature() && !target.names("{signature}")) {
      fail("command", "must name {signature}, since the target has no 'uart'");
    }
  }

  const std::string& file_;
  toml::table table_;
};

}  // namespace

bool Target::names(const std::string& placeholder) const {
  return std::ranges::any_of(command,
                             [&](const std::string& word) { return word.contains(placeholder); });
}

Target parse_target(const std::string& text, const std::string& file) {
  Target target = TargetReader(text, file).read();
  target.text = text;
  return target;
}

Target read_target(const std::string& name) {
  if (name == "qemu-rv64" || name == "qemu-rv32") {
    return parse_target(fmt::format(fmt::runtime(kQemuSystem), name.substr(name.size() - 2),
                                    name == "qemu-rv32" ? "sv32" : "sv39"),
                        name);
  }
  if (name == "qemu-linux-rv64") return parse_target(kQemuLinux, name);
  std::error_code error;
  if (!std::filesystem::exists(name, error)) {
    throw InputError(
        name, 0,
        "there is no such file; the built-in targets are qemu-rv64, qemu-rv32 and qemu-linux-rv64");
  }
  Target target = parse_target(read_file(name), name);
  const std::filesystem::path path = std::filesystem::absolute(name);
  target.folder = std::filesystem::canonical(path.parent_path());
  target.name = std::filesystem::path(target.folder) / path.filename();
  return target;
}

}  // namespace i2e::target
