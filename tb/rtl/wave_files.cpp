#include "rtl/wave_files.h"

#include <algorithm>
#include <cstdio>
#include <deque>
#include <fstream>
#include <unordered_map>
#include <utility>

#include "rtl/wave_writers.h"

namespace i2e {
namespace {

// Copies a VCD file's signals at once, and its changes a time at a time.
template <class Writer>
class VcdSource {
 public:
  VcdSource(const std::string& path, Writer& writer) : file_(path), writer_(writer) {
    for (std::string word; file_ >> word && word != "$enddefinitions";) {
      if (word == "$scope" && file_ >> word >> word) writer_.enter(word);
      if (word == "$upscope") writer_.leave();
      if (word == "$var") add_signal();
    }
  }

  // Up to its next time, which `time` then is.
  void copy_changes() {
    time = kEnd;
    for (std::string word, code; time == kEnd && file_ >> word;) {
      if (word[0] == '#') time = std::strtoull(&word[1], nullptr, 10);
      if (word[0] == '#' || word[0] == '$') continue;
      const bool is_vector = word[0] == 'b' || word[0] == 'r' || word[0] == 's';
      is_vector ? void(file_ >> code) : void(code = word.substr(1));
      const auto found = signals_.find(code);
      if (found == signals_.end()) continue;
      std::string value = is_vector ? word.substr(1) : word.substr(0, 1);
      value.insert(0, std::max(found->second.bits, value.size()) - value.size(), '0');
      writer_.change(found->second.handle, value);
    }
  }

  static constexpr std::uint64_t kEnd = ~std::uint64_t{0};
  std::uint64_t time = 0;

 private:
  struct Signal {
    std::uint32_t handle = 0;
    std::size_t bits = 0;
  };

  void add_signal() {
    std::string type, code, name;
    std::size_t bits = 0;
    file_ >> type >> bits >> code >> name;
    for (std::string word; file_ >> word && word != "$end";) name += ' ' + word;
    if (type.starts_with("real") || type == "string" || bits == 0) return;
    Signal& signal = signals_[code];
    signal = {writer_.declare(name, bits, signal.handle), bits};
  }

  std::ifstream file_;
  Writer& writer_;
  std::unordered_map<std::string, Signal> signals_;  // by code
};

template <class Writer>
bool merge_with(const std::vector<std::string>& parts, const std::string& path) {
  using Source = VcdSource<Writer>;
  Writer writer(path);
  std::deque<Source> sources;
  for (const std::string& part : parts) sources.emplace_back(part, writer);
  for (std::uint64_t last = Source::kEnd;;) {
    Source& next = *std::ranges::min_element(sources, {}, &Source::time);
    if (next.time == Source::kEnd) return writer.close();
    if (std::exchange(last, next.time) != next.time) writer.advance(next.time);
    next.copy_changes();
  }
}

}  // namespace

bool make_own_wave_vcd([[maybe_unused]] const std::string& path) {
#ifdef I2E_RECORDS_VCD
  return true;
#else
  auto* const reader = fstReaderOpen(path.c_str());
  if (reader == nullptr) return false;
  // The reader keeps the old file open.
  std::remove(path.c_str());
  std::FILE* const out = std::fopen(path.c_str(), "w");
  bool written = out != nullptr && fstReaderProcessHier(reader, out) != 0;
  if (written) {
    fstReaderSetFacProcessMaskAll(reader);
    fstReaderIterBlocks(reader, nullptr, nullptr, out);
  }
  fstReaderClose(reader);
  if (out != nullptr && std::fclose(out) != 0) written = false;
  return written;
#endif
}

bool merge_waves(const std::vector<std::string>& parts, const std::string& path) {
  if (!std::ofstream(path)) return false;
  return path.ends_with(".vcd") ? merge_with<VcdWriter>(parts, path)
                                : merge_with<FstWriter>(parts, path);
}

}  // namespace i2e
