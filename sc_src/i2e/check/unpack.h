#pragma once

#include "i2e/base/line_reader.h"

namespace i2e {

// A LineReader::UnpackerFor gzip and zstd.
std::unique_ptr<Unpacker> unpacker_for(std::string_view start);

}  // namespace i2e
