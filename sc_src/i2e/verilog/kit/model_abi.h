#pragma once

// All that i2e knows of a model that it has built. The model carries the runtime of its own
// Verilator, so nothing but C passes here. A later version only adds members at the end.

#include <cstdint>

extern "C" {

struct i2e_model_visitor {
  void* self;
  // `data` is little-endian, and stays where it is.
  void (*pin)(void* self, const char* name, void* data, unsigned bits, unsigned lowest,
              bool is_input);
  void (*cover_point)(void* self, std::uint32_t* count, const char* bin);
};

struct i2e_model {
  void* (*make)(const char* name, const i2e_model_visitor* visitor);
  void (*destroy)(void* model);
  // Forgets all state. Registers get values from the seed, or with 0 zeros. Inputs get any.
  void (*power_on)(void* model, int seed);
  void (*evaluate)(void* model);
  void (*set_checks)(void* model, bool asserts, bool prints);
  // The message of an assertion that failed, or of a $finish, since the last call; or null.
  const char* (*take_stop)(void* model);
  // VCD. A null path closes it, which must come before the next power_on.
  void (*record)(void* model, const char* path);
  void (*sample)(void* model, std::uint64_t time);
  unsigned* mutant;
};
}
