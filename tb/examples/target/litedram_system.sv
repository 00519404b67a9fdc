// The toy cluster with a native port of LiteDRAM, whose addresses count words.
module litedram_system (
    input logic        clk,
    input logic        reset,
    input logic [31:0] boot_addr,
    input logic        bug,

    output logic        cmd_valid,
    input  logic        cmd_ready,
    output logic        cmd_we,
    output logic [29:0] cmd_addr,
    output logic        wdata_valid,
    input  logic        wdata_ready,
    output logic [31:0] wdata_data,
    output logic [ 3:0] wdata_we,
    input  logic        rdata_valid,
    input  logic [31:0] rdata_data
);
  logic valid, is_commanded;
  logic [1:0] unused_offset;

  assign cmd_valid   = valid && !is_commanded;
  assign wdata_valid = is_commanded && cmd_we;

  wire done = wdata_valid && wdata_ready || rdata_valid;

  always_ff @(posedge clk) is_commanded <= valid && !done && (is_commanded || cmd_ready);

  toy_cluster cluster (
      .clk_i(clk),
      .rst_ni(!reset),
      .boot_addr_i(boot_addr),
      .bug_i(bug),
      .valid_o(valid),
      .write_o(cmd_we),
      .address_o({cmd_addr, unused_offset}),
      .data_o(wdata_data),
      .bytes_o(wdata_we),
      .done_i(done),
      .data_i(rdata_data)
  );
endmodule
