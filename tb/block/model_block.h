#pragma once

#include "bus/wiring.h"
#include "i2e/verilog/model.h"
#include "rtl/foreign_block.h"

namespace i2e {

// A user's Verilog as the adapters know a block. Whatever its clocks and resets are called, it has
// clk_i and rst_ni in their place.
class ModelBlock final : public ForeignBlock {
 public:
  // Throws InputError.
  ModelBlock(const std::string& path, const Manifest& manifest, const std::string& name);

  const bus::Wiring& wiring() const { return wiring_; }
  VerilogModel& model() { return model_; }

  void evaluate() override;
  std::optional<std::string> take_stop() override { return model_.take_stop(); }
  void record(const std::string& path) override { model_.record(path); }
  void sample(std::uint64_t time) override { model_.sample(time); }

 private:
  void follow_reset();

  VerilogModel model_;
  bus::Wiring wiring_;
  bool starts_at_zero_;
  std::uint8_t clock_ = 0;
  std::uint8_t runs_ = 1;  // rst_ni
  unsigned in_reset_ = 0;  // evaluations
};

}  // namespace i2e
