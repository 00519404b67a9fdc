// One segment of HMB: a list of requests, with position 0 at the bottom, nearest to memory.
//
// The bottom request flows to the parent. A request may change places with the one below it unless
// they share a byte, or it is a Commit above a store. A load just above a store of all its bytes
// may take them from it. A cycle takes one of these moves, and a push.
`include "i2e_assert.svh"
`include "i2e_inject.svh"

module i2e_hmb_segment #(
    parameter  int unsigned Depth  = 16,
    localparam int unsigned IndexW = Depth > 1 ? $clog2(Depth) : 1,
    localparam int unsigned CountW = $clog2(Depth + 1)
) (
    `I2E_BUG_PORT
    input logic              clk_i,
    input logic              rst_ni,
    input logic [CountW-1:0] capacity_i,  // entries in use, at most Depth

    input  logic          push_valid_i,
    output logic          push_ready_o,
    input  i2e_pkg::req_t push_req_i,

    output logic          bottom_valid_o,
    output i2e_pkg::req_t bottom_req_o,
    output i2e_pkg::rsp_t bypass_rsp_o,    // for the load at position_i

    // The free choices: which move is made, and where.
    output logic [ Depth-1:0] reorderable_o,
    output logic [ Depth-1:0] bypassable_o,
    input  logic              flow_i,
    input  logic              reorder_i,
    input  logic              bypass_i,
    input  logic [IndexW-1:0] position_i
);

  // Requests stay in their entries, and only the list of entries moves. It names every entry once:
  // first those in use, from the bottom, and then the vacant ones.
  logic [IndexW-1:0] list_q[Depth];
  logic [CountW-1:0] count_q;
  logic [i2e_pkg::ReqW-1:0] request_q[Depth];
  // The fields that the guards compare, again.
  logic [63:3] address_q[Depth];
  logic [7:0] lanes_q[Depth];
  logic [Depth-1:0] load_q, store_q, commit_q;
  `I2E_BUG_ONLY(i2e_pkg::core_t core_q[Depth];)

  logic [IndexW-1:0] newer, older;
  logic [7:0] shared;

  always_comb begin
    {reorderable_o, bypassable_o, newer, older, shared} = '0;
    for (int i = 1; i < Depth; i++) begin
      if (CountW'(i) < count_q) begin
        newer = list_q[i];
        older = list_q[i-1];
        shared = address_q[newer] == address_q[older] ? lanes_q[newer] & lanes_q[older] : '0;
        `I2E_INJECT(hmb_passes_partial_overlap, if (lanes_q[newer] != lanes_q[older]) shared = '0)
        bypassable_o[i] = load_q[newer] && store_q[older] && shared == lanes_q[newer];
        `I2E_INJECT(hmb_bypass_from_narrow_store,
                    bypassable_o[i] = load_q[newer] && store_q[older] && shared != '0)
        reorderable_o[i] = commit_q[newer] ? !store_q[older] : commit_q[older] || shared == '0;
        `I2E_INJECT(hmb_commit_overtakes_store,
                    if (commit_q[newer] && core_q[newer] != core_q[older]) reorderable_o[i] = 1'b1)
        `I2E_INJECT(hmb_swaps_same_address, if (!commit_q[newer]) reorderable_o[i] = 1'b1)
      end
    end
  end

  logic [IndexW-1:0] below, source;
  i2e_pkg::word_t stored, bypassed;
  i2e_pkg::req_t load;
  /* verilator lint_off UNUSEDSIGNAL */
  i2e_pkg::req_t store;
  /* verilator lint_on UNUSEDSIGNAL */

  assign below = position_i - 1'b1;

  always_comb begin
    source = list_q[below];
    `I2E_INJECT(hmb_bypass_skips_store,
                for (int i = Depth - 1; i >= 0; i--)
                  if (IndexW'(i) < below && store_q[list_q[i]]
                      && address_q[list_q[i]] == address_q[source]
                      && lanes_q[list_q[i]] == lanes_q[source]) source = list_q[i])
  end

  assign load = request_q[list_q[position_i]];
  assign store = request_q[source];
  assign stored = store.data << {i2e_pkg::offset_of(store.address[2:0], store.size), 3'b0};
  assign bypassed = stored >> {i2e_pkg::offset_of(load.address[2:0], load.size), 3'b0};
  assign bypass_rsp_o = i2e_pkg::response_to(
      load, bypassed & i2e_pkg::mask_of(load.size), store.tag, i2e_pkg::OriginSegment
  );
  assign bottom_valid_o = count_q != '0;
  assign bottom_req_o = request_q[list_q[0]];
  assign push_ready_o = count_q < capacity_i;

  logic pushing, leaving;
  logic [7:0] pushed_lanes;
  logic [IndexW-1:0] new_entry, gap;

  assign pushed_lanes = i2e_pkg::lanes_of(
      i2e_pkg::offset_of(push_req_i.address[2:0], push_req_i.size), push_req_i.size
  );
  assign pushing = push_valid_i && push_ready_o;
  assign new_entry = list_q[count_q[IndexW-1:0]];
  assign leaving = flow_i || bypass_i;
  assign gap = flow_i ? '0 : position_i;

  always_ff @(posedge clk_i) begin
    count_q <= count_q + CountW'(pushing) - CountW'(leaving);
    if (pushing) begin
      request_q[new_entry] <= push_req_i;
      address_q[new_entry] <= push_req_i.address[63:3];
      `I2E_INJECT(hmb_push_with_flow,
                  if (flow_i) address_q[new_entry] <= bottom_req_o.address[63:3])
      lanes_q[new_entry] <= pushed_lanes;
      load_q[new_entry] <= push_req_i.kind == i2e_pkg::KindLoad;
      store_q[new_entry] <= push_req_i.kind == i2e_pkg::KindStore;
      commit_q[new_entry] <= push_req_i.kind == i2e_pkg::KindCommit;
      `I2E_BUG_ONLY(core_q[new_entry] <= push_req_i.core;)
    end
    if (!rst_ni) begin
      count_q <= '0;
      for (int i = 0; i < Depth; i++) list_q[i] <= IndexW'(i);
    end else if (leaving) begin
      for (int i = 1; i < Depth; i++) if (IndexW'(i) > gap) list_q[i-1] <= list_q[i];
      list_q[Depth-1] <= list_q[gap];
    end else if (reorder_i) begin
      list_q[position_i] <= list_q[below];
      list_q[below] <= list_q[position_i];
    end
  end

  `I2E_ASSERT(OneMove, $onehot0({flow_i, reorder_i, bypass_i}))
  `I2E_ASSERT(FlowsWhatIsThere, !flow_i || bottom_valid_o)
  `I2E_ASSERT(ReordersOnlyWhatMay, !reorder_i || reorderable_o[position_i])
  `I2E_ASSERT(BypassesOnlyWhatMay, !bypass_i || bypassable_o[position_i])
  `I2E_ASSERT(StaysWithinCapacity, count_q <= capacity_i)

endmodule
