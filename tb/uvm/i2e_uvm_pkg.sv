// The scoreboard as a UVM component, and an agent that feeds it from RVFI.
`include "uvm_macros.svh"

package i2e_uvm_pkg;
  import uvm_pkg::*;
  import i2e_dpi_pkg::*;

  `include "i2e_retirement.svh"
  `include "i2e_config.svh"
  `include "i2e_scoreboard.svh"
  `include "i2e_rvfi_agent.svh"
endpackage
