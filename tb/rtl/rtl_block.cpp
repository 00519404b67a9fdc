#include "rtl/rtl_block.h"

#include <fmt/format.h>

#include <algorithm>

#include "i2e/base/input_error.h"

namespace i2e {
namespace {

struct BlockInfo {
  RtlBlock block;
  std::string_view name;
  bool on_ccm;
  bool on_hmb;

  bool fits(Machine machine) const { return machine == Machine::hmb ? on_hmb : on_ccm; }
};

constexpr std::array kBlocks = {
    BlockInfo{RtlBlock::load_queue, "load-queue", true, true},
    BlockInfo{RtlBlock::hmb_segment, "hmb-segment", false, true},
    BlockInfo{RtlBlock::store_buffer, "store-buffer", true, false},
    BlockInfo{RtlBlock::ccm, "ccm", true, false},
    BlockInfo{RtlBlock::msi, "msi", true, false},
};

}  // namespace

std::string_view name_of(RtlBlock block) { return kBlocks[static_cast<unsigned>(block)].name; }

RtlSelection::RtlSelection(const std::vector<std::string>& names, Machine machine) {
  const RtlBlock left_out = std::ranges::contains(names, "ccm") ? RtlBlock::msi : RtlBlock::ccm;
  for (const std::string& name : names) {
    if (name == "all") {
      for (const BlockInfo& info : kBlocks) {
        if (info.fits(machine) && info.block != left_out) add(info.block);
      }
      continue;
    }
    const auto* const info = std::ranges::find(kBlocks, name, &BlockInfo::name);
    if (info == kBlocks.end()) {
      std::string known;
      for (const BlockInfo& other : kBlocks) known += fmt::format("{}, ", other.name);
      throw InputError(fmt::format("--rtl: no block is called '{}'; there are {}all", name, known));
    }
    if (!info->fits(machine)) {
      throw InputError(fmt::format("--rtl: the machine {} has no {}", name_of(machine), name));
    }
    add(info->block);
  }
  if (has(RtlBlock::ccm) && has(RtlBlock::msi)) {
    throw InputError("--rtl: ccm and msi stand in the same place; name one");
  }
}

std::string RtlSelection::to_string() const {
  std::string text;
  for (const BlockInfo& info : kBlocks) {
    if (has(info.block)) text += fmt::format("{}{}", text.empty() ? "" : ",", info.name);
  }
  return text;
}

}  // namespace i2e
