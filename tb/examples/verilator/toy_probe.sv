// Turns the signals of one toy_core into events. This is the part to rewrite for your own core.
module toy_probe
  import i2e_dpi_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,
    input logic [7:0] id_i,
    input logic is_load,
    input logic is_store,
    input logic is_fence,
    input logic [1:0] read_word_o,
    input logic [31:0] load_data,
    input logic [31:0] store_data,
    input logic grant_i,
    input logic [1:0] write_word_o,
    input logic [31:0] write_data_o
);

  i2e_event_t [1:0] retire;
  i2e_event_t perform;

  // A full fence is two events, Commit and then Reconcile, so it takes two lanes.
  assign retire[0] = i2e_event(
      .valid(is_load || is_store || is_fence),
      .kind(is_load ? I2E_LOAD : is_store ? I2E_STORE : I2E_COMMIT),
      .core(32'(id_i)),
      .address(64'({read_word_o, 2'b00})),
      .size(4),
      .read(64'(load_data)),
      .written(64'(store_data))
  );
  assign retire[1] = i2e_event(is_fence, I2E_RECONCILE, 32'(id_i));
  assign perform = i2e_event(
      .valid(grant_i),
      .kind(I2E_PERFORM),
      .core(32'(id_i)),
      .address(64'({write_word_o, 2'b00})),
      .size(4),
      .written(64'(write_data_o))
  );

  i2e_event_monitor #(
      .Lanes(2)
  ) monitor (
      .clk_i,
      .rst_ni,
      .retire_i(retire),
      .perform_i(perform)
  );

endmodule
