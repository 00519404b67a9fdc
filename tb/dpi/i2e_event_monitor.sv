// Posts the events of each rising edge to the scoreboard that the bench gave to i2e_share. It
// drives nothing, so it can be bound into a design: one for each core, one for all, or any mix. The
// order in which the simulator runs them does not matter.
module i2e_event_monitor
  import i2e_dpi_pkg::*;
#(
    parameter int unsigned Lanes = 1,
    parameter int unsigned WritePorts = 1,
    // Set it if, of two ports that write one address on one edge, the higher is the one that stays.
    parameter bit OrderedWrites = 1'b0,
    // Clear it to fetch the status yourself, as a UVM bench would.
    parameter bit StopOnFinding = 1'b1,
    // The name given to i2e_share, in a bench that has several scoreboards.
    parameter string Scoreboard = ""
) (
    input logic clk_i,
    input logic rst_ni,
    // What retires, from any cores. Of one core's instructions, the oldest has the lowest index.
    input i2e_event_t [Lanes-1:0] retire_i,
    // The stores that write memory.
    input i2e_event_t [WritePorts-1:0] perform_i
);

  // The handle is looked up each time, since a bench may share another after a reset.
  function automatic void post(i2e_event_t e, int unsigned lane);
    chandle handle = i2e_shared(Scoreboard);
    int status = i2e_post(handle, $time, e, lane);
    if (StopOnFinding) i2e_require(handle, status);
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
