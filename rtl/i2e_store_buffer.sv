// A store buffer between a core and its port of memory.
//
// Stores to one doubleword drain in order, and different doublewords in any order. A store may be
// merged into the youngest entry of its doubleword, if together they are one aligned access. A load
// takes each byte from the youngest store that has it. If some are missing it goes on to memory, and
// gets the others as the response passes. A Commit is held until the buffer is empty, and an atomic
// until its doubleword is gone; younger loads pass both. A store is forwarded until the cycle of
// memory's response to it. All four channels can move in one cycle.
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
    input logic              merge_i,     // a store that enters now may be merged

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

  // The entries of one doubleword form a list from its oldest to its youngest.
  logic [Depth-1:0] valid_q, valid_d, issued_q, issued_d;
  logic [Depth-1:0] oldest_q, oldest_d, youngest_q, youngest_d;
  logic [IndexW-1:0] next_q[Depth];
  i2e_pkg::addr_t address_q[Depth];
  logic [3:0] size_q[Depth], merged_q[Depth];
  logic [7:0] lanes_q[Depth];
  // The doubleword as this store and those before it leave it, so the youngest has all their bytes.
  i2e_pkg::word_t data_q[Depth];
  i2e_pkg::tag_t tag_q[Depth];
  i2e_pkg::core_t core_q;

  logic holding_q;
  i2e_pkg::req_t held_q;
  logic [Depth-1:0] held_match_q;  // the entries in its doubleword

  logic [Depth-1:0] match, forwarder, drainable, vacant;
  logic [2:0] offset;
  logic [7:0] lanes, buffered_lanes;
  logic covered, full, empty;

  assign vacant = ~valid_q & ~({Depth{1'b1}} << capacity_i);
  assign offset = i2e_pkg::offset_of(core_req_i.address[2:0], core_req_i.size);
  assign lanes = i2e_pkg::lanes_of(offset, core_req_i.size);

  always_comb begin
    {match, buffered_lanes} = '0;
    if (core_valid_i && valid_q != '0) begin
      for (int i = 0; i < Depth; i++) begin
        match[i] = valid_q[i] && address_q[i][63:3] == core_req_i.address[63:3];
        if (match[i]) buffered_lanes = buffered_lanes | lanes_q[i];
      end
    end
    covered = (lanes & ~buffered_lanes) == '0;
    `I2E_INJECT(sb_partial_forward_taken_whole, covered = (lanes & buffered_lanes) != '0)
    forwarder = covered ? match & youngest_q : '0;
    `I2E_INJECT(sb_forwards_oldest, if (covered) forwarder = match & oldest_q)
    `I2E_INJECT(sb_partial_address_compare,
                for (int i = 0; i < Depth; i++)
                  if (valid_q[i] && youngest_q[i] && size_q[i] == core_req_i.size
                      && address_q[i][11:0] == core_req_i.address[11:0]) forwarder[i] = 1'b1)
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

  // The answer to a load, from the buffer alone or on its way from memory.
  logic [Depth-1:0] late_match, sources;
  logic [7:0] late_lanes, wanted, taken;
  logic [2:0] load_offset;
  logic [IndexW-1:0] source;
  i2e_pkg::rsp_t forwarded_rsp, commit_rsp, answer;

  always_comb begin
    {late_match, late_lanes} = '0;
    if (relaying && mem_rsp_i.kind == i2e_pkg::KindLoad && valid_q != '0) begin
      for (int i = 0; i < Depth; i++) begin
        late_match[i] = valid_q[i] && address_q[i][63:3] == mem_rsp_i.address[63:3];
        if (late_match[i]) late_lanes = late_lanes | lanes_q[i];
      end
    end
    `I2E_INJECT(sb_response_misses_bytes, late_lanes = '0)
  end

  assign forwarded_rsp = i2e_pkg::response_to(
      core_req_i, 64'd0, i2e_pkg::NoTag, i2e_pkg::OriginStoreBuffer
  );
  assign commit_rsp = i2e_pkg::response_to(
      held_q, 64'd0, i2e_pkg::NoTag, i2e_pkg::OriginStoreBuffer
  );
  assign answer = forwarding ? forwarded_rsp : committing ? commit_rsp : mem_rsp_i;
  assign sources = forwarding ? forwarder : late_match & youngest_q;
  assign source = IndexW'(i2e_pkg::first_of(64'(sources)));
  assign load_offset = i2e_pkg::offset_of(answer.address[2:0], answer.size);
  assign wanted = i2e_pkg::lanes_of(load_offset, answer.size);
  assign taken = forwarding ? wanted : wanted & late_lanes;

  i2e_pkg::word_t gathered;

  always_comb begin
    core_rsp_o = answer;
    gathered   = answer.value << {load_offset, 3'b0};
    if (taken != '0) begin
      for (int b = 0; b < 8; b++) if (taken[b]) gathered[8*b+:8] = data_q[source][8*b+:8];
      core_rsp_o.value = gathered >> {load_offset, 3'b0};
      core_rsp_o.from  = (wanted & ~lanes_q[source]) == '0 ? tag_q[source] : i2e_pkg::NoTag;
    end
  end

  logic [IndexW-1:0] drain_entry;
  logic [2:0] drain_offset;
  i2e_pkg::word_t drain_mask;

  assign drain_entry = IndexW'(i2e_pkg::first_from(64'(drainable), 6'(random_i[IndexW-1:0])));
  assign drain_offset = i2e_pkg::offset_of(address_q[drain_entry][2:0], size_q[drain_entry]);
  assign drain_mask = i2e_pkg::mask_of(size_q[drain_entry]);

  always_comb begin
    mem_req_o = releasing ? held_q : core_req_i;
    if (draining) begin
      mem_req_o.merged  = merged_q[drain_entry];
      mem_req_o.op      = i2e_pkg::OpSwap;
      mem_req_o.size    = size_q[drain_entry];
      mem_req_o.core    = core_q;
      mem_req_o.slot    = 6'(drain_entry);
      mem_req_o.kind    = i2e_pkg::KindStore;
      mem_req_o.tag     = tag_q[drain_entry];
      mem_req_o.compare = '0;
      mem_req_o.data    = data_q[drain_entry] >> {drain_offset, 3'b0} & drain_mask;
      mem_req_o.address = address_q[drain_entry];
    end
  end

  logic drained, freeing, replaces, fits_inside, pairs_up, merging;
  logic [IndexW-1:0] performed_entry, freed_entry, new_entry, last;
  logic [Depth-1:0] predecessor, mergeable;

  assign drained = draining && mem_ready_i;
  assign performed_entry = mem_rsp_i.slot[IndexW-1:0];
  assign new_entry = IndexW'(i2e_pkg::first_of(64'(vacant)));
  assign last = IndexW'(i2e_pkg::first_of(64'(match) & 64'(youngest_q)));
  assign replaces = (lanes_q[last] & ~lanes) == '0;
  assign fits_inside = (lanes & ~lanes_q[last]) == '0;
  assign pairs_up =
      lanes_q[last] == i2e_pkg::lanes_of(offset ^ core_req_i.size[2:0], core_req_i.size);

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
    mergeable = predecessor & ~issued_d;
    `I2E_INJECT(sb_merges_into_drain, mergeable = predecessor & ~issued_q)
    merging = enq && merge_i && mergeable != '0 && merged_q[last] != '1 &&
        (replaces || fits_inside || pairs_up);
    if (enq && !merging) begin
      youngest_d = youngest_d & ~predecessor;
      valid_d[new_entry] = 1'b1;
      issued_d[new_entry] = 1'b0;
      youngest_d[new_entry] = 1'b1;
      oldest_d[new_entry] = predecessor == '0;
    end
  end

  logic [IndexW-1:0] entry;
  i2e_pkg::word_t new_bits, new_data;

  assign entry = merging ? last : new_entry;

  always_comb begin
    new_bits = i2e_pkg::mask_of(core_req_i.size) << {offset, 3'b0};
    `I2E_INJECT(sb_merge_keeps_older_bytes, if (merging && fits_inside && !replaces) new_bits = '0)
    new_data = data_q[last] & ~new_bits | core_req_i.data << {offset, 3'b0} & new_bits;
  end

  always_ff @(posedge clk_i) begin
    {valid_q, issued_q, oldest_q, youngest_q} <= {valid_d, issued_d, oldest_d, youngest_d};
    if (enq) begin
      data_q[entry] <= new_data;
      merged_q[entry] <= merging ? merged_q[last] + 1'b1 : '0;
      core_q <= core_req_i.core;
      held_match_q[entry] <= core_req_i.address[63:3] == held_q.address[63:3];
      if (!merging && predecessor != '0) next_q[last] <= new_entry;
      if (!merging || replaces) begin
        address_q[entry] <= core_req_i.address;
        size_q[entry] <= core_req_i.size;
        lanes_q[entry] <= lanes;
        tag_q[entry] <= core_req_i.tag;
      end else begin
        lanes_q[entry] <= lanes_q[last] | lanes;
        tag_q[entry]   <= i2e_pkg::NoTag;
        if (pairs_up) begin
          address_q[entry] <= {core_req_i.address[63:3], offset & ~core_req_i.size[2:0]};
          size_q[entry] <= core_req_i.size << 1;
          `I2E_INJECT(sb_pair_keeps_younger_address, address_q[entry] <= core_req_i.address;
                      if ((offset & core_req_i.size[2:0]) != '0) size_q[entry] <= core_req_i.size)
        end
      end
    end
    if (hold) begin
      held_q <= core_req_i;
      held_match_q <= match;
      `I2E_INJECT(sb_atomic_needs_same_start,
                  for (int i = 0; i < Depth; i++)
                    if (address_q[i] != core_req_i.address) held_match_q[i] <= 1'b0)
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
