// i2e's load queue with eight entries, which takes three cycles over each access.
module slow_load_queue (
    input  logic        clk_i, rst_ni, check_at_issue_i, retire_i, reconcile_i,
    input  logic        load_i, store_i, issue_i, respond_i, atomic_i, reserve_i,
    input  logic [ 2:0] head_i, reconcile_slot_i, slot_i,
    input  logic [ 3:0] size_i,
    input  logic [ 7:0] flush_i,
    input  logic [63:0] address_i, data_i, tag_i, predicted_i, result_i,
    output logic        access_ready_o, bypassed_o, filtered_o, reissue_o, kill_o, replayed_o,
    output logic        mispredicted_o, idle_o,
    output logic [ 2:0] kill_slot_o,
    output logic [ 7:0] issuable_o,
    output logic [63:0] value_o, from_o
);

  logic [1:0] waited_q;
  logic unused_ready;

  assign access_ready_o = waited_q == 2;

  always_ff @(posedge clk_i) begin
    if (load_i || store_i || issue_i || respond_i || atomic_i || reserve_i) waited_q <= waited_q + 1;
    if (access_ready_o || !rst_ni) waited_q <= 0;
  end

  i2e_load_queue #(
      .Depth(8)
  ) queue (
      .access_ready_o(unused_ready),
      .load_i(load_i && access_ready_o),
      .store_i(store_i && access_ready_o),
      .issue_i(issue_i && access_ready_o),
      .respond_i(respond_i && access_ready_o),
      .atomic_i(atomic_i && access_ready_o),
      .reserve_i(reserve_i && access_ready_o),
      .*
  );

endmodule
