// CCM: a request buffer for each core in front of one memory, which serves a request at a time.
`include "i2e_inject.svh"

module i2e_ccm #(
    parameter  int unsigned Cores  = 4,
    parameter  int unsigned Depth  = 16,  // of each request buffer
    parameter  int unsigned Cells  = 8,
    localparam int unsigned CountW = $clog2(Depth + 1)
) (
    `I2E_BUG_PORT
    input logic              clk_i,
    input logic              rst_ni,
    input logic [CountW-1:0] capacity_i,
    input logic [      63:0] random_i,

    input  logic [              Cores-1:0] req_valid_i,
    output logic [              Cores-1:0] req_ready_o,
    input  logic [Cores*i2e_pkg::ReqW-1:0] req_i,
    output logic [              Cores-1:0] rsp_valid_o,
    input  logic [              Cores-1:0] rsp_ready_i,
    output logic [Cores*i2e_pkg::RspW-1:0] rsp_o,
    output logic [              Cores-1:0] perform_o,
    output logic                           idle_o
);

  localparam int unsigned IndexW = Depth > 1 ? $clog2(Depth) : 1;

  // Only wires are here, so that tb/rtl/cluster.cpp can join any number of ports in the same way.
  logic [Cores*i2e_pkg::ReqW-1:0] chosen;
  logic [Cores-1:0] chosen_valid, keep, answer_valid, idle;
  i2e_pkg::rsp_t answer;

  i2e_ccm_home #(
      .Cores(Cores),
      .Cells(Cells)
  ) home (
      `I2E_BUG_CONNECT
      .clk_i,
      .rst_ni,
      .random_i,
      .chosen_valid_i(chosen_valid),
      .chosen_i(chosen),
      .keep_o(keep),
      .answer_valid_o(answer_valid),
      .answer_o(answer),
      .rsp_ready_i,
      .perform_o,
      .idle_i(idle),
      .idle_o
  );

  for (genvar core = 0; core < Cores; core++) begin : g_core
    logic [IndexW-1:0] unused_entry;

    i2e_request_buffer #(
        .Depth(Depth)
    ) requests (
        `I2E_BUG_CONNECT
        .clk_i,
        .rst_ni,
        .capacity_i,
        .random_i(IndexW'(random_i)),
        .req_valid_i(req_valid_i[core]),
        .req_ready_o(req_ready_o[core]),
        .req_i(req_i[core*i2e_pkg::ReqW+:i2e_pkg::ReqW]),
        .rsp_valid_o(rsp_valid_o[core]),
        .rsp_ready_i(rsp_ready_i[core]),
        .rsp_o(rsp_o[core*i2e_pkg::RspW+:i2e_pkg::RspW]),
        .chosen_valid_o(chosen_valid[core]),
        .entry_o(unused_entry),
        .chosen_o(chosen[core*i2e_pkg::ReqW+:i2e_pkg::ReqW]),
        .answer_valid_i(answer_valid[core]),
        .answer_i(answer),
        .keep_i(keep[core]),
        .rest_i(1'b0),
        .wake_i(1'b0),
        .idle_o(idle[core])
    );
  end

endmodule
