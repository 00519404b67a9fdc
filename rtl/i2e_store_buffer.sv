// A store buffer between a core and its port of memory.
//
// Stores to one address drain in order, and different addresses in any order. A load takes the
// youngest matching store, or goes on to memory. A Commit is held until the buffer is empty, and an
// atomic until its address is gone; younger loads pass both. A store is forwarded until the cycle
// of memory's response to it. All four channels can move in one cycle.
`include "i2e_assert.svh"
`include "i2e_inject.svh"

module i2e_store_buffer #(
    parameter  int unsigned Depth  = 16,
    localparam int unsigned IndexW = Depth > 1 ? $clog2(Depth) : 1,
    localparam int unsigned CountW = $clog2(Depth + 1)
) (
    `I2E_BUG_PORT
    input logic              clk_i,
    input logic              rst_ni,
    input logic [CountW-1:0] capacity_i,  // entries in use, at most Depth
    input logic [  IndexW:0] random_i,    // for the free choices: what drains, and before a load or not

    input  logic          core_valid_i,
    output logic          core_ready_o,
    input  i2e_pkg::req_t core_req_i,
    output logic          core_rsp_valid_o,
    input  logic          core_rsp_ready_i,
    output i2e_pkg::rsp_t core_rsp_o,

    output logic          mem_valid_o,
    input  logic          mem_ready_i,
    output i2e_pkg::req_t mem_req_o,
    input  logic          mem_rsp_valid_i,
    output logic          mem_rsp_ready_o,
    input  i2e_pkg::rsp_t mem_rsp_i,

    output logic idle_o
);

  // The entries of one address form a list from its oldest to its youngest.
  logic [Depth-1:0] valid_q, valid_d, issued_q, issued_d;
  logic [Depth-1:0] oldest_q, oldest_d, youngest_q, youngest_d;
  logic [IndexW-1:0] next_q[Depth];
  i2e_pkg::addr_t address_q[Depth];
  i2e_pkg::word_t data_q[Depth];
  i2e_pkg::tag_t tag_q[Depth];
  logic [3:0] size_q[Depth];
  i2e_pkg::core_t core_q;

  logic holding_q;
  i2e_pkg::req_t held_q;
  logic [Depth-1:0] held_match_q;  // the entries that have its address

  logic [Depth-1:0] match, forwarder, drainable, vacant;
  logic full, empty;

  assign vacant = ~valid_q & ~({Depth{1'b1}} << capacity_i);

  always_comb begin
    match = '0;
    if (core_valid_i) begin
      for (int i = 0; i < Depth; i++) match[i] = valid_q[i] && address_q[i] == core_req_i.address;
    end
    forwarder = match & youngest_q;
    `I2E_INJECT(sb_forwards_oldest, forwarder = match & oldest_q)
    `I2E_INJECT(sb_partial_address_compare,
                for (int i = 0; i < Depth; i++)
                  forwarder[i] = valid_q[i] && youngest_q[i]
                      && address_q[i][11:0] == core_req_i.address[11:0])
  end

  always_comb begin
    drainable = valid_q & oldest_q & ~issued_q;
    full = vacant == '0;
    empty = valid_q == '0;
    `I2E_INJECT(sb_drains_out_of_order, drainable = valid_q & ~issued_q)
    `I2E_INJECT(sb_full_off_by_one, full = 1'b0)
    `I2E_INJECT(sb_commit_ignores_in_flight, empty = (valid_q & ~issued_q) == '0)
  end

  // The core's response channel goes to memory's response, a Commit, or a forwarded load, in that
  // order. The memory port goes to an atomic, or else by chance to a drain or a load.
  logic performed, relaying, committing, forwarding, releasing, draining, passing;
  logic is_load, is_store, holds_commit;

  assign is_load = core_valid_i && core_req_i.kind == i2e_pkg::KindLoad;
  assign is_store = core_valid_i && core_req_i.kind == i2e_pkg::KindStore;
  assign holds_commit = held_q.kind == i2e_pkg::KindCommit;
  assign performed = mem_rsp_valid_i && mem_rsp_i.kind == i2e_pkg::KindStore;
  assign relaying = mem_rsp_valid_i && !performed;
  assign committing = holding_q && holds_commit && empty && !relaying;
  assign releasing = holding_q && !holds_commit && (held_match_q & valid_q) == '0;

  always_comb begin
    forwarding = is_load && forwarder != '0 && !relaying && !committing;
    `I2E_INJECT(sb_forward_displaces_response,
                forwarding = is_load && forwarder != '0 && !committing)
    passing = is_load && forwarder == '0 && !releasing;
    draining = drainable != '0 && !releasing && (!passing || random_i[IndexW]);
  end

  logic enq, hold;

  assign enq = is_store && !full;
  assign hold = core_valid_i && !is_load && !is_store && !holding_q;

  always_comb begin
    core_ready_o = enq || hold || (forwarding && core_rsp_ready_i) ||
        (passing && !draining && mem_ready_i);
    `I2E_INJECT(sb_drain_swallows_load, if (passing && mem_ready_i) core_ready_o = 1'b1)
  end

  assign core_rsp_valid_o = relaying || committing || forwarding;
  assign mem_valid_o = releasing || draining || passing;
  assign mem_rsp_ready_o = performed || core_rsp_ready_i;
  assign idle_o = 1'b1;

  logic [IndexW-1:0] source, drain_entry;
  i2e_pkg::rsp_t forwarded_rsp, commit_rsp;

  assign source = IndexW'(i2e_pkg::first_of(64'(forwarder)));
  assign drain_entry = IndexW'(i2e_pkg::first_from(64'(drainable), 6'(random_i[IndexW-1:0])));
  assign forwarded_rsp = i2e_pkg::response_to(
      core_req_i, data_q[source], tag_q[source], i2e_pkg::OriginStoreBuffer
  );
  assign commit_rsp = i2e_pkg::response_to(
      held_q, 64'd0, i2e_pkg::NoTag, i2e_pkg::OriginStoreBuffer
  );
  assign core_rsp_o = forwarding ? forwarded_rsp : committing ? commit_rsp : mem_rsp_i;

  always_comb begin
    mem_req_o = releasing ? held_q : core_req_i;
    if (draining) begin
      mem_req_o.op      = i2e_pkg::OpSwap;
      mem_req_o.size    = size_q[drain_entry];
      mem_req_o.core    = core_q;
      mem_req_o.slot    = 6'(drain_entry);
      mem_req_o.kind    = i2e_pkg::KindStore;
      mem_req_o.tag     = tag_q[drain_entry];
      mem_req_o.compare = '0;
      mem_req_o.data    = data_q[drain_entry];
      mem_req_o.address = address_q[drain_entry];
    end
  end

  logic drained, freeing;
  logic [IndexW-1:0] performed_entry, freed_entry, new_entry;
  logic [Depth-1:0] predecessor;

  assign drained = draining && mem_ready_i;
  assign performed_entry = mem_rsp_i.slot[IndexW-1:0];
  assign new_entry = IndexW'(i2e_pkg::first_of(64'(vacant)));

  always_comb begin
    freeing = performed;
    freed_entry = performed_entry;
    `I2E_INJECT(sb_frees_at_issue, {freeing, freed_entry} = {drained, drain_entry})

    {valid_d, issued_d, oldest_d, youngest_d} = {valid_q, issued_q, oldest_q, youngest_q};
    if (drained) issued_d[drain_entry] = 1'b1;
    if (freeing) begin
      valid_d[freed_entry] = 1'b0;
      if (!youngest_q[freed_entry]) oldest_d[next_q[freed_entry]] = 1'b1;
    end

    predecessor = match & youngest_q & valid_d;
    `I2E_INJECT(sb_store_follows_leaver, predecessor = match & youngest_q)
    if (enq) begin
      youngest_d = youngest_d & ~predecessor;
      valid_d[new_entry] = 1'b1;
      issued_d[new_entry] = 1'b0;
      youngest_d[new_entry] = 1'b1;
      oldest_d[new_entry] = predecessor == '0;
    end
  end

  always_ff @(posedge clk_i) begin
    {valid_q, issued_q, oldest_q, youngest_q} <= {valid_d, issued_d, oldest_d, youngest_d};
    if (enq) begin
      address_q[new_entry] <= core_req_i.address;
      data_q[new_entry] <= core_req_i.data;
      tag_q[new_entry] <= core_req_i.tag;
      size_q[new_entry] <= core_req_i.size;
      core_q <= core_req_i.core;
      held_match_q[new_entry] <= core_req_i.address == held_q.address;
      if (predecessor != '0) next_q[IndexW'(i2e_pkg::first_of(64'(predecessor)))] <= new_entry;
    end
    if (hold) begin
      held_q <= core_req_i;
      held_match_q <= match;
      holding_q <= 1'b1;
    end
    if ((committing && core_rsp_ready_i) || (releasing && mem_ready_i)) holding_q <= 1'b0;
    if (!rst_ni) {valid_q, holding_q} <= '0;
  end

  `I2E_ASSERT(PerformsWhatWasIssued,
              !performed || (valid_q[performed_entry] && issued_q[performed_entry]))
  `I2E_ASSERT(OneYoungestMatch, match == '0 || $onehot(match & youngest_q))
  `I2E_ASSERT(OneOldestMatch, match == '0 || $onehot(match & oldest_q))
  `I2E_ASSERT(EntersAVacantEntry, !enq || !valid_q[new_entry])

endmodule
