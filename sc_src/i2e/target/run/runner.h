#pragma once

#include <optional>
#include <string>
#include <vector>

#include "i2e/base/supervised.h"
#include "i2e/target/image/image.h"
#include "i2e/target/run/bench_report.h"
#include "i2e/target/run/records.h"
#include "i2e/target/target_file.h"

namespace i2e::target {

// What came back for an image.
struct Output {
  std::vector<RecordReader::Records> runs;  // at least one
  std::uint64_t damaged = 0;
  bool is_spoiled = false;
  std::string last_noise;
  BenchReport bench;
  std::optional<Ending> ending;  // of the command, if i2e ran it
};

struct Launch {
  std::uint64_t seed = 1;
  unsigned threads = 1;
  double seconds = 0;        // the most that it may take
  std::uint64_t cycles = 0;  // of a bench: the most from one record to the next
  std::string wave;          // likewise: a file for the waveform
};

// Runs the target's command, or its bench. Throws InputError if that cannot start.
Output run_command(const Target& target, const Image& image, const Launch& launch);

// The name of an image's files, without their suffix.
std::string file_stem(const Image& image);

// Writes it in every form, for a flow that i2e cannot start.
void write_image(const Target& target, const Image& image, const std::string& folder);

// What such a flow has printed: a file, or all of a folder's but the images.
class StoredOutputs {
 public:
  // Throws InputError.
  StoredOutputs(const Target& target, const std::string& path);

  Output of(const Image& image) const;

 private:
  RecordReader reader_;
};

}  // namespace i2e::target
