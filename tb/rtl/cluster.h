#pragma once

#include "rtl/verilated_block.h"

namespace i2e {

// A memory of any number of ports, wired as rtl/i2e_ccm.sv and rtl/i2e_msi.sv wire theirs.
// Verilator makes code for each instance, so a top with 64 of them would take minutes to build.
//
// `home` has 64 ports, and the first `nodes` of them get a node. A pin X_o of one is joined to X_i
// of the other. What a node tells the home must come from its registers.
std::unique_ptr<VerilatedBlock> make_cluster(VerilatedContext& context, const char* name,
                                             MakeBlock& home, MakeBlock& node, unsigned nodes);

}  // namespace i2e
