// A stand-in for an RV32 core, with a RISC-V Formal Interface. It runs store buffering for ever:
// a store to its own word, a fence, and a load of the other hart's. It has a store buffer of one
// entry, and retires the fence at once but stalls the load.
module toy_hart #(
    parameter logic [31:0] Id = 0
) (
    input logic clk_i,
    input logic rst_ni,
    input logic bug_i,  // the load does not wait
    input logic may_drain_i,
    input logic [31:0] other_word_i,
    output logic [31:0] own_word_o,

    output logic rvfi_valid,
    output logic [63:0] rvfi_order,
    output logic [31:0] rvfi_insn,
    output logic rvfi_trap,
    output logic [31:0] rvfi_pc_rdata,
    output logic [31:0] rvfi_rd_wdata,
    output logic [31:0] rvfi_mem_addr,
    output logic [3:0] rvfi_mem_rmask,
    output logic [3:0] rvfi_mem_wmask,
    output logic [31:0] rvfi_mem_rdata,
    output logic [31:0] rvfi_mem_wdata
);

  localparam logic [31:0] Base = 32'h1000;
  // addi a2,a2,1; sw a2,0(s0); fence rw,rw; lw a0,0(s1); j .-16
  localparam logic [31:0] Program[5] = '{
      32'h00160613, 32'h00c42023, 32'h0330000f, 32'h0004a503, 32'hff1ff06f
  };

  logic [2:0] step_q;
  logic [31:0] count_q, buffer_q;
  logic is_buffered_q;

  wire is_store = step_q == 1;
  wire is_load = step_q == 3;

  assign rvfi_valid = !(is_buffered_q && (is_store || (is_load && !bug_i)));
  assign rvfi_insn = Program[step_q];
  assign rvfi_trap = 1'b0;
  assign rvfi_pc_rdata = 4 * 32'(step_q);
  assign rvfi_rd_wdata = is_load ? other_word_i : step_q == 0 ? count_q + 1 : 0;
  assign rvfi_mem_addr = Base + 4 * (is_store ? Id : 1 - Id);
  assign rvfi_mem_rmask = {4{is_load}};
  assign rvfi_mem_wmask = {4{is_store}};
  assign rvfi_mem_rdata = other_word_i;
  assign rvfi_mem_wdata = count_q;

  always_ff @(posedge clk_i) begin
    if (is_buffered_q && may_drain_i) {is_buffered_q, own_word_o} <= {1'b0, buffer_q};
    if (rvfi_valid) begin
      if (step_q == 0) count_q <= count_q + 1;
      if (is_store) {is_buffered_q, buffer_q} <= {1'b1, count_q};
      step_q <= step_q == 4 ? 0 : step_q + 1;
      rvfi_order <= rvfi_order + 1;
    end
    if (!rst_ni) {step_q, count_q, is_buffered_q, own_word_o, rvfi_order} <= '0;
  end

endmodule
