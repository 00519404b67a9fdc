// CCM's one memory, with each core's reservation. It answers a request in the cycle of ready_o, and
// carries it out then if serve_i is high.
`include "i2e_assert.svh"
`include "i2e_inject.svh"

module i2e_ccm_memory #(
    parameter  int unsigned Cores = 4,
    parameter  int unsigned Cells = 8,
    localparam int unsigned CoreW = Cores > 1 ? $clog2(Cores) : 1
) (
    `I2E_BUG_PORT
    input logic clk_i,
    input logic rst_ni,

    input  logic          valid_i,
    output logic          ready_o,
    input  logic          serve_i,
    input  i2e_pkg::req_t req_i,
    output i2e_pkg::rsp_t rsp_o
);

  // A reservation stands while its core names the doubleword and that names the core. A write to any
  // of its bytes thus ends the others' reservations without a search.
  logic [Cores-1:0] reserving_q, reservers, reservers_d, requester;
  logic [63:0] reserved_address_q[Cores];
  logic [3:0] reserved_size_q[Cores];
  logic [CoreW-1:0] core;
  logic [135:0] stored, seen;  // older lanes, tag and value
  logic [7:0] older;
  logic [63:0] written;
  logic serving, is_lr, reserved, write;

  assign core = CoreW'(req_i.core);
  assign requester = Cores'(1) << core;
  assign serving = valid_i && ready_o && serve_i;
  assign is_lr = req_i.kind == i2e_pkg::KindLr;
  assign reserved = reserving_q[core] && reservers[core] &&
      reserved_address_q[core] == req_i.address && reserved_size_q[core] >= req_i.size;

  i2e_cell_store #(
      .Cells(Cells),
      .Width(Cores + 136)
  ) cells (
      .clk_i,
      .rst_ni,
      .valid_i,
      .ready_o,
      .address_i(req_i.address[63:3]),
      .data_o({reservers, stored}),
      .write_i(serve_i && (write || is_lr)),
      .data_i({reservers_d, write ? {older, req_i.tag, written} : stored})
  );

`ifdef I2E_BUGS
  // What the last write replaced, for an AMO that read before it.
  logic [135:0] replaced_q;
  logic [63:0] replaced_address_q;
  logic [CoreW-1:0] writer_q;
  logic overlaps_q;

  always_ff @(posedge clk_i) begin
    if (serving && write) begin
      replaced_q <= stored;
      replaced_address_q <= req_i.address;
      writer_q <= core;
      overlaps_q <= req_i.tag != i2e_pkg::InitialTag;
    end
    if (!rst_ni) overlaps_q <= 1'b0;
  end
`endif

  always_comb begin
    seen = stored;
    `I2E_INJECT(ccm_amo_not_atomic,
                if (req_i.kind == i2e_pkg::KindAmo && overlaps_q && writer_q != core &&
                    replaced_address_q == req_i.address) seen = replaced_q)
  end

  i2e_access_unit access (
      `I2E_BUG_CONNECT
      .req_i,
      .value_i(seen[63:0]),
      .tag_i(seen[127:64]),
      .older_i(seen[135:128]),
      .reserved_i(reserved),
      .rsp_o,
      .write_o(write),
      .value_o(written),
      .older_o(older)
  );

  always_comb begin
    reservers_d = is_lr ? reservers | requester : reservers & requester;
    `I2E_INJECT(ccm_reservation_survives, if (!is_lr) reservers_d = reservers)
    `I2E_INJECT(ccm_reservation_misses_narrow_write, if (req_i.size < 4) reservers_d = reservers)
  end

  always_ff @(posedge clk_i) begin
    if (serving && is_lr) begin
      reserved_address_q[core] <= req_i.address;
      reserved_size_q[core] <= req_i.size;
    end
    if (serving && (is_lr || req_i.kind == i2e_pkg::KindSc)) reserving_q[core] <= is_lr;
    if (!rst_ni) reserving_q <= '0;
  end

  `I2E_ASSERT(ComesFromAKnownCore, !valid_i || 32'(req_i.core) < Cores)
  `I2E_ASSERT(FailedScWritesNothing, !(serving && rsp_o.failed && write))

endmodule
