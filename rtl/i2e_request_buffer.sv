// The requests of one port of memory. They wait in no order: any entry may be answered next.
`include "i2e_assert.svh"
`include "i2e_inject.svh"

module i2e_request_buffer #(
    parameter  int unsigned Depth  = 16,
    localparam int unsigned IndexW = Depth > 1 ? $clog2(Depth) : 1,
    localparam int unsigned CountW = $clog2(Depth + 1)
) (
    `I2E_BUG_PORT
    input logic              clk_i,
    input logic              rst_ni,
    input logic [CountW-1:0] capacity_i,  // entries in use, at most Depth
    input logic [IndexW-1:0] random_i,    // for the free choice of the next entry

    input  logic          req_valid_i,
    output logic          req_ready_o,
    input  i2e_pkg::req_t req_i,
    output logic          rsp_valid_o,
    input  logic          rsp_ready_i,
    output i2e_pkg::rsp_t rsp_o,

    // The request whose turn it is. An answer frees it if rsp_ready_i is high.
    output logic                       chosen_valid_o,
    output logic          [IndexW-1:0] entry_o,
    output i2e_pkg::req_t              chosen_o,
    input  logic                       answer_valid_i,
    input  i2e_pkg::rsp_t              answer_i,
    input  logic                       keep_i,          // it has the next turn too
    input  logic                       rest_i,          // it has no turn until wake_i
    input  logic                       wake_i,

    output logic idle_o
);

  logic [Depth-1:0] valid_q, valid_d, resting_q, resting_d, free;
  logic [i2e_pkg::ReqW-1:0] request_q[Depth];
  logic [IndexW-1:0] new_entry;
  logic entering, leaving;

  assign free = ~valid_q & ~({Depth{1'b1}} << capacity_i);
  assign req_ready_o = free != '0;
  assign new_entry = IndexW'(i2e_pkg::first_of(64'(free)));
  assign entering = req_valid_i && req_ready_o;
  assign leaving = answer_valid_i && rsp_ready_i;
  assign chosen_o = request_q[entry_o];

  always_comb begin
    valid_d = valid_q & ~(Depth'(leaving) << entry_o) | Depth'(entering) << new_entry;
    `I2E_INJECT(ccm_response_drops_request, if (leaving) valid_d = valid_d & valid_q)
    resting_d = wake_i ? '0 : resting_q | Depth'(rest_i) << entry_o;
  end

  always_ff @(posedge clk_i) begin
    {valid_q, resting_q} <= {valid_d, resting_d};
    if (entering) request_q[new_entry] <= req_i;
    chosen_valid_o <= (valid_d & ~resting_d) != '0;
    if (!keep_i && valid_d != '0) begin
      entry_o <= IndexW'(i2e_pkg::first_from(64'(Depth'(valid_d & ~resting_d)), 6'(random_i)));
    end
    if (!rst_ni) {valid_q, resting_q, chosen_valid_o} <= '0;
  end

`ifdef I2E_BUGS
  // A side register in which a load's response waits for the other requests to its address.
  logic parked_q, parking, unparking, shared;
  i2e_pkg::rsp_t parked_rsp_q;

  always_comb begin
    {parking, unparking, shared} = '0;
    if (bug_i == i2e_bug_pkg::ccm_responses_overtake) begin
      for (int i = 0; i < Depth; i++) begin
        shared |= valid_q[i] && !(answer_valid_i && entry_o == IndexW'(i)) &&
            request_q[i][63:0] == (parked_q ? parked_rsp_q.address : answer_i.address);
      end
      parking   = !parked_q && shared && answer_valid_i && answer_i.kind == i2e_pkg::KindLoad;
      unparking = parked_q && !shared && !answer_valid_i;
    end
  end

  always_ff @(posedge clk_i) begin
    if (rsp_ready_i) parked_q <= parking || (parked_q && !unparking);
    if (!rst_ni) parked_q <= 1'b0;
    if (parking) parked_rsp_q <= answer_i;
  end
`endif

  always_comb begin
    rsp_valid_o = answer_valid_i;
    rsp_o = answer_i;
    idle_o = !chosen_valid_o;
    `I2E_INJECT(ccm_responses_overtake, idle_o = !chosen_valid_o && !parked_q)
    `I2E_INJECT(ccm_responses_overtake, rsp_valid_o = (answer_valid_i && !parking) || unparking)
    `I2E_INJECT(ccm_responses_overtake, if (unparking) rsp_o = parked_rsp_q)
  end

  `I2E_ASSERT(AnswersWhatWaits, !answer_valid_i || (chosen_valid_o && valid_q[entry_o]))
  `I2E_ASSERT(AnswerFitsRequest,
              !answer_valid_i || {answer_i.slot, answer_i.kind} == {chosen_o.slot, chosen_o.kind})

endmodule
