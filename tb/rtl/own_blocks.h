#pragma once

#include "rtl/verilated_block.h"

namespace i2e {

// list_pins.cmake defines these.
MakeBlock make_Vi2e_load_queue;
MakeBlock make_Vi2e_store_buffer;
MakeBlock make_Vi2e_hmb_segment;
MakeBlock make_Vi2e_ccm;
MakeBlock make_Vi2e_ccm_home;
MakeBlock make_Vi2e_request_buffer;
MakeBlock make_Vi2e_msi;
MakeBlock make_Vi2e_msi_home;
MakeBlock make_Vi2e_msi_node;

}  // namespace i2e
