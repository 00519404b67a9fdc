#include "rtl/wave_files.h"

#include <gtkwave/fstapi.h>

#include <algorithm>
#include <cstdio>
#include <deque>
#include <fstream>
#include <unordered_map>
#include <utility>

namespace i2e {
namespace {

// Copies a VCD file's signals at once, and its changes a time at a time.
class VcdSource {
 public:
  VcdSource(const std::string& path, void* writer) : file_(path), writer_(writer) {
    for (std::string word; file_ >> word && word != "$enddefinitions";) {
      if (word == "$scope" && file_ >> word >> word)
        fstWriterSetScope(writer_, FST_ST_VCD_MODULE, word.c_str(), nullptr);
      if (word == "$upscope") fstWriterSetUpscope(writer_);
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
      fstWriterEmitValueChange(writer_, found->second.handle, value.c_str());
    }
  }

  static constexpr std::uint64_t kEnd = ~std::uint64_t{0};
  std::uint64_t time = 0;

 private:
  struct Signal {
    fstHandle handle = 0;
    std::size_t bits = 0;
  };

  void add_signal() {
    std::string type, code, name;
    std::size_t bits = 0;
    file_ >> type >> bits >> code >> name;
    for (std::string word; file_ >> word && word != "$end";) name += ' ' + word;
    if (type.starts_with("real") || type == "string" || bits == 0) return;
    Signal& signal = signals_[code];
    signal = {fstWriterCreateVar(writer_, FST_VT_VCD_WIRE, FST_VD_IMPLICIT, bits, name.c_str(),
                                 signal.handle),
              bits};
  }

  std::ifstream file_;
  void* writer_;
  std::unordered_map<std::string, Signal> signals_;  // by code
};

}  // namespace

bool convert_to_vcd(const std::string& fst_path, const std::string& vcd_path) {
  void* const reader = fstReaderOpen(fst_path.c_str());
  if (reader == nullptr) return false;
  std::FILE* const out = std::fopen(vcd_path.c_str(), "w");
  bool written = out != nullptr && fstReaderProcessHier(reader, out) != 0;
  if (written) {
    fstReaderSetFacProcessMaskAll(reader);
    fstReaderIterBlocks(reader, nullptr, nullptr, out);
  }
  fstReaderClose(reader);
  if (out != nullptr && std::fclose(out) != 0) written = false;
  return written;
}

bool merge_into_fst(const std::vector<std::string>& vcd_paths, const std::string& fst_path) {
  void* const writer = fstWriterCreate(fst_path.c_str(), 1);
  if (writer == nullptr) return false;
  fstWriterSetTimescaleFromString(writer, "1ps");
  std::deque<VcdSource> sources;
  for (const std::string& path : vcd_paths) sources.emplace_back(path, writer);
  for (std::uint64_t last = VcdSource::kEnd;;) {
    VcdSource& next = *std::ranges::min_element(sources, {}, &VcdSource::time);
    if (next.time == VcdSource::kEnd) break;
    if (std::exchange(last, next.time) != next.time) fstWriterEmitTimeChange(writer, next.time);
    next.copy_changes();
  }
  fstWriterClose(writer);
  return true;
}

}  // namespace i2e
