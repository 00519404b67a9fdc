// Gives what one hart retires, on its RISC-V Formal Interface, to the scoreboard that the bench gave
// to i2e_share. It drives nothing, so it can be bound into a core.
module i2e_rvfi_monitor
  import i2e_dpi_pkg::*;
#(
    parameter int unsigned Xlen = 32,
    parameter int unsigned Channels = 1,
    // Of rvfi_mem_rdata and rvfi_mem_wdata; 64 for an RV32 core with D.
    parameter int unsigned MemoryBits = Xlen,
    // Set it for a core with no rvfi_order, whose channels retire by rising index.
    parameter bit IgnoreOrder = 1'b0,
    // Clear it to fetch the status yourself, as a UVM bench would.
    parameter bit StopOnFinding = 1'b1,
    // The name given to i2e_share, in a bench that has several scoreboards.
    parameter string Scoreboard = "",
    // Set it for a core that shows an AMO's operand as rvfi_mem_wdata, or a write mask for an SC that
    // fails. It is found out anyway where an AMO or an LR has no read mask, as on CVA6.
    parameter bit ShowsRequests = 1'b0
) (
    input logic clk_i,
    input logic rst_ni,
    input logic [31:0] hart_i,
    input logic [Channels-1:0] rvfi_valid,
    input logic [Channels-1:0][63:0] rvfi_order,
    input logic [Channels-1:0][31:0] rvfi_insn,
    input logic [Channels-1:0] rvfi_trap,
    input logic [Channels-1:0][Xlen-1:0] rvfi_pc_rdata,
    input logic [Channels-1:0][Xlen-1:0] rvfi_rd_wdata,
    // The physical address, where the hart translates.
    input logic [Channels-1:0][Xlen-1:0] rvfi_mem_addr,
    input logic [Channels-1:0][MemoryBits/8-1:0] rvfi_mem_rmask,
    input logic [Channels-1:0][MemoryBits/8-1:0] rvfi_mem_wmask,
    input logic [Channels-1:0][MemoryBits-1:0] rvfi_mem_rdata,
    input logic [Channels-1:0][MemoryBits-1:0] rvfi_mem_wdata
);

  function automatic void retire(int unsigned n);
    chandle handle = i2e_shared(Scoreboard);
    int status;
    if ($isunknown(rvfi_valid[n]) || i2e_rvfi_has_unknown_bits(
            rvfi_insn[n], rvfi_trap[n], 64'(rvfi_rd_wdata[n]), 64'(rvfi_mem_addr[n]),
            32'(rvfi_mem_rmask[n]), 32'(rvfi_mem_wmask[n]), 64'(rvfi_mem_wdata[n]))) begin
      $fatal(1, "i2e: hart %0d retires an X or a Z at %0d", hart_i, $time);
    end
    if (ShowsRequests) void'(i2e_dpi_set_option(handle, "rvfi-requests", 1));
    status = i2e_dpi_rvfi(
        handle, $time, hart_i, Xlen, IgnoreOrder ? I2E_NONE : rvfi_order[n], rvfi_insn[n],
        rvfi_trap[n], 64'(rvfi_pc_rdata[n]), 64'(rvfi_rd_wdata[n]), 64'(rvfi_mem_addr[n]),
        32'(rvfi_mem_rmask[n]), 32'(rvfi_mem_wmask[n]), 64'(rvfi_mem_rdata[n]),
        64'(rvfi_mem_wdata[n]));
    if (StopOnFinding) i2e_require(handle, status);
  endfunction

  always @(posedge clk_i) begin
    for (int unsigned n = 0; n < Channels; n++) begin
      if (rst_ni && rvfi_valid[n] !== 1'b0) retire(n);
    end
  end

endmodule
