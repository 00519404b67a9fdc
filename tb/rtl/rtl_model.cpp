#include "rtl/rtl_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

// In lower case, and without the _i or _o of its direction.
std::string plain_name(const Pin& pin) {
  std::string name = pin.name;
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
  if (name.ends_with(pin.is_input ? "_i" : "_o")) name.resize(name.size() - 2);
  return name;
}

// Perhaps after a prefix.
bool is_called(const Pin& pin, std::initializer_list<std::string_view> words) {
  const std::string name = "_" + plain_name(pin);
  return std::ranges::any_of(
      words, [&](std::string_view word) { return name.ends_with("_" + std::string(word)); });
}

}  // namespace

RtlModel::RtlModel(std::unique_ptr<VerilatedBlock> block, std::string source, unsigned reset_cycles)
    : block_(std::move(block)),
      source_(std::move(source)),
      reset_cycles_(reset_cycles),
      capacity_(input_if_any("capacity_i")),
      random_(input_if_any("random_i")),
      idle_(output_if_any("idle_o")) {
  for (const Pin& pin : pins()) {
    if (!pin.is_input || pin.bits != 1) continue;
    if (is_called(pin, {"clk", "aclk", "clock"})) {
      clocks_.push_back(static_cast<std::uint8_t*>(pin.data));
    } else if (is_called(pin, {"rst", "reset", "arst", "areset"})) {
      resets_.push_back({{pin.data, 1}, false});
    } else if (is_called(pin, {"rst_n", "rst_ni", "rstn", "reset_n", "resetn", "arst_n", "areset_n",
                               "aresetn"})) {
      resets_.push_back({{pin.data, 1}, true});
    }
  }
  if (clocks_.empty()) refuse("it has no input called clk, aclk, clock or clk_i");
  if (resets_.empty()) refuse("it has no input called rst, reset, rst_n, aresetn or rst_ni");
}

bool RtlModel::has(std::string_view name) const {
  return std::ranges::contains(pins(), name, &Pin::name);
}

Signal RtlModel::find(std::string_view name, unsigned bits, bool is_input) const {
  const auto pin = std::ranges::find(pins(), name, &Pin::name);
  if (pin == pins().end() || pin->is_input != is_input) {
    refuse(fmt::format("it has no {} called {}", is_input ? "input" : "output", name));
  }
  if (bits != kAnyWidth && pin->bits != bits) {
    refuse(fmt::format("its pin {} has {} bits, and needs {}", name, pin->bits, bits));
  }
  return {pin->data, pin->bits};
}

void RtlModel::refuse(const std::string& cause) const { throw InputError(source_, 0, cause); }

void RtlModel::reset(unsigned capacity) const {
  capacity_.set(std::min<Mask>(capacity, first_slots(capacity_.bits())));
  random_.set(0);
  for (const Reset& reset : resets_) reset.pin.set(!reset.is_active_low);
  for (unsigned cycle = 0; cycle < reset_cycles_; ++cycle) {
    settle();
    rise();
  }
  for (const Reset& reset : resets_) reset.pin.set(reset.is_active_low);
}

}  // namespace i2e
