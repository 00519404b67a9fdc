#pragma once

#include <optional>
#include <string>
#include <vector>

#include "i2e/base/supervised.h"
#include "i2e/target/image/image.h"
#include "i2e/target/run/records.h"
#include "i2e/target/target_file.h"

namespace i2e::target {

// What came back for an image.
struct Output {
  std::vector<RecordReader::Records> runs;  // at least one
  std::uint64_t damaged = 0;
  bool is_spoiled = false;
  std::string last_noise;
  std::optional<Ending> ending;  // of the command, if i2e ran it
};

// Runs the target's command for at most so many seconds. Throws InputError if it cannot start.
Output run_command(const Target& target, const Image& image, std::uint64_t seed, unsigned threads,
                   double seconds);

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
