// Four toy cores on a memory with one write port, held to a model through DPI.
// Plusargs: +seed=N +model=M +trace=FILE +bug
module bench;
  import i2e_dpi_pkg::*;

  localparam int Cores = 4;
  localparam logic [31:0] Initial = 32'hffff_ffff;

  chandle scoreboard;
  logic clk = 1'b0, rst_n = 1'b0, run = 1'b1, bug;
  logic [31:0] seed;

  logic [3:0][31:0] memory_q;
  logic [Cores-1:0] write, grant;
  logic [Cores-1:0][1:0] read_word, write_word;
  logic [Cores-1:0][31:0] write_data;
  logic [1:0] turn_q;

  for (genvar i = 0; i < Cores; i++) begin : g_core
    assign grant[i] = write[i] && turn_q == i;
    toy_core core (
        .clk_i(clk),
        .rst_ni(rst_n),
        .id_i(8'(i)),
        .seed_i(seed),
        .run_i(run),
        .bug_i(bug),
        .read_word_o(read_word[i]),
        .read_data_i(memory_q[read_word[i]]),
        .write_o(write[i]),
        .write_word_o(write_word[i]),
        .write_data_o(write_data[i]),
        .grant_i(grant[i])
    );
  end

  bind toy_core toy_probe probe (.*);

  always_ff @(posedge clk) begin
    turn_q <= rst_n ? turn_q + 1 : 0;
    if (!rst_n) memory_q <= {4{Initial}};
    else if (grant[turn_q]) memory_q[write_word[turn_q]] <= write_data[turn_q];
  end

  initial forever #5 clk = !clk;

  initial begin
    string model, trace;
    if (!$value$plusargs("seed=%d", seed)) seed = 1;
    if (!$value$plusargs("model=%s", model)) model = "tso";
    bug = $test$plusargs("bug") != 0;
    $display("seed %0d", seed);

    scoreboard = i2e_dpi_create(model);
    i2e_share(scoreboard);
    if ($value$plusargs("trace=%s", trace)) begin
      i2e_require(scoreboard, i2e_dpi_set_trace(scoreboard, trace));
    end
    for (longint address = 0; address < 16; address += 4) begin
      i2e_require(scoreboard, i2e_post(
                  scoreboard, $time, i2e_event(1, I2E_INIT, 0, address, 4, .written(64'(Initial)))));
    end

    // The bench acts on falling edges, so that it never races with the monitors.
    @(negedge clk) rst_n = 1'b1;
    repeat (10_000) @(negedge clk);
    run = 1'b0;
    repeat (20) @(negedge clk);

    i2e_require(scoreboard, i2e_dpi_finish(scoreboard, 1'b1));
    $display("PASS: %s allows all %0d events", model, i2e_dpi_events(scoreboard));
    i2e_dpi_destroy(scoreboard);
    $finish;
  end

endmodule
