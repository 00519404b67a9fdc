// What the request buffers of i2e_ccm share: the memory, and the choice of the port that it serves.
`include "i2e_inject.svh"

module i2e_ccm_home #(
    parameter int unsigned Cores = 4,
    parameter int unsigned Cells = 8
) (
    `I2E_BUG_PORT
    input logic        clk_i,
    input logic        rst_ni,
    input logic [63:0] random_i,

    input  logic          [              Cores-1:0] chosen_valid_i,
    input  logic          [Cores*i2e_pkg::ReqW-1:0] chosen_i,
    output logic          [              Cores-1:0] keep_o,
    output logic          [              Cores-1:0] answer_valid_o,
    output i2e_pkg::rsp_t                           answer_o,
    input  logic          [              Cores-1:0] rsp_ready_i,
    output logic          [              Cores-1:0] perform_o,

    input  logic [Cores-1:0] idle_i,
    output logic             idle_o
);

  localparam int unsigned CoreW = Cores > 1 ? $clog2(Cores) : 1;

  logic [CoreW-1:0] turn_q, port;
  logic [Cores-1:0] selected;
  logic ready;

  assign port = CoreW'(i2e_pkg::first_from(64'(chosen_valid_i), 6'(turn_q)));
  assign selected = chosen_valid_i & Cores'(1) << port;
  assign keep_o = ready ? '0 : selected;
  assign answer_valid_o = ready ? selected : '0;
  assign perform_o = answer_o.kind == i2e_pkg::KindStore ? answer_valid_o : '0;
  assign idle_o = &idle_i;

  always_ff @(posedge clk_i) begin
    if (selected != '0) turn_q <= ready ? port + CoreW'(random_i >> 62) : port;
    if (!rst_ni) turn_q <= '0;
  end

  i2e_ccm_memory #(
      .Cores(Cores),
      .Cells(Cells)
  ) memory (
      `I2E_BUG_CONNECT
      .clk_i,
      .rst_ni,
      .valid_i(selected != '0),
      .ready_o(ready),
      .serve_i(rsp_ready_i[port]),
      .req_i  (chosen_i[port*i2e_pkg::ReqW+:i2e_pkg::ReqW]),
      .rsp_o  (answer_o)
  );

endmodule
