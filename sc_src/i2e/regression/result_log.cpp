#include "i2e/regression/result_log.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <span>
#include <utility>

#include "i2e/base/files.h"
#include "i2e/base/input_error.h"
#include "i2e/base/stored_json.h"

namespace i2e {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RunHeader, command, unit, headline, cases, settings, inputs)

namespace {

constexpr std::size_t kLongestLine = std::size_t{256} << 20;

// A line is {"case":N,"result":{...}}.
constexpr std::string_view kLineStart = R"({"case":)";
constexpr std::string_view kResultStart = R"(,"result":)";

[[noreturn]] void refuse_log(const std::string& path, const char* what) {
  throw InputError(path, 0, fmt::format("cannot {}: {}", what, std::strerror(errno)));
}

// Closes the descriptor of a constructor that throws.
struct CloseOnThrow {
  int descriptor;
  ~CloseOnThrow() {
    if (std::uncaught_exceptions() > 0) close(descriptor);
  }
};

}  // namespace

std::vector<std::string> ResultLog::find_in(const std::string& folder) {
  std::vector<std::string> paths;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (name.starts_with("shard-") && name.ends_with(".jsonl")) paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

std::optional<RunHeader> ResultLog::header_in(const std::string& path) {
  const ResultLog log(path, true);
  return log.has_header() ? std::optional(log.header()) : std::nullopt;
}

ResultLog::ResultLog(std::string path, bool only_header)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)) {
  if (descriptor_ < 0) refuse_log(path_, "read");
  const CloseOnThrow guard = {descriptor_};
  scan(only_header);
}

ResultLog::ResultLog(const std::string& folder, const RunHeader& header, Shard shard)
    : path_(std::filesystem::path(folder) /
            fmt::format("shard-{}-of-{}.jsonl", shard.index, shard.count)) {
  make_folder(folder);
  descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor_ < 0) refuse_log(path_, "write");
  const CloseOnThrow guard = {descriptor_};
  // A record lock, unlike flock, does not pass to workers, which may outlive a kill by a moment.
  // Some network file systems have no locks; the run then goes on without.
  struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  if (fcntl(descriptor_, F_SETLK, &lock) != 0 && (errno == EAGAIN || errno == EACCES)) {
    throw InputError(path_, 0, "another process is running this shard");
  }
  scan(false);
  restarted_ =
      has_header() && (header_.settings != header.settings || header_.inputs != header.inputs);
  if (restarted_) {
    size_ = 0;
    places_.clear();
    damage_.clear();
  }
  header_ = header;
  shard_ = shard;
  if (ftruncate(descriptor_, static_cast<off_t>(size_)) != 0) refuse_log(path_, "write");
  if (has_header()) return;
  const nlohmann::json first = {{"format_version", kFormatVersion},
                                {"run", header},
                                {"endless", header.is_endless},
                                {"shard", shard.index},
                                {"shards", shard.count}};
  write_line(first.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
}

ResultLog::~ResultLog() { close(descriptor_); }

void ResultLog::scan(bool only_header) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path_, error))
    throw InputError(path_, 0, "this is no file");
  std::array<char, 1 << 16> chunk;
  std::string line;
  std::uint64_t number = 0;
  for (ssize_t count = 0; (count = ::read(descriptor_, chunk.data(), chunk.size())) != 0;) {
    if (count < 0) refuse_log(path_, "read");
    std::string_view rest(chunk.data(), count);
    for (std::size_t end = 0; (end = rest.find('\n')) != std::string_view::npos;
         rest.remove_prefix(end + 1)) {
      line += rest.substr(0, end);
      take_line(line, ++number);
      size_ += line.size() + 1;
      if (only_header) return;
      line.clear();
    }
    line += rest;
    if (line.size() > kLongestLine)
      throw InputError(path_, number + 1, "the line is over 256 MB long");
  }
}

void ResultLog::take_line(std::string_view line, std::uint64_t number) {
  try {
    if (number == 1) {
      const nlohmann::json first = parse_stored(line);
      require_known_version(first.at("format_version"));
      header_ = first.at("run");
      header_.is_endless = first.value("endless", false);
      shard_ = {first.at("shard"), first.at("shards")};
      if (shard_.index >= shard_.count || shard_.count > Shard::kMost)
        throw InputError("no such shard");
      return;
    }
    const std::size_t result = line.find(kResultStart);
    const std::size_t end = line.find_last_of('}');
    if (!line.starts_with(kLineStart) || result == std::string_view::npos ||
        end == std::string_view::npos || end < result) {
      throw InputError("this is no result");
    }
    const std::uint64_t index = std::stoull(std::string(line.substr(kLineStart.size(), 24)));
    if (index >= header_.cases) throw InputError("the run has no such case");
    const std::size_t start = result + kResultStart.size();
    case_from_json(line.substr(start, end - start));
    places_[index] = {size_ + start, end - start};
  } catch (const std::exception& error) {
    if (number == 1) throw InputError(path_, number, error.what());
    damage_.emplace_back(InputError(path_, number, error.what()).what());
  }
}

CaseResult ResultLog::read(const Place& place) const {
  std::string text(place.length, '\0');
  if (pread(descriptor_, text.data(), text.size(), static_cast<off_t>(place.offset)) !=
      std::ssize(text)) {
    refuse_log(path_, "read");
  }
  return case_from_json(text);
}

void ResultLog::append(std::uint64_t index, const CaseResult& result) {
  write_line(fmt::format("{}{}{}{}}}", kLineStart, index, kResultStart, to_json(result)));
}

void ResultLog::write_line(const std::string& line) {
  const std::string whole = line + '\n';
  for (std::size_t done = 0; done < whole.size();) {
    const ssize_t count = pwrite(descriptor_, whole.data() + done, whole.size() - done,
                                 static_cast<off_t>(size_ + done));
    if (count < 0) {
      const std::string reason = std::strerror(errno);
      // If this fails too, the cut-off line is dropped when the log is next opened.
      std::ignore = ftruncate(descriptor_, static_cast<off_t>(size_));
      throw InputError(path_, 0,
                       "cannot write: " + reason + "; the same command will resume from here");
    }
    done += count;
  }
  size_ += whole.size();
}

std::string digest_of(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const unsigned char byte : text) hash = (hash ^ byte) * 0x100000001b3;
  return fmt::format("{:016x}", hash);
}

std::string digest_of_program() {
  // The linker's build IDs stand in the note segments.
  std::string notes;
  dl_iterate_phdr(
      [](dl_phdr_info* object, std::size_t /*size*/, void* out) {
        const std::string_view name = object->dlpi_name;
        if (!name.empty() && !name.contains("libi2e")) return 0;
        for (const ElfW(Phdr) & segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
          if (segment.p_type != PT_NOTE) continue;
          const std::uintptr_t address = object->dlpi_addr + segment.p_vaddr;
          // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers.
          const auto* const bytes = reinterpret_cast<const char*>(address);
          static_cast<std::string*>(out)->append(bytes, segment.p_memsz);
        }
        return 0;
      },
      &notes);
  return digest_of(notes);
}

}  // namespace i2e
