// An instruction that a hart has retired. The fields mean what RVFI's pins of those names do.
class i2e_retirement extends uvm_sequence_item;
  `uvm_object_utils(i2e_retirement)

  int unsigned hart;
  int unsigned xlen = 32;
  logic [63:0] order = I2E_NONE;  // without it, a hart's items must come in program order
  logic [31:0] insn;
  logic trap = 0;
  logic [63:0] pc_rdata = 0;
  logic [63:0] rd_wdata;
  logic [63:0] mem_addr;  // physical
  logic [31:0] mem_rmask = 0;
  logic [31:0] mem_wmask = 0;
  logic [63:0] mem_rdata;
  logic [63:0] mem_wdata;

  function new(string name = "retirement");
    super.new(name);
  endfunction

  virtual function void do_copy(uvm_object rhs);
    i2e_retirement other;
    super.do_copy(rhs);
    if (!$cast(other, rhs)) `uvm_fatal("I2E/COPY", "that is no i2e_retirement")
    hart = other.hart;
    xlen = other.xlen;
    order = other.order;
    insn = other.insn;
    trap = other.trap;
    pc_rdata = other.pc_rdata;
    rd_wdata = other.rd_wdata;
    mem_addr = other.mem_addr;
    mem_rmask = other.mem_rmask;
    mem_wmask = other.mem_wmask;
    mem_rdata = other.mem_rdata;
    mem_wdata = other.mem_wdata;
  endfunction

  virtual function string convert2string();
    return $sformatf(
        "hart %0d pc %0h insn %h trap %b rd %0h addr %0h rmask %0h rdata %0h wmask %0h wdata %0h",
        hart, pc_rdata, insn, trap, rd_wdata, mem_addr, mem_rmask, mem_rdata, mem_wmask, mem_wdata
    );
  endfunction
endclass
