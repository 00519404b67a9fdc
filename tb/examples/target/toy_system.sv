// Two harts on one memory, with a UART and a finisher. It knows nothing of i2e.
//   +hex=FILE        the program          +seed=N          of the memory's delays
//   +bug=fence|hang  a bug to switch on   +signature=FILE  gets the memory at the end
//   +profile=FILE    gets the cycles that the harts spent at each word of the memory
//   +in_turn         the harts get the memory for long turns, and so do not race
module toy_system;
  localparam logic [31:0] Ram = 32'h4000_0000, Uart = 32'h1000_0000, Finish = 32'h0010_0000;
  localparam int Words = 1 << 16;
  localparam logic [4:0] Lr = 5'b00010, Sc = 5'b00011;

  logic clk = 0, rst_n;
  logic [31:0] memory[Words];
  int cycles[Words];
  logic [31:0] dice;
  logic bug_fence, bug_hang, in_turn;
  logic [13:0] turn_time;
  logic [Words/16-1:0] owner;  // of each line
  logic [1:0] is_reserved;
  string file;

  initial begin
    if (!$value$plusargs("hex=%s", file)) $fatal(1, "give +hex=FILE");
    $readmemh(file, memory);
    rst_n = 0;
    dice = 1;
    turn_time = 0;
    owner = 0;
    is_reserved = 0;
    if ($value$plusargs("seed=%d", dice)) dice = dice * 32'h9e37_79b9 | 1;
    bug_fence = $test$plusargs("bug=fence") != 0;
    bug_hang = $test$plusargs("bug=hang") != 0;
    in_turn = $test$plusargs("in_turn") != 0;
  end
  initial forever #1 clk = !clk;

  logic [1:0] request, writes, atomic, done;
  logic [4:0] operation[2];
  logic [31:0] pc[2], address[2], data[2];
  logic [3:0] bytes[2];
  logic [31:0] answer;

  for (genvar id = 0; id < 2; id++) begin : g_harts
    toy_hart #(
        .HartId(id)
    ) hart (
        .clk_i(clk),
        .rst_ni(rst_n),
        .start_i(Ram),
        .bug_fence_i(bug_fence),
        .bug_hang_i(bug_hang),
        .pc_o(pc[id]),
        .instruction_i(memory[pc[id][17:2]]),
        .request_o(request[id]),
        .writes_o(writes[id]),
        .atomic_o(atomic[id]),
        .operation_o(operation[id]),
        .address_o(address[id]),
        .data_o(data[id]),
        .bytes_o(bytes[id]),
        .done_i(done[id] && !writes[id]),
        .stored_i(done[id] && writes[id]),
        .data_i(answer)
    );
  end

  // One request is served in a cycle. As in a coherent cache, a line that another hart has used
  // since takes longer: here, eight cycles on average.
  wire [1:0] may_ask = !in_turn ? 2'b11 : turn_time[13] ? 2'b10 : 2'b01;
  wire [1:0] is_ready = request & may_ask & {owner[address[1][17:6]] || dice[13:11] == 0,
                                             !owner[address[0][17:6]] || dice[7:5] == 0};
  wire chosen = is_ready[1] && (!is_ready[0] || dice[0]);
  wire [31:0] at = address[chosen];
  wire [31:0] old = memory[at[17:2]];
  wire [4:0] op = operation[chosen];
  logic [29:0] reserved[2];
  wire sc_succeeds = is_reserved[chosen] && reserved[chosen] == at[31:2];
  wire changes = writes[chosen] || (atomic[chosen] && op != Lr && (op != Sc || sc_succeeds));
  wire [3:0] mask = bytes[chosen];
  wire [31:0] bits = {{8{mask[3]}}, {8{mask[2]}}, {8{mask[1]}}, {8{mask[0]}}};

  assign done = is_ready & (chosen ? 2'b10 : 2'b01);
  assign answer = atomic[chosen] && op == Sc ? 32'(!sc_succeeds) : old;

  function automatic logic [31:0] roll(logic [31:0] state);
    roll = state ^ state << 13;
    roll = roll ^ roll >> 17;
    roll = roll ^ roll << 5;
  endfunction

  always @(posedge clk) begin
    rst_n <= 1;
    dice <= roll(dice);
    turn_time <= turn_time + 1;
    if (rst_n) begin
      cycles[pc[0][17:2]] <= cycles[pc[0][17:2]] + 1;
      cycles[pc[1][17:2]] <= cycles[pc[1][17:2]] + 1;
    end
    if (done != 0 && at == Uart) begin
      $write("%c", data[chosen][7:0]);
    end else if (done != 0 && at == Finish) begin
      if ($value$plusargs("signature=%s", file)) $writememh(file, memory);
      if ($value$plusargs("profile=%s", file)) $writememh(file, cycles);
      $finish;
    end else if (done != 0) begin
      owner[at[17:6]] <= chosen;
      if (changes) begin
        memory[at[17:2]] <= writes[chosen] ? data[chosen] & bits | old & ~bits :
                                             toy_pkg::combine(op, old, data[chosen]);
        if (reserved[!chosen] == at[31:2]) is_reserved[!chosen] <= 0;
      end
      if (atomic[chosen] && (op == Lr || op == Sc)) begin
        is_reserved[chosen] <= op == Lr;
        reserved[chosen] <= at[31:2];
      end
    end
  end
endmodule
