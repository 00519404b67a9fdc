// One core's share of i2e_msi: its cache, and its links to and from the directory.
`include "i2e_inject.svh"

module i2e_msi_node #(
    parameter  int unsigned Depth  = 16,
    parameter  int unsigned Sets   = 4,
    localparam int unsigned CountW = $clog2(Depth + 1)
) (
    `I2E_BUG_PORT
    input logic              clk_i,
    input logic              rst_ni,
    input logic [       5:0] core_i,
    input logic [CountW-1:0] capacity_i,
    input logic [      63:0] random_i,

    input  logic          req_valid_i,
    output logic          req_ready_o,
    input  i2e_pkg::req_t req_i,
    output logic          rsp_valid_o,
    input  logic          rsp_ready_i,
    output i2e_pkg::rsp_t rsp_o,
    output logic          perform_o,

    output logic                  offering_o,
    output i2e_msi_pkg::message_t offer_o,
    output i2e_msi_pkg::line_t    offer_line_o,
    input  logic                  pop_i,
    input  logic                  keep_i,
    input  logic                  park_i,
    input  logic                  wake_i,
    input  logic                  receivers_i,
    input  i2e_msi_pkg::message_t reply_i,
    input  i2e_msi_pkg::line_t    reply_line_i,

    output logic               idle_o,
    output logic               cache_note_valid_o,
    output i2e_msi_pkg::note_t cache_note_o
);

  localparam int unsigned IndexW = Depth > 1 ? $clog2(Depth) : 1;
  localparam int unsigned LinkRandomW = $clog2(Sets) + 10;

  i2e_msi_pkg::message_t sent, received;
  i2e_msi_pkg::line_t sent_line, received_line;
  logic [63:0] random;
  logic sending, receiving, cache_idle, up_idle, down_idle;

  assign random = random_i >> core_i | random_i << 1 << ~core_i;
  assign idle_o = cache_idle && up_idle && down_idle;

  `I2E_BUG_REGISTER

  i2e_msi_cache #(
      .Depth(Depth),
      .Sets (Sets)
  ) cache (
      `I2E_BUG_CONNECT_REGISTER
      .clk_i,
      .rst_ni,
      .core_i,
      .capacity_i,
      .random_i(IndexW'(random)),
      .req_valid_i,
      .req_ready_o,
      .req_i,
      .rsp_valid_o,
      .rsp_ready_i,
      .rsp_o,
      .perform_o,
      .message_valid_i(receiving),
      .message_i(received),
      .line_i(received_line),
      .message_valid_o(sending),
      .message_o(sent),
      .line_o(sent_line),
      .idle_o(cache_idle),
      .note_valid_o(cache_note_valid_o),
      .note_o(cache_note_o)
  );

  i2e_msi_link #(
      .Sets(Sets),
      .ToDirectory(1'b1)
  ) up (
      .clk_i,
      .rst_ni,
      .random_i(LinkRandomW'(random >> 8)),
      .push_i(sending),
      .message_i(sent),
      .line_i(sent_line),
      .valid_o(offering_o),
      .message_o(offer_o),
      .line_o(offer_line_o),
      .pop_i,
      .keep_i,
      .park_i,
      .wake_i,
      .idle_o(up_idle)
  );

  i2e_msi_link #(
      .Sets(Sets),
      .ToDirectory(1'b0)
  ) down (
      .clk_i,
      .rst_ni,
      .random_i(LinkRandomW'(random >> 32)),
      .push_i(receivers_i),
      .message_i(reply_i),
      .line_i(reply_line_i),
      .valid_o(receiving),
      .message_o(received),
      .line_o(received_line),
      .pop_i(receiving),
      .keep_i(1'b0),
      .park_i(1'b0),
      .wake_i(1'b0),
      .idle_o(down_idle)
  );

endmodule
