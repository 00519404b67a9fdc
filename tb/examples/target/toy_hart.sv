// An RV32IA hart with a store buffer, which loads of other words may pass. It has the CSRs that
// i2e's programs use, and traps on an instruction that it lacks.
module toy_hart #(
    parameter logic [31:0] HartId = 0
) (
    input logic clk_i,
    input logic rst_ni,
    input logic [31:0] start_i,
    input logic bug_fence_i,  // `fence w,r` does not wait for the store buffer
    input logic bug_hang_i,   // an SC that waits for two stores keeps them from the bus

    output logic [31:0] pc_o,
    input  logic [31:0] instruction_i,

    // done_i answers a load or an atomic, and stored_i the oldest store.
    output logic        request_o,
    output logic        writes_o,
    output logic        atomic_o,
    output logic [ 4:0] operation_o,
    output logic [31:0] address_o,
    output logic [31:0] data_o,
    output logic [ 3:0] bytes_o,
    input  logic        done_i,
    input  logic        stored_i,
    input  logic [31:0] data_i
);
  localparam int Entries = 4;
  localparam logic [6:0] Load = 7'h03, Fence = 7'h0f, Immediate = 7'h13, Auipc = 7'h17;
  localparam logic [6:0] Store = 7'h23, Atomic = 7'h2f, Register = 7'h33, Lui = 7'h37;
  localparam logic [6:0] Branch = 7'h63, Jalr = 7'h67, Jal = 7'h6f, System = 7'h73;

  logic [31:0] x[32];
  logic [31:0] mtvec, mepc;

  wire [31:0] ins = instruction_i;
  wire [ 6:0] opcode = ins[6:0];
  wire [ 2:0] funct = ins[14:12];
  wire [31:0] left = ins[19:15] == 0 ? 0 : x[ins[19:15]];
  wire [31:0] right = ins[24:20] == 0 ? 0 : x[ins[24:20]];
  wire [31:0] imm_i = {{20{ins[31]}}, ins[31:20]};
  wire [31:0] imm_s = {{20{ins[31]}}, ins[31:25], ins[11:7]};
  wire [31:0] imm_b = {{20{ins[31]}}, ins[7], ins[30:25], ins[11:8], 1'b0};
  wire [31:0] imm_u = {ins[31:12], 12'b0};
  wire [31:0] imm_j = {{12{ins[31]}}, ins[19:12], ins[20], ins[30:21], 1'b0};
  wire [31:0] address = left + (opcode == Load ? imm_i : opcode == Store ? imm_s : 0);
  wire [ 4:0] shift = {address[1:0], 3'b0};

  // The store buffer, with its oldest entry first.
  logic [Entries*32-1:0] buffer_address, buffer_data;
  logic [Entries*4-1:0] buffer_bytes;
  logic [2:0] buffered;

  function automatic logic is_buffered(logic [29:0] word, logic [Entries*32-1:0] addresses,
                                       logic [2:0] count);
    is_buffered = 0;
    for (int n = 0; n < Entries; n++) is_buffered |= 3'(n) < count && addresses[32*n+2+:30] == word;
  endfunction

  wire waits_for_word = is_buffered(address[31:2], buffer_address, buffered);
  wire asks = opcode == Load ? !waits_for_word : opcode == Atomic && buffered == 0;
  wire is_stuck = bug_hang_i && opcode == Atomic && ins[31:27] == 5'b00011 && buffered >= 2;

  assign request_o = rst_ni && (asks || (buffered != 0 && !is_stuck));
  assign writes_o = !asks;
  assign atomic_o = asks && opcode == Atomic;
  assign operation_o = ins[31:27];
  assign address_o = asks ? address : buffer_address[31:0];
  assign data_o = asks ? right : buffer_data[31:0];
  assign bytes_o = buffer_bytes[3:0];

  // Stores leave in order and loads finish in order, so only a store before a load needs a fence.
  wire orders_store_before_load = (ins[24] || ins[26]) && (ins[21] || ins[23]) && ins[31:28] == 0;
  wire is_fence_w_r = ins[27:20] == 8'h12;
  wire fence_waits = orders_store_before_load && !(bug_fence_i && is_fence_w_r) && buffered != 0;
  wire retires = opcode == Load || opcode == Atomic ? done_i :
                 opcode == Store ? buffered < 3'(Entries) : !(opcode == Fence && fence_waits);
  wire pushes = retires && opcode == Store;

  function automatic logic [31:0] compute(logic [2:0] operation, logic is_other, logic [31:0] a,
                                          logic [31:0] b);
    case (operation)
      0: return is_other ? a - b : a + b;
      1: return a << b[4:0];
      2: return 32'($signed(a) < $signed(b));
      3: return 32'(a < b);
      4: return a ^ b;
      5: return 32'({{32{is_other && a[31]}}, a} >> b[4:0]);
      6: return a | b;
      default: return a & b;
    endcase
  endfunction

  wire [31:0] word = data_i >> shift;
  wire [31:0] loaded = funct[1] ? word :
                       funct[0] ? {{16{!funct[2] && word[15]}}, word[15:0]} :
                                  {{24{!funct[2] && word[7]}}, word[7:0]};
  wire [31:0] csr = ins[31:20] == 12'hf14 ? HartId :
                    ins[31:20] == 12'h341 ? mepc : ins[31:20] == 12'h342 ? 2 : 0;
  wire is_taken = funct[0] ^ (!funct[2] ? left == right :
                              funct[1] ? left < right : $signed(left) < $signed(right));
  wire is_illegal = opcode == Register && ins[25];

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      pc_o <= start_i;
    end else if (is_illegal) begin
      mepc <= pc_o;
      pc_o <= mtvec;
    end else if (retires) begin
      pc_o <= opcode == Jal ? pc_o + imm_j : opcode == Jalr ? left + imm_i :
              opcode == Branch && is_taken ? pc_o + imm_b : pc_o + 4;
      case (opcode)
        Load: x[ins[11:7]] <= loaded;
        Atomic: x[ins[11:7]] <= data_i;
        Immediate: x[ins[11:7]] <= compute(funct, funct == 5 && ins[30], left, imm_i);
        Register: x[ins[11:7]] <= compute(funct, ins[30], left, right);
        Lui: x[ins[11:7]] <= imm_u;
        Auipc: x[ins[11:7]] <= pc_o + imm_u;
        Jal, Jalr: x[ins[11:7]] <= pc_o + 4;
        System: x[ins[11:7]] <= csr;
        default: ;
      endcase
      if (opcode == System && funct == 1 && ins[31:20] == 12'h305) mtvec <= left;
    end
  end

  wire [1:0] tail = 2'(buffered - 3'(stored_i));

  always_ff @(posedge clk_i) begin
    buffered <= rst_ni ? buffered + 3'(pushes) - 3'(stored_i) : 0;
    if (stored_i) begin
      buffer_address <= buffer_address >> 32;
      buffer_data <= buffer_data >> 32;
      buffer_bytes <= buffer_bytes >> 4;
    end
    if (pushes) begin
      buffer_address[32*tail+:32] <= address;
      buffer_data[32*tail+:32] <= right << shift;
      buffer_bytes[4*tail+:4] <= (funct[1] ? 4'b1111 : funct[0] ? 4'b0011 : 4'b0001) << address[1:0];
    end
  end
endmodule
