// Two harts under the RVFI monitor. Plusargs: +seed=N, +bug.
module bench;
  import i2e_dpi_pkg::*;

  chandle scoreboard = i2e_dpi_create("rvwmo");
  logic clk = 0, rst_n = 0;
  logic [31:0] dice;
  logic [31:0] words[2];

  for (genvar id = 0; id < 2; id++) begin : harts
    logic rvfi_valid;
    logic [63:0] rvfi_order;
    logic [31:0] rvfi_insn, rvfi_pc_rdata, rvfi_rd_wdata, rvfi_mem_addr, rvfi_mem_wdata;
    logic [3:0] rvfi_mem_rmask, rvfi_mem_wmask;

    toy_hart #(.Id(id)) hart (
        .clk_i(clk), .rst_ni(rst_n), .bug_i($test$plusargs("bug") != 0),
        .may_drain_i(dice[30-2*id+:2] == 0), .own_word_o(words[id]), .other_word_i(words[1-id]), .*
    );
    i2e_rvfi_monitor monitor (
        .clk_i(clk), .rst_ni(rst_n), .hart_i(id), .rvfi_trap(1'b0), .rvfi_mem_rdata(rvfi_rd_wdata), .*
    );
  end

  initial begin
    if ($value$plusargs("seed=%d", dice) == 0) dice = 1;
    $display("seed %0d", dice);
    i2e_share(scoreboard);
    for (int cycle = 0; cycle < 20000; cycle++) begin
      #1 clk = 1;
      #1 clk = 0;
      rst_n = 1;
      dice  = dice * 1664525 + 1013904223;
    end
    i2e_require(scoreboard, i2e_dpi_finish(scoreboard, 1'b0));
    $display("PASS: %s", i2e_dpi_summary(scoreboard));
    $finish;
  end

endmodule
