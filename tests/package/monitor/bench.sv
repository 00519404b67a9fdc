// One monitor for several cores, lanes and write ports, on a single edge in which a fixed order of
// events would fail. +swap exchanges a core's two lanes, and +ports the two write ports.
// +unshared gives the monitor no scoreboard.
module bench;
  import i2e_dpi_pkg::*;

  chandle scoreboard = i2e_dpi_create("tso");
  logic clk = 1'b0;
  i2e_event_t [4:0] retire = '0;
  i2e_event_t [1:0] perform = '0;

`ifdef HANDLE_ON_A_PORT
  i2e_monitor #(
`else
  i2e_event_monitor #(
      .Scoreboard("cluster"),
`endif
      .Lanes(5),
      .WritePorts(2),
      .OrderedWrites(1'b1),
      .StopOnFinding(1'b0)
  ) monitor (
      .clk_i(clk),
      .rst_ni(1'b1),
`ifdef HANDLE_ON_A_PORT
      .scoreboard_i(scoreboard),
`endif
      .retire_i(retire),
      .perform_i(perform)
  );

  initial forever #5 clk = !clk;

  initial begin
    i2e_share(i2e_dpi_create("sc"));
    if ($test$plusargs("unshared") == 0) i2e_share(scoreboard, "cluster");
    void'(i2e_dpi_set_window(scoreboard, 4));
    retire[0] = i2e_event(1, I2E_LOAD, 2, 8, .read(0), .from(0));
    retire[1] = i2e_event(1, I2E_STORE, 1, 8, .written(1), .tag(7));
    retire[2] = i2e_event(1, I2E_LOAD, 2, 8, .read(1), .from(7));
    retire[3] = i2e_event(1, I2E_STORE, 0, 8, .written(2));
    retire[4] = i2e_event(1, I2E_COMMIT, 0);
    perform[0] = i2e_event(1, I2E_PERFORM, 1, 8, .written(1));
    perform[1] = i2e_event(1, I2E_PERFORM, 0, 8, .written(2));
    if ($test$plusargs("swap") != 0) {retire[0], retire[2]} = {retire[2], retire[0]};
    if ($test$plusargs("ports") != 0) perform = {perform[0], perform[1]};
    @(negedge clk);
    retire = '0;
    perform = '0;
    retire[4] = i2e_event(1, I2E_LOAD, 3, 8, .read(2), .rd(3), .rs('h0201), .pc('h80));
    @(negedge clk);
    $finish;
  end

  final begin
    int status;
    status = i2e_dpi_finish(scoreboard, 1'b1);
    $display("status %0d: %s", status, i2e_dpi_report(scoreboard));
  end

endmodule
