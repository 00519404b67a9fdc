// The RISC-V Formal Interface of one hart, for i2e_rvfi_agent. All its pins are inputs, so it can be
// bound into a core. The parameters are those of i2e_rvfi_monitor.
interface i2e_rvfi_if #(
    parameter int unsigned Xlen = 32,
    parameter int unsigned Channels = 1,
    parameter int unsigned MemoryBits = Xlen
) (
    input logic clk_i,
    input logic rst_ni,
    input logic [Channels-1:0] rvfi_valid,
    input logic [Channels-1:0][63:0] rvfi_order,
    input logic [Channels-1:0][31:0] rvfi_insn,
    input logic [Channels-1:0] rvfi_trap,
    input logic [Channels-1:0][Xlen-1:0] rvfi_pc_rdata,
    input logic [Channels-1:0][Xlen-1:0] rvfi_rd_wdata,
    input logic [Channels-1:0][Xlen-1:0] rvfi_mem_addr,
    input logic [Channels-1:0][MemoryBits/8-1:0] rvfi_mem_rmask,
    input logic [Channels-1:0][MemoryBits/8-1:0] rvfi_mem_wmask,
    input logic [Channels-1:0][MemoryBits-1:0] rvfi_mem_rdata,
    input logic [Channels-1:0][MemoryBits-1:0] rvfi_mem_wdata
);
endinterface
