// Has no function: it puts the monitor's events into the waveform, beside the blocks' signals.
module i2e_event_probe (
    /* verilator lint_off UNUSEDSIGNAL */
    input logic        clk_i,  // runs on through the cycles that the blocks skip
    input logic [63:0] count_i,
    input logic [ 5:0] core_i,
    input logic [71:0] kind_i,  // ASCII
    input logic [31:0] pc_i,
    input logic [63:0] address_i,
    input logic [63:0] read_i,
    input logic [63:0] written_i
    /* verilator lint_on UNUSEDSIGNAL */
);
endmodule
