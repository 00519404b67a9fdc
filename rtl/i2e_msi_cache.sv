// A private write-back L1 cache with its request buffer: direct-mapped, several doublewords a line.
//
// In a cycle it takes a request, and either receives a message or tries a waiting request. Any of
// them may try, so requests hit while others miss. A probe that overtakes the line's data waits
// until the request that missed is served, so every fill is of use.
`include "i2e_assert.svh"
`include "i2e_inject.svh"

module i2e_msi_cache #(
    parameter  int unsigned Depth  = 4,
    parameter  int unsigned Sets   = 4,  // a power of two, at least 2
    localparam int unsigned IndexW = Depth > 1 ? $clog2(Depth) : 1,
    localparam int unsigned CountW = $clog2(Depth + 1),
    localparam int unsigned SetW   = $clog2(Sets)
) (
    `I2E_BUG_PORT
    input logic              clk_i,
    input logic              rst_ni,
    input logic [       5:0] core_i,
    input logic [CountW-1:0] capacity_i,
    input logic [IndexW-1:0] random_i,

    input  logic          req_valid_i,
    output logic          req_ready_o,
    input  i2e_pkg::req_t req_i,
    output logic          rsp_valid_o,
    input  logic          rsp_ready_i,
    output i2e_pkg::rsp_t rsp_o,
    output logic          perform_o,

    input  logic                  message_valid_i,
    input  i2e_msi_pkg::message_t message_i,
    input  i2e_msi_pkg::line_t    line_i,
    output logic                  message_valid_o,
    output i2e_msi_pkg::message_t message_o,
    output i2e_msi_pkg::line_t    line_o,

    output logic               idle_o,
    output logic               note_valid_o,
    output i2e_msi_pkg::note_t note_o
);

  localparam int unsigned Words = i2e_msi_pkg::LineWords;
  localparam int unsigned WordW = i2e_msi_pkg::WordBits;
  localparam int unsigned Low = i2e_msi_pkg::LineLow;

  logic [4*Sets-1:0] state_q, probe_q;
  logic [Sets-1:0] dirty_q, promised_q;  // promised to the entry that missed
  logic [Sets-1:0] missing_q;  // in a transient state
  logic [IndexW-1:0] missed_q[Sets];
  logic [63:Low] address_q[Sets];
  logic [63:0] value_q[Sets*Words], tag_q[Sets*Words];
  logic [7:0] older_q[Sets*Words];

  i2e_pkg::req_t chosen;
  logic [IndexW-1:0] entry;
  logic [63:Low] address;
  logic [SetW-1:0] set;
  logic [WordW-1:0] word;
  logic [3:0] state, kind;
  logic chosen_valid, trying, present, stable, wants_m;

  assign trying = chosen_valid && !message_valid_i;
  assign address = message_valid_i ? message_i.address : chosen.address[63:Low];
  assign set = SetW'(i2e_msi_pkg::cache_set(address));
  assign state = state_q[4*set+:4];
  assign word = chosen.address[3+:WordW];
  assign kind = message_valid_i ? message_i.kind : i2e_msi_pkg::MsgNone;
  assign present = state != i2e_msi_pkg::LineI && address_q[set] == address;
  assign stable = state <= i2e_msi_pkg::LineM;
  assign wants_m = chosen.kind != i2e_pkg::KindLoad && chosen.kind != i2e_pkg::KindLr;

  // A request. A cycle whose response is not taken changes nothing.
  i2e_pkg::rsp_t answer;
  logic [63:0] written, reserved_address_q, reserved_tag_q;
  logic [7:0] older;
  logic [3:0] reserved_size_q;
  logic hit, served, miss, under_miss, working, writes, reserving_q, reserved;

  always_comb begin
    hit = trying && present && (state == i2e_msi_pkg::LineM ||
        (!wants_m && (state == i2e_msi_pkg::LineS || state == i2e_msi_pkg::LineSM)));
    `I2E_INJECT(msi_load_hits_line_on_its_way,
                if (trying && present && !wants_m && state == i2e_msi_pkg::LineIM) hit = 1'b1)
  end

  assign served = hit || (trying && chosen.kind == i2e_pkg::KindCommit);
  assign miss = trying && !served && stable && !promised_q[set];
  assign under_miss = hit && missing_q != '0;
  assign working = message_valid_i || (trying && (!served || rsp_ready_i));
  assign reserved = reserving_q && reserved_address_q == chosen.address &&
      reserved_size_q >= chosen.size;
  assign perform_o = hit && chosen.kind == i2e_pkg::KindStore;

  i2e_request_buffer #(
      .Depth(Depth)
  ) requests (
      `I2E_BUG_CONNECT
      .clk_i,
      .rst_ni,
      .capacity_i,
      .random_i,
      .req_valid_i,
      .req_ready_o,
      .req_i,
      .rsp_valid_o,
      .rsp_ready_i,
      .rsp_o,
      .chosen_valid_o(chosen_valid),
      .entry_o(entry),
      .chosen_o(chosen),
      .answer_valid_i(served),
      .answer_i(answer),
      .keep_i(1'b0),
      .rest_i(trying && !served),
      .wake_i(message_valid_i || (hit && promised_q[set])),
      .idle_o
  );

  i2e_access_unit access (
      `I2E_BUG_CONNECT
      .req_i(chosen),
      .value_i(value_q[{set, word}]),
      .tag_i(tag_q[{set, word}]),
      .older_i(older_q[{set, word}]),
      .reserved_i(reserved),
      .rsp_o(answer),
      .write_o(writes),
      .value_o(written),
      .older_o(older)
  );

`ifdef I2E_BUGS
  logic [Sets-1:0] upgrading_q;
  logic [WordW-1:0] missed_word_q[Sets];
  always_ff @(posedge clk_i) if (miss) {upgrading_q[set], missed_word_q[set]} <= {present, word};
`endif

  logic [Words-1:0] filled;
  logic [64*Words-1:0] filled_values, filled_tags;
  logic [8*Words-1:0] filled_older;
  logic fill, storing, dirty;

  assign filled_values = line_i.value;
  assign filled_tags = line_i.tag;
  assign filled_older = line_i.older;
  assign fill = kind == i2e_msi_pkg::MsgData;
  assign storing = hit && writes;

  always_comb begin
    filled = {Words{fill}};
    `I2E_INJECT(msi_upgrade_keeps_stale_data, if (upgrading_q[set]) filled = '0)
    `I2E_INJECT(msi_upgrade_fills_own_word,
                if (upgrading_q[set]) filled = filled & Words'(1) << missed_word_q[set])

    dirty = storing || (dirty_q[set] && !fill);
    `I2E_INJECT(msi_dirty_bit_missed,
                if (hit && chosen.kind != i2e_pkg::KindStore) dirty = dirty_q[set])
    `I2E_INJECT(msi_hit_under_miss_stays_clean, if (under_miss) dirty = dirty_q[set])
  end

  // The protocol.
  logic [3:0] next, probe, send;
  logic promised, probed, answering, owns;

  assign probed = kind >= i2e_msi_pkg::MsgInvalidate && kind <= i2e_msi_pkg::MsgRecall;
  assign owns = present && (state == i2e_msi_pkg::LineM || state == i2e_msi_pkg::LineMI);

  always_comb begin
    next = state;
    send = i2e_msi_pkg::MsgNone;
    promised = promised_q[set] && !(hit && entry == missed_q[set]);
    probe = probed ? kind : probe_q[4*set+:4];

    if (miss && state != i2e_msi_pkg::LineI && !present) begin
      send = i2e_msi_pkg::MsgPut;
      next = state == i2e_msi_pkg::LineM ? i2e_msi_pkg::LineMI : i2e_msi_pkg::LineSI;
    end else if (miss) begin
      send = wants_m ? i2e_msi_pkg::MsgGetM : i2e_msi_pkg::MsgGetS;
      next = present ? i2e_msi_pkg::LineSM : wants_m ? i2e_msi_pkg::LineIM : i2e_msi_pkg::LineIS;
      promised = 1'b1;
    end
    if (fill) next = state == i2e_msi_pkg::LineIS ? i2e_msi_pkg::LineS : i2e_msi_pkg::LineM;
    if (kind == i2e_msi_pkg::MsgPutAck) next = i2e_msi_pkg::LineI;

    // An upgrade must not wait: the directory is serving a rival, and wants the shared copy back.
    answering = (probed || hit) && probe != i2e_msi_pkg::MsgNone &&
        (!promised || (state == i2e_msi_pkg::LineSM && probe == i2e_msi_pkg::MsgInvalidate));
    `I2E_INJECT(msi_invalidation_lost, if (probed && state == i2e_msi_pkg::LineIS) answering = 1'b1)
    if (answering) begin
      send = i2e_msi_pkg::MsgProbeAck;
      if (probe == i2e_msi_pkg::MsgDowngrade) begin
        if (state == i2e_msi_pkg::LineM) next = i2e_msi_pkg::LineS;
        if (state == i2e_msi_pkg::LineMI) next = i2e_msi_pkg::LineSI;
      end else begin
        if (stable) next = i2e_msi_pkg::LineI;
        if (state == i2e_msi_pkg::LineSM) next = i2e_msi_pkg::LineIM;
        if (state == i2e_msi_pkg::LineSI || state == i2e_msi_pkg::LineMI) next = i2e_msi_pkg::LineII;
      end
      probe = i2e_msi_pkg::MsgNone;
    end
    `I2E_INJECT(msi_probe_forgotten, probe = i2e_msi_pkg::MsgNone)
  end

  logic evicting, owns_data;

  assign evicting = send == i2e_msi_pkg::MsgPut;
  assign owns_data = dirty && (evicting ? state == i2e_msi_pkg::LineM : owns);
    assign message_valid_o = working && send != i2e_msi_pkg::MsgNone;
  assign message_o = {21'b0, owns_data, core_i, send, evicting ? address_q[set] : address, Low'(0)};

  // The line as this cycle leaves it.
  logic [64*Words-1:0] line_value, line_tag;
  logic [8*Words-1:0] line_older;

  for (genvar w = 0; w < Words; w++) begin : g_word
    logic stored;
    assign stored = storing && word == WordW'(w);
    assign line_value[64*w+:64] = stored ? written : value_q[{set, WordW'(w)}];
    assign line_tag[64*w+:64] = stored ? chosen.tag : tag_q[{set, WordW'(w)}];
    assign line_older[8*w+:8] = stored ? older : older_q[{set, WordW'(w)}];
  end

  assign line_o = {line_older, line_tag, line_value};
assign note_valid_o = working;
  assign note_o = {
    5'b0, hit, under_miss, probed && !answering, 8'b0, send, kind, next, state, address, Low'(0)
  };

  always_ff @(posedge clk_i) begin
    if (working) begin
      missing_q[set] <= next > i2e_msi_pkg::LineM;
      state_q[4*set+:4] <= next;
      probe_q[4*set+:4] <= probe;
      promised_q[set] <= promised;
      dirty_q[set] <= dirty;
    end
    for (int w = 0; w < Words; w++) begin
      if (filled[w]) begin
        value_q[{set, WordW'(w)}] <= filled_values[64*w+:64];
        tag_q[{set, WordW'(w)}]   <= filled_tags[64*w+:64];
        older_q[{set, WordW'(w)}] <= filled_older[8*w+:8];
      end
    end
    if (working && storing) begin
      value_q[{set, word}] <= written;
      tag_q[{set, word}]   <= chosen.tag;
      older_q[{set, word}] <= older;
    end
    if (miss && !evicting) begin
      address_q[set] <= address;
      missed_q[set]  <= entry;
    end
    if (!rst_ni) {state_q, probe_q, promised_q, missing_q, dirty_q} <= '0;
  end

  // A reservation outlives its line, and falls when the line comes back with another core's write
  // in its doubleword. No eviction or probe can then keep an LR/SC loop from succeeding.
  logic [63:0] returned_tag;
  logic overwritten;

  assign returned_tag = filled_tags[{reserved_address_q[3+:WordW], 6'b0}+:64];

  always_comb begin
    overwritten = fill && reserved_address_q[63:Low] == address &&
        (returned_tag != reserved_tag_q || returned_tag == i2e_pkg::NoTag);
    `I2E_INJECT(msi_reservation_survives, overwritten = 1'b0)
    `I2E_INJECT(msi_reservation_watches_missed_word,
                if (missed_word_q[set] != reserved_address_q[3+:WordW]) overwritten = 1'b0)
  end

  always_ff @(posedge clk_i) begin
    if (hit && rsp_ready_i) begin
      if (chosen.kind == i2e_pkg::KindLr) begin
        reserving_q <= 1'b1;
        reserved_address_q <= chosen.address;
        reserved_size_q <= chosen.size;
        reserved_tag_q <= tag_q[{set, word}];
      end
      if (writes && reserved_address_q[63:3] == chosen.address[63:3]) reserved_tag_q <= chosen.tag;
      if (chosen.kind == i2e_pkg::KindSc) reserving_q <= 1'b0;
    end
    if (overwritten || !rst_ni) reserving_q <= 1'b0;
  end

  logic unused;
  assign unused = ^{message_i.spare, message_i.spare_offset, message_i.dirty, message_i.core};

  `I2E_ASSERT(MessagesFindTheirLine, !message_valid_i || present)
  `I2E_ASSERT(FillsWhatMissed,
              !fill || (state >= i2e_msi_pkg::LineIS && state <= i2e_msi_pkg::LineSM))
  `I2E_ASSERT(AcksWhatWasPut, kind != i2e_msi_pkg::MsgPutAck || state >= i2e_msi_pkg::LineSI)
  `I2E_ASSERT(OneProbeAtATime, !probed || probe_q[4*set+:4] == i2e_msi_pkg::MsgNone)
  `I2E_ASSERT(InvalidatesNoOwner, kind != i2e_msi_pkg::MsgInvalidate || !owns)

endmodule
