// A memory system of MSI caches, their directory, and the network between them.
`include "i2e_inject.svh"

module i2e_msi #(
    parameter  int unsigned Cores         = 4,
    parameter  int unsigned Depth         = 16,  // of each cache's request buffer
    parameter  int unsigned CacheSets     = 4,
    parameter  int unsigned DirectorySets = 16,
    parameter  int unsigned Cells         = 8,
    localparam int unsigned CountW        = $clog2(Depth + 1)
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
    output logic                           idle_o,

    // Only for coverage and reports.
    output logic [                   Cores-1:0] cache_note_valid_o,
    output logic [Cores*i2e_msi_pkg::NoteW-1:0] cache_note_o,
    output logic                                directory_note_valid_o,
    output logic [      i2e_msi_pkg::NoteW-1:0] directory_note_o,
    output logic [                   Cores-1:0] receivers_o,
    output logic [   i2e_msi_pkg::MessageW-1:0] reply_o
);

  // Only wires are here, so that tb/rtl/cluster.cpp can join any number of nodes in the same way.
  logic [Cores*i2e_msi_pkg::MessageW-1:0] offer;
  logic [Cores*i2e_msi_pkg::DataW-1:0] offer_line;
  i2e_msi_pkg::line_t reply_line;
  logic [Cores-1:0] offering, pop, park, idle;
  logic keep, wake;

  i2e_msi_home #(
      .Cores(Cores),
      .Sets (DirectorySets),
      .Cells(Cells)
  ) home (
      `I2E_BUG_CONNECT
      .clk_i,
      .rst_ni,
      .random_i,
      .offering_i(offering),
      .offer_i(offer),
      .offer_line_i(offer_line),
      .pop_o(pop),
      .keep_o(keep),
      .park_o(park),
      .wake_o(wake),
      .receivers_o,
      .reply_o,
      .reply_line_o(reply_line),
      .idle_i(idle),
      .idle_o,
      .directory_note_valid_o,
      .directory_note_o
  );

  for (genvar core = 0; core < Cores; core++) begin : g_core
    i2e_msi_node #(
        .Depth(Depth),
        .Sets (CacheSets)
    ) node (
        `I2E_BUG_CONNECT
        .clk_i,
        .rst_ni,
        .core_i(6'(core)),
        .capacity_i,
        .random_i,
        .req_valid_i(req_valid_i[core]),
        .req_ready_o(req_ready_o[core]),
        .req_i(req_i[core*i2e_pkg::ReqW+:i2e_pkg::ReqW]),
        .rsp_valid_o(rsp_valid_o[core]),
        .rsp_ready_i(rsp_ready_i[core]),
        .rsp_o(rsp_o[core*i2e_pkg::RspW+:i2e_pkg::RspW]),
        .perform_o(perform_o[core]),
        .offering_o(offering[core]),
        .offer_o(offer[core*i2e_msi_pkg::MessageW+:i2e_msi_pkg::MessageW]),
        .offer_line_o(offer_line[core*i2e_msi_pkg::DataW+:i2e_msi_pkg::DataW]),
        .pop_i(pop[core]),
        .keep_i(keep),
        .park_i(park[core]),
        .wake_i(wake),
        .receivers_i(receivers_o[core]),
        .reply_i(reply_o),
        .reply_line_i(reply_line),
        .idle_o(idle[core]),
        .cache_note_valid_o(cache_note_valid_o[core]),
        .cache_note_o(cache_note_o[core*i2e_msi_pkg::NoteW+:i2e_msi_pkg::NoteW])
    );
  end

endmodule
