// A passive agent, which writes each instruction of one hart to `analysis_port`. It gets its
// i2e_rvfi_if from uvm_config_db as "vif", and the hart's number as the int "hart".
class i2e_rvfi_agent #(
    int unsigned Xlen = 32,
    int unsigned Channels = 1,
    int unsigned MemoryBits = Xlen
) extends uvm_agent;
  typedef virtual i2e_rvfi_if #(Xlen, Channels, MemoryBits) vif_t;
  `uvm_component_param_utils(i2e_rvfi_agent#(Xlen, Channels, MemoryBits))

  uvm_analysis_port #(i2e_retirement) analysis_port;
  vif_t vif;
  int hart;
  // Set it for a core with no rvfi_order, whose channels retire by rising index.
  bit ignores_order;

  function new(string name, uvm_component parent);
    super.new(name, parent);
    is_active = UVM_PASSIVE;
    analysis_port = new("analysis_port", this);
  endfunction

  virtual function void build_phase(uvm_phase phase);
    super.build_phase(phase);
    if (!uvm_config_db#(vif_t)::get(this, "", "vif", vif)) begin
      `uvm_fatal("I2E/CONFIG", "uvm_config_db has no \"vif\" with this agent's parameters")
    end
    // Two harts that were taken for one would raise false alarms, so there is no default.
    if (!uvm_config_db#(int)::get(this, "", "hart", hart)) begin
      `uvm_fatal("I2E/CONFIG", "uvm_config_db has no int \"hart\"")
    end
    void'(uvm_config_db#(bit)::get(this, "", "ignores_order", ignores_order));
  endfunction

  virtual task run_phase(uvm_phase phase);
    forever begin
      @(posedge vif.clk_i);
      for (int unsigned n = 0; n < Channels; n++) begin
        if (vif.rst_ni && vif.rvfi_valid[n] !== 1'b0) analysis_port.write(sampled(n));
      end
    end
  endtask

  local function i2e_retirement sampled(int unsigned n);
    i2e_retirement item = i2e_retirement::type_id::create("retirement");
    item.hart = hart;
    item.xlen = Xlen;
    if (!ignores_order) item.order = vif.rvfi_order[n];
    item.insn = vif.rvfi_insn[n];
    // An X on valid then counts as one on trap.
    item.trap = vif.rvfi_trap[n] ^ !vif.rvfi_valid[n];
    item.pc_rdata = 64'(vif.rvfi_pc_rdata[n]);
    item.rd_wdata = 64'(vif.rvfi_rd_wdata[n]);
    item.mem_addr = 64'(vif.rvfi_mem_addr[n]);
    item.mem_rmask = 32'(vif.rvfi_mem_rmask[n]);
    item.mem_wmask = 32'(vif.rvfi_mem_wmask[n]);
    item.mem_rdata = 64'(vif.rvfi_mem_rdata[n]);
    item.mem_wdata = 64'(vif.rvfi_mem_wdata[n]);
    return item;
  endfunction
endclass
