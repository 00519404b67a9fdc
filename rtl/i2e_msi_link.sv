// One direction of the network between a cache and the directory. It keeps no order, and now and
// then holds a message back for many cycles.
//
// Each set of the cache has two slots: one for its request or the reply, and one for a probe or the
// answer. The protocol never sends to a slot that is taken, so there is no back-pressure.
`include "i2e_assert.svh"

module i2e_msi_link #(
    parameter  int unsigned Sets = 4,  // of the cache
    parameter  bit          ToDirectory = 1'b1,
    localparam int unsigned SetW = $clog2(Sets),
    localparam int unsigned Slots = 2 * Sets
) (
    input logic            clk_i,
    input logic            rst_ni,
    input logic [SetW+9:0] random_i,

    input logic                  push_i,
    input i2e_msi_pkg::message_t message_i,
    input i2e_msi_pkg::line_t    line_i,

    output logic                  valid_o,
    output i2e_msi_pkg::message_t message_o,
    output i2e_msi_pkg::line_t    line_o,
    input  logic                  pop_i,
    input  logic                  keep_i,     // the offer must not change
    input  logic                  park_i,     // the message stays, and is not offered until wake_i
    input  logic                  wake_i,

    output logic idle_o
);

  logic [i2e_msi_pkg::MessageW-1:0] message_q[Slots];
  logic [i2e_msi_pkg::DataW-1:0] line_q[Slots];
  logic [Slots-1:0] valid_q, valid_d, parked_q, parked_d, slow_q, slow_d, entering, ready;
  logic [SetW:0] new_slot, slot_q;
  logic probing, has_line;

  assign probing = message_i.kind == i2e_msi_pkg::MsgProbeAck ||
      message_i.kind >= i2e_msi_pkg::MsgInvalidate;
  assign has_line = message_i.dirty || message_i.kind == i2e_msi_pkg::MsgData;
  assign new_slot = {probing, SetW'(i2e_msi_pkg::cache_set(message_i.address))};
  assign entering = Slots'(push_i) << new_slot;
  assign message_o = message_q[slot_q];
  assign line_o = line_q[slot_q];
  assign idle_o = (valid_q & ~parked_q) == '0;

  always_comb begin
    {valid_d, parked_d, slow_d, ready} = '0;
    if (push_i || valid_q != '0) begin
      valid_d = valid_q & ~(Slots'(pop_i) << slot_q) | entering;
      parked_d = wake_i ? '0 : parked_q | Slots'(park_i) << slot_q;
      slow_d = random_i[3:0] == '0 ? '0 : slow_q & ~entering;
      if (random_i[8:4] == '0) slow_d = slow_d | entering;
      ready = valid_d & ~parked_d & ~slow_d;
      // A request that passed its set's answer could bring the next probe while that slot is taken.
      if (ToDirectory) ready = ready & ~(valid_d >> Sets);
    end
  end

  always_ff @(posedge clk_i) begin
    valid_q  <= valid_d;
    parked_q <= parked_d;
    slow_q   <= slow_d;
    if (push_i) message_q[new_slot] <= message_i;
    if (push_i && has_line) line_q[new_slot] <= line_i;
    if (!keep_i) begin
      valid_o <= ready != '0;
      if (ready != '0) begin
        slot_q <= (SetW + 1)'(i2e_pkg::first_from(64'(ready), 6'(random_i[SetW+9:9])));
      end
    end
    if (!rst_ni) {valid_q, parked_q, slow_q, valid_o} <= '0;
  end

  `I2E_ASSERT(FindsItsSlotFree, (entering & valid_q & ~(Slots'(pop_i) << slot_q)) == '0)

endmodule
