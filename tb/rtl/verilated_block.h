#pragma once

// A Verilated module as a list of pins. i2e's own blocks are made with the two macros below, around
// the lines of Verilator's header that declare the ports. So were a user's in older block files,
// which still load: these classes must keep their layout.

#include <verilated.h>

// A Verilator that can no longer read FST records VCD, so that waveforms can still be merged.
#if __has_include(<fstcpp/fstcpp_writer.h>)
#define I2E_RECORDS_VCD
#include <verilated_vcd_c.h>
using I2eWaveFile = VerilatedVcdC;
#else
#include <verilated_fst_c.h>
using I2eWaveFile = VerilatedFstC;
#endif

#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace i2e {

struct Pin {
  std::string name;
  void* data;  // 1, 2, 4 or 8 bytes, or for more than 64 bits an array of 32-bit words
  unsigned bits;
  bool is_input;
};

// A counter of Verilator's line or toggle coverage, and its bin.
struct CoverPoint {
  std::uint32_t* count;
  std::string bin;
};

class VerilatedBlock {
 public:
  virtual ~VerilatedBlock() = default;
  virtual void evaluate() = 0;
  virtual void record_in(I2eWaveFile& wave) = 0;

  std::vector<Pin> pins;
  std::vector<CoverPoint> cover_points;
};

using MakeBlock = std::unique_ptr<VerilatedBlock>(VerilatedContext& context, const char* name);

}  // namespace i2e

#ifdef I2E_LIST_PINS

#undef VL_IN8
#undef VL_IN16
#undef VL_IN
#undef VL_IN64
#undef VL_INW
#undef VL_OUT8
#undef VL_OUT16
#undef VL_OUT
#undef VL_OUT64
#undef VL_OUTW

// `pin` is "&name".
#define I2E_PIN(pin, msb, lsb, is_input) \
  VerilatedBlock::pins.push_back({&#pin[1], pin, (msb) - (lsb) + 1, is_input})
#define VL_IN8(pin, msb, lsb) I2E_PIN(pin, msb, lsb, true)
#define VL_IN16 VL_IN8
#define VL_IN VL_IN8
#define VL_IN64 VL_IN8
#define VL_INW(pin, msb, lsb, words) VL_IN8(pin, msb, lsb)
#define VL_OUT8(pin, msb, lsb) I2E_PIN(pin, msb, lsb, false)
#define VL_OUT16 VL_OUT8
#define VL_OUT VL_OUT8
#define VL_OUT64 VL_OUT8
#define VL_OUTW(pin, msb, lsb, words) VL_OUT8(pin, msb, lsb)

// clang-format off
#define I2E_BLOCK_BEGIN(Model)                                                                  \
  namespace i2e {                                                                               \
  std::unique_ptr<VerilatedBlock> make_##Model(VerilatedContext& context, const char* name) {   \
    struct Listed final : Model, VerilatedBlock {                                               \
      /* A model's scopes leave the thread's current context, whichever that is. */             \
      ~Listed() override { Verilated::threadContextp(Model::contextp()); }                      \
      void evaluate() override { Model::eval(); }                                               \
      void record_in(I2eWaveFile& wave) override { Model::trace(&wave, 99); }                   \
      Listed(VerilatedContext& i2e_context, const char* i2e_name) : Model(&i2e_context, i2e_name) {
#define I2E_BLOCK_END                                                                           \
      }                                                                                         \
    };                                                                                          \
    return std::make_unique<Listed>(context, name);                                             \
  }                                                                                             \
  }
// clang-format on

#endif
