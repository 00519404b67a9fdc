// Two toy harts behind one port, which carries one word at a time. Each hart has a cache of
// instructions. An atomic keeps the port from its read to its write.
module toy_cluster (
    input logic        clk_i,
    input logic        rst_ni,
    input logic [31:0] boot_addr_i,
    input logic        bug_i,        // `fence w,r` does not wait for the store buffer

    // A request stands until the cycle of done_i.
    output logic        valid_o,
    output logic        write_o,
    output logic [31:0] address_o,
    output logic [31:0] data_o,
    output logic [ 3:0] bytes_o,
    input  logic        done_i,
    input  logic [31:0] data_i
);
  localparam int Lines = 1024;
  localparam logic [31:0] JumpToItself = 32'h6f;
  localparam logic [4:0] Lr = 5'b00010, Sc = 5'b00011;

  logic [1:0] request, writes, atomic, misses, is_reserved;
  logic [4:0] operation[2];
  logic [31:0] pc[2], address[2], data[2], reserved[2];
  logic [3:0] bytes[2];

  // Of the request that has the port.
  logic owner, fetches, is_atomic;
  logic [ 4:0] op;
  logic [31:0] old;
  logic [ 6:0] dice;

  wire chosen = (request[1] || misses[1]) && (dice[0] || !(request[0] || misses[0]));
  wire starts = !valid_o && (request[chosen] || misses[chosen]);
  wire is_sc = atomic[chosen] && operation[chosen] == Sc && !misses[chosen];
  wire sc_fails = starts && is_sc && !(is_reserved[chosen] && reserved[chosen] == address[chosen]);
  wire ends = valid_o && done_i;
  wire goes_on_to_write = is_atomic && !write_o && op != Lr;

  for (genvar id = 0; id < 2; id++) begin : g_harts
    logic [Lines-1:0] is_cached;
    logic [31:0] tags[Lines], words[Lines];
    wire [9:0] line = pc[id][11:2];

    assign misses[id] = !is_cached[line] || tags[line] != pc[id];

    always_ff @(posedge clk_i) begin
      if (!rst_ni) begin
        is_cached <= 0;
      end else if (ends && fetches && owner == id) begin
        is_cached[line] <= 1;
        tags[line] <= pc[id];
        words[line] <= data_i;
      end
    end

    // The hart may turn from a store to a load while the store is on the bus.
    wire is_stored = ends && owner == id && !fetches && write_o && !is_atomic;
    wire is_done = sc_fails ? chosen == id : ends && owner == id && !fetches && !goes_on_to_write;

    toy_hart #(
        .HartId(id)
    ) hart (
        .clk_i,
        .rst_ni,
        .start_i(boot_addr_i),
        .bug_fence_i(bug_i),
        .bug_hang_i(1'b0),
        .pc_o(pc[id]),
        .instruction_i(misses[id] ? JumpToItself : words[line]),
        .request_o(request[id]),
        .writes_o(writes[id]),
        .atomic_o(atomic[id]),
        .operation_o(operation[id]),
        .address_o(address[id]),
        .data_o(data[id]),
        .bytes_o(bytes[id]),
        .done_i(is_done && !is_stored),
        .stored_i(is_stored),
        .data_i(sc_fails ? 1 : !write_o ? data_i : op == Sc ? 0 : old)
    );
  end

  always_ff @(posedge clk_i) begin
    dice <= rst_ni ? {dice[5:0], dice[6] ^ dice[5]} : 1;
    if (!rst_ni) begin
      valid_o <= 0;
      is_reserved <= 0;
    end else if (starts) begin
      valid_o <= !sc_fails;
      owner <= chosen;
      fetches <= misses[chosen];
      is_atomic <= !misses[chosen] && atomic[chosen];
      op <= operation[chosen];
      write_o <= !misses[chosen] && (writes[chosen] || is_sc);
      address_o <= misses[chosen] ? pc[chosen] : address[chosen] & ~32'd3;
      data_o <= data[chosen];
      bytes_o <= writes[chosen] && !misses[chosen] ? bytes[chosen] : 4'b1111;
      if (is_sc) is_reserved[chosen] <= 0;
    end else if (ends) begin
      valid_o <= goes_on_to_write;
      write_o <= goes_on_to_write;
      old <= data_i;
      data_o <= toy_pkg::combine(op, data_i, data_o);
      if (write_o && reserved[!owner] == address_o) is_reserved[!owner] <= 0;
      if (is_atomic && op == Lr) begin
        is_reserved[owner] <= 1;
        reserved[owner] <= address_o;
      end
    end
  end
endmodule
