// Two harts under the RVFI monitor. Plusargs: +seed=N, +bug.
module bench;
  import i2e_dpi_pkg::*;

  chandle scoreboard = i2e_dpi_create("rvwmo");
  logic clk, rst_n;
  logic [31:0] seed;

  toy_pair pair (.bug($test$plusargs("bug") != 0), .*);
  bind toy_hart i2e_rvfi_monitor monitor (.hart_i(Id), .*);

  initial begin
    if ($value$plusargs("seed=%d", seed) == 0) seed = 1;
    $display("seed %0d", seed);
    i2e_share(scoreboard);
    {clk, rst_n} = 0;
    for (int cycle = 0; cycle < 20000; cycle++) begin
      #1 clk = 1;
      #1 clk = 0;
      rst_n = 1;
    end
    i2e_require(scoreboard, i2e_dpi_finish(scoreboard, 1'b0));
    $display("PASS: %s", i2e_dpi_summary(scoreboard));
    $finish;
  end

endmodule
