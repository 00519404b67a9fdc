// i2e_event_monitor with the handle on a port, for benches that already use it. IEEE 1800 forbids a
// chandle port, so any other simulator than Verilator sees it only with I2E_CHANDLE_PORT defined.
`ifdef VERILATOR
`define I2E_CHANDLE_PORT
`endif
`ifdef I2E_CHANDLE_PORT
module i2e_monitor
  import i2e_dpi_pkg::*;
#(
    parameter int unsigned Lanes = 1,
    parameter int unsigned WritePorts = 1,
    // Set it if, of two ports that write one address on one edge, the higher is the one that stays.
    parameter bit OrderedWrites = 1'b0,
    // Clear it to fetch the status yourself, as a UVM bench would.
    parameter bit StopOnFinding = 1'b1
) (
    input logic clk_i,
    input logic rst_ni,
    input chandle scoreboard_i,
    // What retires, from any cores. Of one core's instructions, the oldest has the lowest index.
    input i2e_event_t [Lanes-1:0] retire_i,
    // The stores that write memory.
    input i2e_event_t [WritePorts-1:0] perform_i
);

  function automatic void post(i2e_event_t e, int unsigned lane);
    int status = i2e_post(scoreboard_i, $time, e, lane);
    if (StopOnFinding) i2e_require(scoreboard_i, status);
  endfunction

  always @(posedge clk_i) begin
    if (rst_ni) begin
      for (int unsigned lane = 0; lane < Lanes; lane++) post(retire_i[lane], lane);
      for (int unsigned port = 0; port < WritePorts; port++) begin
        post(perform_i[port], OrderedWrites ? port : 0);
      end
    end
  end

endmodule
`endif
