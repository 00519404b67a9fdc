// What the nodes of i2e_msi share: the directory, and the choice of the node that it hears next.
`include "i2e_inject.svh"

module i2e_msi_home #(
    parameter int unsigned Cores = 4,
    parameter int unsigned Sets  = 16,
    parameter int unsigned Cells = 8
) (
    `I2E_BUG_PORT
    input logic        clk_i,
    input logic        rst_ni,
    input logic [63:0] random_i,

    input  logic                  [                      Cores-1:0] offering_i,
    input  logic                  [Cores*i2e_msi_pkg::MessageW-1:0] offer_i,
    input  logic                  [   Cores*i2e_msi_pkg::DataW-1:0] offer_line_i,
    output logic                  [                      Cores-1:0] pop_o,
    output logic                                                    keep_o,
    output logic                  [                      Cores-1:0] park_o,
    output logic                                                    wake_o,
    output logic                  [                      Cores-1:0] receivers_o,
    output i2e_msi_pkg::message_t                                   reply_o,
    output i2e_msi_pkg::line_t                                      reply_line_o,

    input  logic               [Cores-1:0] idle_i,
    output logic                           idle_o,
    output logic                           directory_note_valid_o,
    output i2e_msi_pkg::note_t             directory_note_o
);

  localparam int unsigned CoreW = Cores > 1 ? $clog2(Cores) : 1;

  logic [CoreW-1:0] turn_q, sender;
  logic [Cores-1:0] heard;
  logic ready, turned_away;

  assign sender = CoreW'(i2e_pkg::first_from(64'(offering_i), 6'(turn_q)));
  assign heard = ready ? offering_i & Cores'(1) << sender : '0;
  assign keep_o = offering_i != '0 && !ready;
  assign pop_o = turned_away ? '0 : heard;
  assign park_o = turned_away ? heard : '0;
  assign idle_o = &idle_i && !wake_o;

  always_ff @(posedge clk_i) begin
    if (heard != '0) turn_q <= sender + CoreW'(random_i >> 62);
    if (!rst_ni) turn_q <= '0;
  end

  `I2E_BUG_REGISTER

  i2e_msi_directory #(
      .Cores(Cores),
      .Sets (Sets),
      .Cells(Cells)
  ) directory (
      `I2E_BUG_CONNECT_REGISTER
      .clk_i,
      .rst_ni,
      .message_valid_i(offering_i != '0),
      .ready_o(ready),
      .message_i(offer_i[sender*i2e_msi_pkg::MessageW+:i2e_msi_pkg::MessageW]),
      .line_i(offer_line_i[sender*i2e_msi_pkg::DataW+:i2e_msi_pkg::DataW]),
      .turned_away_o(turned_away),
      .receivers_o,
      .message_o(reply_o),
      .line_o(reply_line_o),
      .resuming_o(wake_o),
      .note_valid_o(directory_note_valid_o),
      .note_o(directory_note_o)
  );

endmodule
